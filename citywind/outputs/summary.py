"""A run's summary as a typed record, and as the plain data of summary.json."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, fields
from typing import Any, Self, TypeVar

import pandas as pd

from citywind.assessment.remedies import Remedy
from citywind.assessment.verdicts import Reason, Status, Verdict
from citywind.grid import Grid
from citywind.inputs.turbines.options import Mount, Option, option_of, usual_option
from citywind.inputs.wind.masts import MastCorrection
from citywind.notices.notes import Notes
from citywind.outputs.words import REASON_WORDS, STATUS_WORDS, VERDICT_WORDS, from_words
from citywind.physics.energy import PowerCurve
from citywind.physics.gusts import GustCurve
from citywind.settings.run import Settings

Figures = TypeVar("Figures", "MapFigures", "CountFigures", "Decision")


@dataclass(frozen=True)
class MapFigures:
    """The medians are of the built-up cells, or of all cells if none is built up."""

    cells: int
    built_cells: int
    median_wind_speed: float
    median_turbulence_intensity: float
    median_excess_energy_1s: float
    median_hub_height: float
    flagged_cells: dict[str, int]


@dataclass(frozen=True)
class CountFigures:
    """The papers' counts and totals. A site is viable if its wind reaches `viable_speed`."""

    buildings: int
    buildings_by_status: dict[Status, int]
    viable_speed: float
    viable_by_roof_area: int
    viable_by_building: int
    viable_by_roof_area_low: int
    viable_by_roof_area_high: int
    viable_by_building_low: int
    viable_by_building_high: int
    viable_energy_mwh: float
    best_share: float
    best_share_energy_mwh: float
    random_share_energy_mwh: float
    viable_co2_saved_tonnes: float | None = None
    viable_median_payback_years: float | None = None

    @property
    def assessed(self) -> int:
        """The number of buildings that have an estimate."""
        return self.buildings_by_status.get(Status.OK, 0)


@dataclass(frozen=True)
class Decision:
    """The city's verdict is the best that any of its roofs has, or None if it has no roof.

    Folders of formats 1 and 2 have no decision, and those of format 3 lack the fields that have defaults.
    """

    verdict: Verdict | None
    verdict_reason: Reason
    buildings_by_verdict: dict[Verdict, int]
    likely_roofs: int
    possible_roofs: int
    viable_after_mast_low: int
    viable_after_mast_high: int
    viable_too_turbulent: int
    viable_net_energy_mwh: float
    best_roof: dict[str, float]  # by the names of the columns
    best_building: dict[str, str] | None = None  # its id, name or address, option, mount, cautions and rank
    taller_mast: float | None = None  # m, on which the best roof would have a better verdict
    taller_mast_verdict: Verdict | None = None
    paying_net_energy_mwh: float | None = None  # the totals of the sites that pay, if there are prices
    paying_net_present_value: float | None = None
    paying_co2_saved_tonnes: float | None = None
    sites_removed_by_limit: dict[str, int] | None = None  # by the name of the limit's setting

    @property
    def remedy(self) -> Remedy | None:
        if self.taller_mast is None or self.taller_mast_verdict is None:
            return None
        return Remedy(self.taller_mast, self.taller_mast_verdict)


@dataclass(frozen=True)
class TypicalProfiles:
    """Against `height` in m: the speed over three districts, and each model's T.I. over the median one."""

    height: list[float]
    wind_speed: dict[str, list[float]]
    turbulence_intensity: dict[str, list[float]]


@dataclass(frozen=True)
class ModelRecord:
    """What later questions to the run need. Folders of formats 1 and 2 have no `constants`."""

    constants: dict[str, float] | None
    cells: Grid
    tile_pixels: int
    latitude: float
    turbine: PowerCurve
    gust_curve: GustCurve | None
    options: list[Option]  # empty for maps alone, and before format 4


def _headline_json(*parts: MapFigures | CountFigures | Decision | None) -> dict[str, Any]:
    headline = {name: value for part in parts if part for name, value in vars(part).items() if value is not None}
    for name in headline.keys() & {"verdict", "taller_mast_verdict"}:
        headline[name] = VERDICT_WORDS[headline[name]]
    if "verdict_reason" in headline:
        headline["verdict_reason"] = REASON_WORDS[headline["verdict_reason"]]
        headline.setdefault("verdict", None)
    for name, by_member in ("buildings_by_status", STATUS_WORDS), ("buildings_by_verdict", VERDICT_WORDS):
        if name in headline:
            headline[name] = {by_member[member]: count for member, count in headline[name].items()}
    return headline


def _figures(kind: type[Figures], headline: Mapping[str, Any]) -> Figures:
    values = {field.name: headline[field.name] for field in fields(kind) if field.name in headline}
    for name in values.keys() & {"verdict", "verdict_reason", "taller_mast_verdict"}:
        values[name] = from_words(name.removeprefix("taller_mast_"), values[name])
    for name in values.keys() & {"buildings_by_status", "buildings_by_verdict"}:
        column = name.removeprefix("buildings_by_")
        values[name] = {from_words(column, words): count for words, count in values[name].items()}
    return kind(**values)


@dataclass(frozen=True)
class RunSummary:
    """`counts` and `decision` are None for a run without roofs. `rose` has a row for each sector."""

    maps: MapFigures
    counts: CountFigures | None
    decision: Decision | None
    notes: Notes
    settings: Settings
    rose: pd.DataFrame
    masts: MastCorrection | None
    profiles: TypicalProfiles
    model: ModelRecord

    @property
    def has_directions(self) -> bool:
        """If the wind had none, every sector has an equal share, and a rose would show nothing true."""
        return "rose" in self.notes.inputs

    def option_of(self, site: Any) -> Option:
        """The option of a site's row. Where the run had none, it is the one that its settings describe."""
        if not self.model.options or not len(site):
            return next(iter(self.model.options), usual_option(Mount.ROOF, self.model.turbine, self.settings))
        return option_of(site, self.model.options)

    @property
    def is_priced(self) -> bool:
        """Whether the verdicts go by the money."""
        return bool(self.settings.energy_price and self.option_of({}).cost)

    def to_json(self) -> dict[str, Any]:
        """The content of summary.json, apart from the versions and the list of files."""
        model = self.model
        return {
            "headline": _headline_json(self.maps, self.counts, self.decision),
            "assumptions": self.notes.assumptions,
            "warnings": self.notes.warnings,
            **self.notes.to_json(),
            "settings": self.settings.model_dump(mode="json"),
            "rose": self.rose.to_dict("list"),
            "masts": self.masts and asdict(self.masts),
            "profiles": asdict(self.profiles),
            "model": asdict(model)
            | {
                "turbine": model.turbine._asdict(),
                "gust_curve": model.gust_curve and model.gust_curve._asdict(),
                "options": [option._asdict() | {"curve": option.curve._asdict()} for option in model.options],
            },
        }

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> Self:
        """From a summary.json of the present format."""
        headline = stored["headline"]
        model = stored["model"]
        return cls(
            maps=_figures(MapFigures, headline),
            counts=_figures(CountFigures, headline) if "buildings" in headline else None,
            decision=_figures(Decision, headline) if "verdict" in headline else None,
            notes=Notes.from_json(dict(stored)),
            settings=Settings(**stored["settings"]),
            rose=pd.DataFrame(stored["rose"]),
            masts=stored["masts"] and MastCorrection(**stored["masts"]),
            profiles=TypicalProfiles(**stored["profiles"]),
            model=ModelRecord(
                constants=model["constants"],
                cells=Grid(**model["cells"]),
                tile_pixels=model["tile_pixels"],
                latitude=model["latitude"],
                turbine=PowerCurve(**model["turbine"]),
                gust_curve=model["gust_curve"] and GustCurve(**model["gust_curve"]),
                options=[
                    Option(**option | {"curve": PowerCurve(**option["curve"]), "mount": Mount(option["mount"])})
                    for option in model.get("options", [])
                ],
            ),
        )
