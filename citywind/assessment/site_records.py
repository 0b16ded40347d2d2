"""What is stored of a site before any price is known, and how that is appraised and chosen among."""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa

from citywind.assessment.appraisal import Mounting, Prices, appraise
from citywind.assessment.blocking import blocked_sectors
from citywind.assessment.limits import Limits
from citywind.assessment.site_wind import SiteWind, air_densities, wind_columns
from citywind.assessment.verdicts import can_stand
from citywind.inputs.turbines.options import Option
from citywind.models.interface import Hubs, HubWind, WindModel
from citywind.physics.compass import WindRose
from citywind.physics.gusts import GustCurve
from citywind.settings.run import Settings
from citywind.surface.building_labels import BuildingLabels

Columns = dict[str, np.ndarray]


def as_records(fields: Columns) -> np.ndarray:
    """One structured array, from arrays of one length."""
    count = len(next(iter(fields.values())))
    records = np.empty(count, [(name, values.dtype, values.shape[1:]) for name, values in fields.items()])
    for name, values in fields.items():
        records[name] = values
    return records


def surroundings(model: WindModel, around: BuildingLabels, limits: Limits, hubs: Hubs) -> np.ndarray:
    """A record of what stands near each hub, whatever its turbine."""
    rose = model.city.rose
    rows, cols = around.window.index(hubs.x, hubs.y)
    altitudes = hubs.grounds + hubs.heights
    blocked = blocked_sectors(around.surface, around.labels, rows, cols, altitudes, around.window.pixel, rose.sectors)
    keys = np.append(-1, around.near)[around.labels[rows, cols]]
    return as_records(
        {
            "blocked_share": np.minimum(rose.weighted(blocked.astype(float)), 1),
            "neighbour_distance": limits.neighbour_distances(hubs.x, hubs.y, keys),
            "is_excluded": limits.is_excluded(hubs.x, hubs.y),
        }
    )


def hub_fields(
    model: WindModel,
    settings: Settings,
    option: Option,
    gust_curve: GustCurve | None,
    hubs: Hubs,
    at_hubs: HubWind,
    near_hubs: np.ndarray,
) -> Columns:
    """`speeds` and `driving` are those of the hubs' `SiteWind`, and `columns` has the results that describe it.

    `near_hubs` are their `surroundings`.
    """
    columns = wind_columns(model, hubs, at_hubs, option.curve, gust_curve, settings)
    wind = SiteWind.of(model.city.rose, at_hubs, air_densities(model, hubs, settings))
    return {
        "speeds": wind.speeds,
        "driving": wind.driving,
        "columns": as_records(columns | {"blocked_share": near_hubs["blocked_share"]}),
        "neighbour_distance": near_hubs["neighbour_distance"],
        "is_excluded": near_hubs["is_excluded"],
    }


def appraised(
    records: np.ndarray, option: Option, rose: WindRose, settings: Settings, **mounting: np.ndarray
) -> Columns:
    """Every estimate of some stored sites. `mounting` has any more fields of their `Mounting`."""
    stored = records["columns"]
    speeds, driving = (np.ascontiguousarray(records[name]) for name in ("speeds", "driving"))
    wind = SiteWind(rose, speeds, driving, stored["wind_speed_low"], stored["wind_speed_high"])
    standing = Mounting(
        stored["mast_height"],
        roofs=stored["roof_height"],
        neighbour_distances=records["neighbour_distance"],
        is_excluded=records["is_excluded"],
        **mounting,
    )
    appraisal = appraise(wind, option.curve, standing, Prices.of(option.settings_of(settings)))
    return {name: stored[name] for name in stored.dtype.names or ()} | appraisal.columns()


def best_options(by_option: Sequence[Columns]) -> np.ndarray:
    """At each site, the allowed option with the highest net value, or else with the most energy."""
    stands = np.array([can_stand(columns["verdict_reason"]) for columns in by_option])
    energies = np.array([columns["annual_energy"] for columns in by_option])
    merits = np.array([columns.get("net_present_value", columns["annual_energy"]) for columns in by_option])
    return np.where(stands.any(axis=0), np.where(stands, merits, -np.inf).argmax(axis=0), energies.argmax(axis=0))


def of_the_best(by_option: Sequence[Columns], chosen: np.ndarray) -> Columns:
    """Each site's columns under its chosen option. One that an option lacks is NaN there."""
    if len(by_option) == 1:
        return by_option[0]
    sites = np.arange(len(chosen))
    missing = np.full(len(chosen), np.nan)
    names = dict.fromkeys(name for columns in by_option for name in columns)
    return {name: np.array([columns.get(name, missing) for columns in by_option])[chosen, sites] for name in names}


def option_columns(options: Sequence[Option], chosen: np.ndarray, settings: Settings) -> dict[str, pa.Array]:
    """The columns that say what was chosen, as far as the settings leave a choice."""
    columns = {}
    if settings.options:
        columns["option"] = pa.array([option.name or None for option in options], pa.string())
        columns["installed_cost"] = pa.array([option.cost for option in options], pa.float64())
    if settings.ground:
        columns["mount"] = pa.array([str(option.mount) for option in options])
    return {name: values.take(chosen) for name, values in columns.items()}
