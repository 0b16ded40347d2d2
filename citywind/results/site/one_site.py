"""Everything about one place in a mapped city, as findings and as a sheet."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from citywind.assessment.appraisal import Prices
from citywind.assessment.columns import in_order
from citywind.assessment.site_wind import has_thinner_air, wind_columns
from citywind.assessment.verdicts import Reason, Status
from citywind.disk import replacing
from citywind.errors import InputError
from citywind.inputs.conditions import note_air, note_money
from citywind.inputs.crs import lonlat
from citywind.inputs.files import File
from citywind.inputs.tables.text import read_text
from citywind.inputs.turbines.catalogue import small_turbines
from citywind.inputs.turbines.options import Mount
from citywind.messages import Message
from citywind.notices.codes import Code, Subject
from citywind.notices.notes import Notes
from citywind.outputs.csv_files import write_csv
from citywind.outputs.findings import Brief, Findings, say_last
from citywind.outputs.folder import check_writable
from citywind.outputs.report.site_answer import bolder_option, site_answer
from citywind.outputs.variables import money_units, units_of
from citywind.outputs.words import from_words
from citywind.physics.constants import HOURS_PER_YEAR
from citywind.physics.gusts import excess_energy
from citywind.physics.hills import STEEPEST
from citywind.physics.siting import DESIGN_TURBULENCE
from citywind.physics.turbulence import TURBULENCE_MODELS
from citywind.results.reader import keeps_numbered_ids, summary_of
from citywind.results.site.advice import siting_advice, turbulence_advice
from citywind.results.site.choosing import option_table
from citywind.results.site.place import Place
from citywind.results.site.self_use import prices_with_own_use, self_use
from citywind.results.site.series import monthly_energy
from citywind.results.site.study import Study, own_turbine
from citywind.results.site.turbine_table import turbine_table
from citywind.settings.fields import id_text
from citywind.settings.site import HubOptions

_PROFILE_HEIGHTS = (5, 10, 15, 20, 30, 40, 50, 75, 100)
_HIGHEST_MAST = 300.0
_ENERGIES = (
    "energy",
    "annual_energy_low",
    "annual_energy_high",
    "series_annual_energy",
    "annual_demand",
    "energy_used_on_site",
    "energy_exported",
)
_OF_THE_CATALOGUE = (
    "name",
    "rotor_diameter",
    "rated_power",
    "net_energy",
    "break_even_kwh",
    "suits",
    "objection",
    "fits",
)
_BRIEFLY = ("name", "rotor_diameter", "rated_power", "net_energy", "fits", "objection")
_OPTIONS_BRIEFLY = (
    "option",
    "mast_height",
    "wind_speed",
    "net_energy",
    "net_present_value",
    "noise",
    "verdict",
    "verdict_reason",
)
UNITS = (
    dict.fromkeys(
        ("height", "clear_above", "taller_mast", "mast_for_viable_speed", "rotor_diameter", "rotor_clearance"), "m"
    )
    | dict.fromkeys(_ENERGIES, "kWh")
    | {"viable_speed": "m/s", "direction": "°", "power": "kW", "rated_power": "kW"}
)


def _profile(place: Place, height: float) -> pd.DataFrame:
    heights = np.unique([*_PROFILE_HEIGHTS, round(height, 2)])
    if place.model.resolves_buildings:
        heights = heights[heights >= min(place.around.roof_height, round(height, 2))]
    speeds, intensities = map(place.city.rose.weighted, place.wind_at(heights)[:2])
    return pd.DataFrame({"height": heights, "wind_speed": speeds, "turbulence_intensity": intensities})


def _turbulence_models(study: Study) -> pd.DataFrame:
    place = study.place
    height = study.height
    rose = place.city.rose
    time = place.settings.response_time
    by_model = np.array([place.wind_at([height], turbulence=model).intensities[0] for model in TURBULENCE_MODELS])
    return pd.DataFrame(
        {
            "model": list(TURBULENCE_MODELS),
            "turbulence_intensity": rose.weighted(by_model),
            f"excess_energy_{time:g}s": rose.weighted(
                excess_energy(by_model, time, summary_of(study.results).model.gust_curve)
            ),
        }
    )


def _mast_to_reach(place: Place, speed: float) -> float:
    masts = np.arange(0, _HIGHEST_MAST, 0.1).round(1)
    is_enough = place.city.rose.weighted(place.wind_at(place.around.roof_height + masts).speeds) >= speed
    return float(masts[is_enough.argmax()]) if is_enough.any() else np.nan


class NumberedId(int):
    """A whole number, as in every other output. It also equals its text, which is what releases 1 and 2 gave here."""

    def __eq__(self, other: object) -> bool:
        return str(self) == other if isinstance(other, str) else int(self) == other

    def __ne__(self, other: object) -> bool:
        return not self == other

    __hash__ = int.__hash__


def _identifier(stored: Any, keeps_numbers: bool) -> str | int | None:
    if stored is None or isinstance(stored, str):
        return stored
    return NumberedId(stored) if keeps_numbers else id_text(stored)


def _figures(study: Study, notes: Notes) -> dict[str, Any]:
    target = study.place.settings.viable_speed
    rotor = study.curves[0].rotor_diameter
    place = study.place
    height = study.height
    rose = study.rose
    city = place.city
    building = place.row
    roof = place.around.roof_height
    if height < roof:
        notes.warn(Code.HUB_UNDER_THE_ROOF, height=height, roof=roof)
    estimates = wind_columns(
        place.model,
        place.hubs([height]),
        study.hub_wind,
        study.curves[0],
        summary_of(study.results).model.gust_curve,
        place.settings,
    )
    if np.isnan(mast := _mast_to_reach(place, target)):
        notes.warn(Code.NO_MAST_IS_ENOUGH, highest_mast=_HIGHEST_MAST, target=target)
    if from_words("status", building.get("status")) is Status.NO_ROOF:
        notes.warn(Code.SITE_HAS_NO_ROOF)
    if estimates.get("steep_terrain", [False])[0]:
        notes.warn(Code.STEEP_SITE, steepest=STEEPEST)
    if estimates.get("surroundings_guessed", [False])[0]:
        notes.warn(Code.SITE_NEAR_THE_EDGE)
    longitude, latitude = lonlat(place.x, place.y, city.cells.crs)
    labels = {name: building.get(name) for name in ("id", "name", "address", "rank")}
    labels = {name: None if pd.isna(value) else value for name, value in labels.items()}
    figures = {name: column[0].item() for name, column in estimates.items()} | study.appraisal(study.curves[0])
    return {
        "verdict": figures["verdict"],
        "verdict_reason": figures["verdict_reason"],
        "latitude": latitude,
        "longitude": longitude,
        "building": _identifier(labels["id"], keeps_numbered_ids(study.results)),
        "name": labels["name"],
        "address": labels["address"],
        "rank": labels["rank"] and int(labels["rank"]),
        **{name: figures[name] for name in in_order(figures)},
        "turbine": study.curves[0].name,
        **({"option": study.option} if study.option else {}),
        **({"mount": str(Mount.GROUND)} if place.plot else {}),
        **{name: building[name] for name in ("is_planned", "area_name") if name in building},
        "rotor_diameter": rotor,
        "rotor_clearance": rotor and height - roof - rotor / 2,
        "exceeds_design_turbulence": bool(estimates["turbulence_intensity"][0] > DESIGN_TURBULENCE),
        "blocked_share": float(rose["frequency"] @ rose["blocked"]),
        "blocked_sectors": rose.loc[rose["blocked"], "sector"].tolist(),
        "viable_speed": target,
        "mast_for_viable_speed": mast,
    }


def _hour_by_hour(study: Study, options: HubOptions, notes: Notes) -> tuple[pd.DataFrame, dict[str, float]]:
    if study.record is None:
        raise InputError(
            Message(
                "The run in {folder} keeps no record of the wind. Run it with one that has times, as {--wind} or "
                "{--rose}.",
                folder=study.results.folder,
            )
        )
    if study.record.utc_offset is None:
        zone = f"the standard time of {options.time_zone}" if options.time_zone else "UTC"
        notes.assume(Code.RECORD_TIME_ZONE, zone=zone)
    series = study.series(study.curves[0], options.time_zone)
    values = {"series_annual_energy": max(HOURS_PER_YEAR * series["power"].mean(), 0.0)}
    if options.demand:
        values |= self_use(series, study.record.is_typical_year, options, study.place.settings, notes)
    return series, values


def _write_series(path: Path, series: pd.DataFrame) -> None:
    if path.is_dir() or (path.exists() and not read_text(File(path), 100).startswith(",".join(series))):
        raise InputError(
            Message(
                "{path} exists, and is not a series that citywind wrote. Name a new CSV file as {--series}.", path=path
            )
        )
    check_writable(path.absolute().parent, command=None)
    path.parent.mkdir(parents=True, exist_ok=True)
    with replacing(path) as partial:
        write_csv(partial, series, 5)


def _add_warnings_of_the_run(study: Study, notes: Notes) -> None:
    """Adds those that bear on this site, and not those about other buildings or about another turbine."""
    subjects = {Subject.CITY}
    if study.curves[0] == own_turbine(study.results):
        subjects.add(Subject.TURBINE)
    building = id_text(study.place.row.get("id"))
    for notice in summary_of(study.results).notes.notices:
        if notice.is_warning and notice.code.subject in subjects and (part := notice.about(building)):
            notes.add(part)


def assess(studies: list[Study], options: HubOptions, notes: Notes) -> tuple[Findings, list[str]]:
    """The findings of the first study, beside the other options; and the siting advice that is among their notes."""
    study = studies[0]
    place = study.place
    curves = study.curves
    note_money(place.settings, curves[0], notes)
    values = _figures(study, notes)
    tables = {
        "rose": study.rose,
        "profile": _profile(place, study.height),
        "turbulence_models": _turbulence_models(study),
        "turbines": turbine_table(study, curves),
        "catalogue": turbine_table(study, small_turbines()).filter(_OF_THE_CATALOGUE),
    }
    briefly: dict[str, tuple[str, ...]] = {"turbines": _BRIEFLY}
    if study.option:
        tables["options"] = option_table(studies, options)
        briefly = {"options": _OPTIONS_BRIEFLY}
    if study.record:
        tables["months"] = monthly_energy(study.series(curves[0]))
    prices = Prices.of(place.settings)
    if options.series or options.demand:
        tables["series"], hourly = _hour_by_hour(study, options, notes)
        prices = prices_with_own_use(hourly, prices)
        values |= study.appraisal(curves[0], prices)
        stands = from_words("verdict_reason", values["verdict_reason"]).can_stand
        values |= hourly | {name: np.nan for name in hourly.keys() & {"annual_value", "payback_years"} if not stands}
    remedy = (
        study.remedy(prices) if from_words("verdict_reason", values["verdict_reason"]) <= Reason.NO_CLEARANCE else None
    )
    values["taller_mast"] = remedy.mast if remedy else np.nan
    advice = [*siting_advice(study), turbulence_advice(values["turbulence_intensity"])]
    note_air(place.settings, has_thinner_air(place.model), notes)
    _add_warnings_of_the_run(study, notes)
    price = prices.energy_price and float(f"{prices.energy_price:.6g}")
    title, *lead = site_answer(
        values,
        remedy,
        place.settings.model_copy(update={"energy_price": price}),
        place.model.has_boundary_layer and not study.simulated,
    )
    if study.option:
        lead[-1] += bolder_option(tables["options"], values["verdict"])
    findings = Findings(
        title,
        values,
        tables,
        lead + advice + notes.assumptions,
        notes.warnings,
        units_of(values) | UNITS | money_units([*values, "installed_cost"], place.settings.currency),
        Brief(lead, briefly, []),
    )
    if isinstance(options.series, str):
        _write_series(Path(options.series).expanduser(), tables["series"])
        say_last(findings, f"The series is in {options.series}.")
    return findings, advice


def draw_sheet(path: Path, study: Study, findings: Findings, advice: list[str]) -> None:
    """Writes the one-page sheet."""
    from citywind.outputs.report.sheet import write_sheet
    from citywind.results.site.views import VIEWS

    views = {name: view(study) for name, view in VIEWS.items()}
    write_sheet(path, views, findings, advice, replace(summary_of(study.results), settings=study.place.settings))
