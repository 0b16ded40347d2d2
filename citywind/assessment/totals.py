"""What the buildings add up to. Each square of ground is totalled by itself, and the totals are then joined."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto
from typing import Self

import numpy as np
import pyarrow as pa

from citywind.assessment.buildings import inside
from citywind.assessment.columns import COLUMNS, Total
from citywind.assessment.counts import ESTIMATES, speed_bins
from citywind.assessment.verdicts import Reason, Status, Verdict, can_stand
from citywind.models.interface import WindModel
from citywind.physics.siting import DESIGN_TURBULENCE
from citywind.physics.uncertainty import P90
from citywind.settings.run import Settings, counted_speeds

# The standard error with which a tall, well-exposed mast shows the city's wind. It holds the error of the
# measurement, and that of the model at the mast.
_MAST_ERROR = 0.08


class Group(Enum):
    """The sites that a total is taken over. Viable means that the wind reaches the viable speed.

    ALL, VIABLE and the counts after a mast are the papers'. The rest hold only the buildings that exist, and on which
    the turbine can stand.
    """

    ALL = auto()
    VIABLE = auto()
    VIABLE_AND_FITTING = auto()
    WORTH_MEASURING = auto()
    LIKELY = auto()  # viable even at the low estimate
    POSSIBLE = auto()  # viable at the high estimate
    AFTER_MAST_LOW = auto()  # the low end of the viable count, if a year's mast confirmed the wind
    AFTER_MAST_HIGH = auto()  # and its high end
    TOO_TURBULENT = auto()  # viable, but more turbulent than small turbines are designed for


_OF_ALL_SITES = Group.VIABLE_AND_FITTING, Group.WORTH_MEASURING


def _after_a_mast(counted: Sequence[np.ndarray], shared_error: float) -> tuple[np.ndarray, np.ndarray]:
    """The speeds behind the ends of a count's range, if a year's mast were to confirm the estimate."""
    speeds, _, high = counted
    removed = shared_error**4 / (shared_error**2 + _MAST_ERROR**2)  # of the shared variance
    margin = np.sqrt(np.maximum((high - speeds) ** 2 - removed * (P90 * speeds) ** 2, 0))
    return speeds - margin, speeds + margin


def _exist(sites: dict[str, np.ndarray]) -> np.ndarray:
    return ~sites["is_planned"] if "is_planned" in sites else np.ones(len(sites["x"]), bool)


def _members(sites: dict[str, np.ndarray], after_mast: Sequence[np.ndarray], speed: float) -> dict[Group, np.ndarray]:
    is_viable = sites["wind_speed"] >= speed
    after_low, after_high = after_mast
    counts = can_stand(sites["verdict_reason"]) & _exist(sites)
    return {
        Group.ALL: np.ones_like(is_viable),
        Group.VIABLE: is_viable,
        Group.VIABLE_AND_FITTING: counts & is_viable,
        Group.WORTH_MEASURING: counts & (sites["verdict"] == Verdict.WORTH_MEASURING),
        Group.LIKELY: counts & (sites["wind_speed_low"] >= speed),
        Group.POSSIBLE: counts & (sites["wind_speed_high"] >= speed),
        Group.AFTER_MAST_LOW: after_low >= speed,
        Group.AFTER_MAST_HIGH: after_high >= speed,
        Group.TOO_TURBULENT: counts & is_viable & (sites["turbulence_intensity"] > DESIGN_TURBULENCE),
    }


def _kept_for_total(name: str, values: np.ndarray) -> np.ndarray:
    """A median needs every value, and a sum needs only its part."""
    known = values[np.isfinite(values)]
    return known.astype(np.float32) if COLUMNS[name].total is Total.MEDIAN else np.array([known.sum(dtype=float)])


@dataclass(frozen=True)
class Totals:
    statuses: Counter[Status]
    reasons: Counter[Reason]  # of the buildings that exist
    sizes: Counter[Group]
    parts: dict[tuple[Group, str], np.ndarray]  # by group and column, what `total` is made from
    tallies: dict[int, np.ndarray]  # buildings as (estimate, speed bin), by area. Area 0 is the whole city.

    def has(self, name: str) -> bool:
        """Whether the run has this column."""
        return (Group.ALL, name) in self.parts

    def total(self, group: Group, name: str) -> float:
        """A column's total over a group, as the table of columns defines it. A missing column is a KeyError."""
        parts = self.parts[group, name]
        if COLUMNS[name].total is Total.SUM:
            return float(parts.sum())
        return float(np.median(parts)) if len(parts) else np.nan

    @classmethod
    def of(
        cls,
        buildings: pa.Table,
        estimated: Sequence[str],
        model: WindModel,
        settings: Settings,
        boundary: np.ndarray | None,
        are_roofs: bool = True,
    ) -> Self:
        """The totals of one square's buildings. `estimated` names the columns that are ours, and not the user's.

        `boundary` has the polygons to count in, if there are any. The papers' counts are only of roofs.
        """
        statuses = buildings["status"].to_numpy()
        numbers = [name for name in estimated if name in COLUMNS]
        table = buildings.select(numbers).filter(statuses == Status.OK)
        sites = {name: table[name].to_numpy() for name in numbers if not pa.types.is_string(table[name].type)}
        counted = model.count_estimates(*(sites[f"wind_speed{estimate}"] for estimate in ESTIMATES))
        members = _members(sites, _after_a_mast(counted, model.shared_error), settings.viable_speed)
        if not are_roofs:
            statuses = statuses[:0]
            members = {group: is_member & (group in _OF_ALL_SITES) for group, is_member in members.items()}
        parts = {
            (group, name): _kept_for_total(name, sites[name][is_member])
            for group, is_member in members.items()
            for name in sites
            if COLUMNS[name].total
        }
        thresholds = counted_speeds(settings)
        bins = speed_bins(counted, thresholds)
        bins_by_area = {0: bins} if are_roofs else {}
        if boundary is not None and are_roofs:
            areas, rows = inside(boundary, sites["x"], sites["y"])
            bins_by_area |= {int(area) + 1: bins[:, rows[areas == area]] for area in np.unique(areas)}
        return cls(
            +Counter(dict(zip(Status, np.bincount(statuses).tolist(), strict=False))),
            +Counter(dict(zip(Reason, np.bincount(sites["verdict_reason"][_exist(sites)]).tolist(), strict=False))),
            Counter({group: int(is_member.sum()) for group, is_member in members.items()}),
            parts,
            {
                area: np.array([np.bincount(of_estimate, minlength=len(thresholds) + 1) for of_estimate in area_bins])
                for area, area_bins in bins_by_area.items()
            },
        )

    @classmethod
    def joined(cls, squares: Sequence[Self]) -> Self:
        """The totals of all the squares together."""
        tallies: dict[int, np.ndarray] = {}
        for square in squares:
            tallies |= {area: tallies.get(area, 0) + tally for area, tally in square.tallies.items()}
        return cls(
            sum((square.statuses for square in squares), Counter()),
            sum((square.reasons for square in squares), Counter()),
            sum((square.sizes for square in squares), Counter()),
            {key: np.concatenate([square.parts[key] for square in squares]) for key in squares[0].parts},
            tallies,
        )
