"""Working out a run's summary, and the notices that only its finished maps and roofs can give."""

from functools import cache, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from citywind.assessment.columns import COLUMNS, Shown, cautions_of, shown_in
from citywind.assessment.site_wind import has_thinner_air
from citywind.assessment.totals import Group, Totals
from citywind.assessment.verdicts import LIMITS, Reason, Status, Verdict
from citywind.errors import redacted
from citywind.inputs.conditions import Conditions, note_air
from citywind.inputs.files import split_layer
from citywind.maps.flags import Flag
from citywind.maps.layers import Maps
from citywind.models.interface import CellWind, WindModel
from citywind.notices.codes import Code
from citywind.notices.notes import Notes
from citywind.outputs.shortlist import LABELS
from citywind.outputs.summary import CountFigures, Decision, MapFigures, ModelRecord, RunSummary, TypicalProfiles
from citywind.outputs.words import STATUS_WORDS
from citywind.physics.compass import WindRose, sector_centres, sector_names
from citywind.physics.roughness import SPARSEST
from citywind.physics.turbulence import TURBULENCE_MODELS
from citywind.settings.fields import id_text
from citywind.settings.model import about
from citywind.settings.run import Settings

if TYPE_CHECKING:
    from citywind.assessment.roofs import Roofs

_EXPECTED_STATUSES = (Status.OK, Status.OUTSIDE_BOUNDARY, Status.UNDERGROUND, Status.NO_ROOF)
_MANY_STEEP = 0.05  # of the buildings
_PROFILE_HEIGHTS = np.unique(np.geomspace(2, 150, 50).round(1))


def _map_figures(maps: Maps, notes: Notes) -> MapFigures:
    has_data = np.isfinite(maps.weighted["flags"])
    is_built = maps.weighted["plan_area_density"] >= SPARSEST
    is_typical = is_built if is_built.any() else has_data

    def median(name: str) -> float:
        return round(float(np.median(maps.weighted[name][is_typical])), 3)

    if median("fetch_coverage") < 0.5:
        notes.warn(Code.SHORT_FETCH)
    flags = maps.weighted["flags"][has_data].astype(int)
    return MapFigures(
        cells=int(has_data.sum()),
        built_cells=int(is_built.sum()),
        median_wind_speed=median("wind_speed"),
        median_turbulence_intensity=median("turbulence_intensity"),
        median_excess_energy_1s=median("excess_energy_1s"),
        median_hub_height=median("hub_height"),
        flagged_cells={name.lower(): int((flags & flag > 0).sum()) for name, flag in Flag.__members__.items()},
    )


def _in_thousands(value: float) -> float:
    """From kWh to MWh, or from kg to tonnes."""
    return round(value / 1000, 3)


def _note_buildings(roofs: "Roofs", notes: Notes) -> None:
    totals = roofs.totals
    unexpected = {
        STATUS_WORDS[status]: count
        for status, count in totals.statuses.most_common()
        if status not in _EXPECTED_STATUSES
    }
    if unexpected:
        notes.warn(Code.FOOTPRINTS_WITHOUT_ESTIMATE, counts=unexpected)
    if totals.has("steep_terrain"):
        steep = round(totals.total(Group.ALL, "steep_terrain"))
        if steep > _MANY_STEEP * totals.statuses.total():
            notes.assume(Code.STEEP_BUILDINGS, steep=steep)
    if totals.has("surroundings_guessed") and (
        guessed := round(totals.total(Group.WORTH_MEASURING, "surroundings_guessed"))
    ):
        notes.assume(Code.BUILDINGS_NEAR_THE_EDGE, guessed=guessed)
    if cramped := totals.reasons[Reason.NO_CLEARANCE]:
        notes.warn(Code.ROTOR_DOES_NOT_FIT, cramped=cramped)
    if narrow := totals.reasons[Reason.TOO_WIDE]:
        notes.assume(Code.ROTOR_TOO_WIDE, narrow=narrow)


def _about_the_best(roofs: "Roofs") -> dict[str, Any]:
    if roofs.best_site is None:
        return {"best_roof": {}}
    site = roofs.best_site
    labels = {name: id_text(site[name]) for name in (*LABELS, "option", "mount") if pd.notna(site.get(name))}
    flags = {name: bool(site[name]) for name in site.index if name in COLUMNS and COLUMNS[name].caution}
    return {
        "best_roof": site[shown_in(Shown.BEST_ROOF, site.index)].astype(float).dropna().round(7).to_dict(),
        "best_building": labels | {"cautions": cautions_of(flags), "rank": str(int(site["rank"]))},
        "taller_mast": roofs.remedy and roofs.remedy.mast,
        "taller_mast_verdict": roofs.remedy and roofs.remedy.verdict,
    }


def _paying_totals(totals: Totals) -> dict[str, Any]:
    if not totals.has("net_present_value"):
        return {}
    total = partial(totals.total, Group.WORTH_MEASURING)
    return {
        "paying_net_energy_mwh": _in_thousands(total("net_energy")),
        "paying_net_present_value": round(total("net_present_value"), 2),
        "paying_co2_saved_tonnes": _in_thousands(total("co2_saved")) if totals.has("co2_saved") else None,
    }


def _decision(roofs: "Roofs", settings: Settings) -> Decision:
    totals = roofs.totals
    reason = min(totals.reasons, default=Reason.NO_ROOFS)
    return Decision(
        verdict=reason.verdict if totals.reasons else None,
        verdict_reason=reason,
        buildings_by_verdict={
            verdict: sum(count for each, count in totals.reasons.items() if each.verdict is verdict)
            for verdict in Verdict
        },
        likely_roofs=totals.sizes[Group.LIKELY],
        possible_roofs=totals.sizes[Group.POSSIBLE],
        viable_after_mast_low=totals.sizes[Group.AFTER_MAST_LOW],
        viable_after_mast_high=totals.sizes[Group.AFTER_MAST_HIGH],
        viable_too_turbulent=totals.sizes[Group.TOO_TURBULENT],
        viable_net_energy_mwh=_in_thousands(totals.total(Group.VIABLE_AND_FITTING, "net_energy")),
        sites_removed_by_limit={name: totals.reasons[each] for each, name in LIMITS.items() if getattr(settings, name)}
        or None,
        **_about_the_best(roofs),
        **_paying_totals(totals),
    )


def _count_figures(roofs: "Roofs", settings: Settings) -> CountFigures:
    totals = roofs.totals
    viable = roofs.counts.set_index("threshold").loc[settings.viable_speed]
    payback = totals.total(Group.VIABLE, "payback_years") if totals.has("payback_years") else np.nan
    return CountFigures(
        buildings=totals.statuses.total(),
        buildings_by_status=dict(totals.statuses.most_common()),
        viable_speed=settings.viable_speed,
        **{f"viable_{name}": int(count) for name, count in viable.items()},
        viable_energy_mwh=_in_thousands(totals.total(Group.VIABLE, "annual_energy")),
        best_share=settings.best_share,
        best_share_energy_mwh=_in_thousands(roofs.best_energy),
        random_share_energy_mwh=_in_thousands(settings.best_share / 100 * totals.total(Group.ALL, "annual_energy")),
        viable_co2_saved_tonnes=_in_thousands(totals.total(Group.VIABLE_AND_FITTING, "co2_saved"))
        if totals.has("co2_saved")
        else None,
        viable_median_payback_years=round(payback, 1) if np.isfinite(payback) else None,
    )


def _typical_profiles(maps: Maps, rose: WindRose) -> TypicalProfiles:
    """Speed over the lowest, the median and the tallest built cell, and each model's turbulence over the median one."""
    canopy = maps.weighted["effective_height"].ravel()
    is_built = maps.weighted["plan_area_density"].ravel() >= SPARSEST
    cells = np.flatnonzero(is_built if is_built.any() else np.isfinite(canopy))
    cells = cells[np.argsort(canopy[cells], kind="stable")]
    median = cells[len(cells) // 2]
    chosen = {"lowest district": cells[0], "median district": median, "tallest district": cells[-1]}

    @cache
    def over(position: int) -> CellWind:
        return maps.wind_over(position, len(_PROFILE_HEIGHTS))

    def listed(by_sector: np.ndarray) -> list[float]:
        return rose.weighted(by_sector).astype(float).round(3).tolist()

    return TypicalProfiles(
        height=_PROFILE_HEIGHTS.tolist(),
        wind_speed={name: listed(over(cell).speeds(_PROFILE_HEIGHTS)) for name, cell in chosen.items()},
        turbulence_intensity={
            model: listed(over(median).intensities(_PROFILE_HEIGHTS, model)) for model in TURBULENCE_MODELS
        },
    )


def _with_absolute_paths(settings: Settings) -> Settings:
    """The settings with absolute paths, which still name the inputs when the folder is opened from elsewhere."""
    values = {}
    for name, value in settings:
        if about(Settings, name)["path"] and isinstance(value, str):
            is_local = "://" not in value and (Path(split_layer(value)[0]).exists() or "*" in value)
            values[name] = str(Path(value).expanduser().absolute()) if is_local else redacted(value)
    return settings.model_copy(update=values)


def summarise(
    model: WindModel, maps: Maps, roofs: "Roofs | None", conditions: Conditions, settings: Settings, notes: Notes
) -> RunSummary:
    """The run's summary. It adds to `notes` what only the finished maps and roofs can show."""
    city = model.city
    climate = conditions.climate
    map_figures = _map_figures(maps, notes)
    if roofs:
        _note_buildings(roofs, notes)
        plots = conditions.choices and conditions.choices.plots
        if plots and roofs.buildings.ground and (missed := len(plots.shapes) - len(roofs.buildings.ground.read())):
            notes.warn(Code.PLOTS_WITHOUT_DATA, count=missed)
        note_air(settings, has_thinner_air(model), notes)
    rose = {
        "sector": sector_names(settings.sectors),
        "direction": sector_centres(settings.sectors),
        "frequency": climate.frequency,
        "regional_wind_speed": climate.regional_speed.mean() * climate.speed_share,
        "weibull_k": climate.weibull_shape,
    }
    return RunSummary(
        maps=map_figures,
        counts=_count_figures(roofs, settings) if roofs else None,
        decision=_decision(roofs, settings) if roofs else None,
        notes=notes,
        settings=_with_absolute_paths(settings),
        rose=pd.DataFrame(rose),
        masts=conditions.correction,
        profiles=_typical_profiles(maps, city.rose),
        model=ModelRecord(
            dict(model.constants),
            city.cells,
            city.surface.side,
            city.latitude,
            conditions.turbine,
            conditions.gust_curve,
            conditions.choices.options if conditions.choices else [],
        ),
    )
