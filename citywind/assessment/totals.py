"""What the buildings add up to, summed a part at a time."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from citywind.assessment.buildings import inside
from citywind.assessment.counts import ESTIMATES, speed_bins
from citywind.models.interface import WindModel
from citywind.physics.siting import DESIGN_TURBULENCE
from citywind.physics.uncertainty import P90
from citywind.settings.run import Settings, counted_speeds

_MAST_ERROR = 0.08  # of a tall, well-exposed mast's reading of the city's wind: its own, and the model's at its place


def _after_a_mast(counted: Sequence[np.ndarray], shared_error: float) -> tuple[np.ndarray, np.ndarray]:
    """The speeds behind the ends of a count's range, if a year's mast were to confirm the estimate."""
    speeds, _, high = counted
    removed = shared_error**4 / (shared_error**2 + _MAST_ERROR**2)  # of the shared variance
    margin = np.sqrt(np.maximum((high - speeds) ** 2 - removed * (P90 * speeds) ** 2, 0))
    return speeds - margin, speeds + margin


@dataclass(frozen=True)
class Totals:
    statuses: Counter[str]
    reasons: Counter[str]  # of the verdicts
    sums: dict[str, float]
    paybacks: np.ndarray  # of the viable buildings
    tallies: dict[int, np.ndarray]  # buildings as (estimate, speed bin), by area. Area 0 is the whole city.

    @classmethod
    def of(cls, buildings: pa.Table, model: WindModel, settings: Settings, boundary: np.ndarray | None) -> Self:
        """Of one part's buildings. `boundary` has the polygons to count in, if there are any."""
        thresholds = counted_speeds(settings)
        statuses, reasons = (
            Counter({row["values"]: row["counts"] for row in pc.value_counts(buildings[name].drop_null()).to_pylist()})
            for name in ("status", "verdict_reason")
        )
        is_site = buildings["wind_speed"].is_valid().to_numpy()

        def column(name: str) -> np.ndarray:
            return (
                buildings[name].to_numpy()[is_site].astype(float)
                if name in buildings.column_names
                else np.full(is_site.sum(), np.nan)
            )

        estimates = [buildings[f"wind_speed{estimate}"].to_numpy()[is_site] for estimate in ESTIMATES]
        is_viable = estimates[0] >= settings.viable_speed
        counted = model.count_estimates(*estimates)
        bins, (after_low, after_high) = speed_bins(counted, thresholds), _after_a_mast(counted, model.shared_error)
        members: dict[int, np.ndarray | slice] = {0: slice(None)}
        if boundary is not None:
            areas, sites = inside(boundary, column("x"), column("y"))
            members |= {int(area) + 1: sites[areas == area] for area in np.unique(areas)}
        sums = {
            "likely": estimates[1] >= settings.viable_speed,
            "possible": estimates[2] >= settings.viable_speed,
            "after_mast_low": after_low >= settings.viable_speed,
            "after_mast_high": after_high >= settings.viable_speed,
            "too_turbulent": column("turbulence_intensity")[is_viable] > DESIGN_TURBULENCE,
            "viable_net_energy": column("net_energy")[is_viable],
            "energy": column("annual_energy"),
            "steep": column("steep_terrain"),
            "viable_guessed": column("surroundings_guessed")[is_viable],
            "viable_energy": column("annual_energy")[is_viable],
            "viable_co2": column("co2_saved")[is_viable],
        }
        paybacks = column("payback_years")[is_viable]
        return cls(
            statuses,
            reasons,
            {name: float(np.nansum(values)) for name, values in sums.items()},
            paybacks[np.isfinite(paybacks)].astype(np.float32),
            {
                area: np.array([np.bincount(own, minlength=len(thresholds) + 1) for own in bins[:, sites]])
                for area, sites in members.items()
            },
        )

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        """The totals of all the parts together."""
        tallies: dict[int, np.ndarray] = {}
        for part in parts:
            tallies |= {area: tallies.get(area, 0) + tally for area, tally in part.tallies.items()}
        return cls(
            sum((part.statuses for part in parts), Counter()),
            sum((part.reasons for part in parts), Counter()),
            {name: sum(part.sums[name] for part in parts) for name in parts[0].sums},
            np.concatenate([part.paybacks for part in parts]),
            tallies,
        )
