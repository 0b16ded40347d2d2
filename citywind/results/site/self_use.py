"""How much of a turbine's energy its building uses, and what that makes of the payback."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd

from citywind.assessment.appraisal import Prices
from citywind.errors import InputError
from citywind.inputs.demand import read_demand
from citywind.notices.codes import Code
from citywind.notices.notes import Notes
from citywind.physics.constants import HOURS_PER_YEAR
from citywind.results.site.study import Study
from citywind.settings.run import Settings
from citywind.settings.site import HubOptions

_MOST_OF_A_YEAR = 300 * 24  # hours


def _hours_of_the_year(times: pd.Index) -> pd.Index:
    return pd.Index(pd.DatetimeIndex(times).strftime("%m-%d %H"))


def _shared_hours(series: pd.DataFrame, demand: pd.Series, is_typical_year: bool, source: str) -> pd.DataFrame:
    power = series["power"].tz_convert("UTC").dropna()
    gap = max(round(power.index.diff().median() / pd.Timedelta(hours=1)) - 1, 0)
    power = power.resample("h").mean()
    power = (power.ffill(limit=gap) if gap else power).dropna()
    if is_typical_year:
        by_hour = power.groupby(_hours_of_the_year(power.index)).mean()
        power = pd.Series(by_hour.reindex(_hours_of_the_year(demand.index)).to_numpy(), demand.index)
    hours = pd.DataFrame({"power": power, "demand": demand}).dropna()
    if hours.empty:
        spans = [f"{part.index[0]:%Y-%m-%d} to {part.index[-1]:%Y-%m-%d}" for part in (demand, series)]
        raise InputError(f"The load in {source} covers {spans[0]}, and the wind record {spans[1]}. They must overlap.")
    return hours


def self_use(
    series: pd.DataFrame, is_typical_year: bool, options: HubOptions, settings: Settings, notes: Notes
) -> dict[str, float]:
    """Yearly figures, from the hours that the load and the record share."""
    demand = read_demand(str(options.demand), series["time"].dt.tz, options.date_order, notes)
    hours = _shared_hours(series, demand, is_typical_year, str(options.demand))
    if len(hours) < _MOST_OF_A_YEAR:
        notes.warn(Code.SHORT_LOAD, days=len(hours) / 24)
    made = hours["power"].clip(lower=0)
    parts = made, np.minimum(made, hours["demand"]), hours["demand"], made - hours["power"]
    made, used, needed, standby = (HOURS_PER_YEAR * part.mean() for part in parts)
    values = {
        "annual_demand": needed,
        "energy_used_on_site": used,
        "energy_exported": made - used,
        "share_used_on_site": used / made if made else math.nan,
        "share_of_demand_met": used / needed if needed else math.nan,
    }
    cost = settings.turbine_cost
    price = settings.energy_price
    if price:
        values["annual_value"] = (used - standby) * price + (made - used) * options.export_price
    if price and cost:
        values["payback_years"] = cost / values["annual_value"] if values["annual_value"] > 0 else math.nan
    else:
        notes.assume(Code.NO_PAYBACK)
    return values


def prices_with_own_use(hourly: dict[str, float], prices: Prices) -> Prices:
    """Each kWh is then worth the mean of what is saved and what is earned."""
    if "annual_value" not in hourly or not (made := hourly["energy_used_on_site"] + hourly["energy_exported"]):
        return prices
    return replace(prices, energy_price=max(hourly["annual_value"], 0) / made)


def prices_of(study: Study, options: HubOptions) -> Prices:
    """The prices by which one option is judged. With a load, a larger turbine sells more of its energy cheaply."""
    prices = Prices.of(study.place.settings)
    if not options.demand or study.record is None:
        return prices
    series = study.series(study.curves[0], options.time_zone)
    hourly = self_use(series, study.record.is_typical_year, options, study.place.settings, Notes())
    return prices_with_own_use(hourly, prices)
