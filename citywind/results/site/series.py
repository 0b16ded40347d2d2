"""The wind and the power at one hub, for every time step of the run's record."""

import datetime

import numpy as np
import pandas as pd

from citywind.assessment.site_wind import SiteWind
from citywind.inputs.wind.records import Record
from citywind.physics.compass import sector_of
from citywind.physics.energy import PowerCurve
from citywind.results.reader import RunFolder, current_file
from citywind.store.record import RECORD, load_record


def record_of(results: RunFolder) -> Record | None:
    """The wind's time series, if the run had one."""
    return load_record(current_file(results, RECORD)) if RECORD in results.summary["files"] else None


def _zoned_times(record: Record, zone: str | None) -> pd.DatetimeIndex:
    """The record's times with a zone. A record that gives none is taken to keep standard time, as loggers do."""
    clock = pd.to_datetime(np.asarray(record.times), unit="s")
    if record.utc_offset is None:
        noon = clock[0].normalize().replace(hour=12).tz_localize(zone or "UTC")
        offset = noon.utcoffset() - (noon.dst() or datetime.timedelta(0))
    else:
        offset = datetime.timedelta(hours=record.utc_offset)
    times = clock.tz_localize(datetime.timezone(offset))
    return times.tz_convert(zone) if zone else times


def hub_series(
    record: Record, rose: pd.DataFrame, wind: SiteWind, curve: PowerCurve, zone: str | None = None
) -> pd.DataFrame:
    """The record at the hub. Each reading is scaled by its sector, to give the `wind`'s means. Power is in kW."""
    frequency = rose["frequency"].to_numpy()
    regional = rose["regional_wind_speed"].to_numpy()
    mean = np.nanmean(record.speeds)
    sectors = np.where(np.isfinite(record.directions), sector_of(np.nan_to_num(record.directions), len(rose)), -1)
    at_hub, driving = (
        record.speeds * np.append(speeds / (regional / (frequency @ regional)), frequency @ speeds)[sectors] / mean
        for speeds in (wind.speeds[0].astype(float), wind.driving[0].astype(float))
    )
    times = _zoned_times(record, zone)
    power = np.interp(driving, curve.speeds, curve.powers, left=0, right=0)
    return pd.DataFrame({"time": times, "wind_speed": at_hub, "direction": record.directions, "power": power}, times)


def monthly_energy(series: pd.DataFrame) -> pd.DataFrame:
    """kWh in each month that the record has, over all its years."""
    days = np.array([31, 28.25, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
    means = series[["wind_speed", "power"]].groupby(series["time"].dt.month.to_numpy()).mean().reindex(range(1, 13))
    return pd.DataFrame(
        {
            "month": means.index,
            "wind_speed": means["wind_speed"].to_numpy(),
            "energy": 24 * days * means["power"].to_numpy(),
        }
    )
