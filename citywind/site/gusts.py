"""Gusts in a measured record, analysed as in Emejeamara et al. (2015)."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from scipy.optimize import nnls

from citywind.errors import InputError
from citywind.inputs.notes import Notes
from citywind.inputs.sonic import stream_samples
from citywind.options import GustOptions
from citywind.outputs.charts import Chart, gust_chart
from citywind.outputs.figures import draw_chart
from citywind.outputs.findings import Findings, publish
from citywind.outputs.folder import check_writable, drafting
from citywind.outputs.tables import write_csv
from citywind.physics.constants import AIR_DENSITY
from citywind.physics.gusts import HIGHEST_INTENSITY, GustCurve, excess_energy, excess_energy_2015, response_loss
from citywind.progress import progress_bars
from citywind.settings import checked
from citywind.site.bursts import burst_table

_BIN_WIDTH = 10  # percent of turbulence intensity
_LIGHTEST_WIND = 0.5  # m/s: below it, ratios to the mean run away
_BURSTS_FOR_CUBIC, _BURSTS_TO_TRUST = 20, 144


def _mean_wind_power(bursts: pd.DataFrame) -> pd.Series:
    return 0.5 * AIR_DENSITY * bursts["wind_speed"] ** 3


def _power(bursts: pd.DataFrame, excess: Any) -> float:
    return float((_mean_wind_power(bursts) * (1 + excess / 100)).mean())


def fit_gust_curve(bursts: pd.DataFrame) -> GustCurve:
    """EEC = a T.I.² + b T.I.³, the form that the mean cube takes: variance, then skewness. Few bursts fix only a."""
    in_range = bursts[bursts["turbulence_intensity_1s"] <= HIGHEST_INTENSITY]
    fitted = in_range if len(in_range) else bursts
    powers = np.array([2, 3] if len(fitted) >= _BURSTS_FOR_CUBIC else [2])
    terms, _ = nnls(
        fitted["turbulence_intensity_1s"].to_numpy()[:, None] ** powers, fitted["excess_energy_1s"].to_numpy()
    )
    intensities = np.arange(HIGHEST_INTENSITY + 1)
    return GustCurve(intensities.tolist(), (intensities[:, None] ** powers @ terms).tolist())


def _sweep(bursts: pd.DataFrame, times: list[int]) -> pd.DataFrame:
    sweep = pd.DataFrame({"response_time": times})
    for name in "turbulence_intensity", "excess_energy":
        sweep[name] = [bursts[f"{name}_{time}s"].mean() for time in times]
    sweep["power_density"] = [_power(bursts, bursts[f"excess_energy_{time}s"]) for time in times]
    for loss, name in ("power_loss", "power_density"), ("excess_energy_loss", "excess_energy"):
        sweep[loss] = 100 * (1 - sweep[name] / (sweep[name][0] or np.nan))
    return sweep.assign(published_loss=response_loss(np.array(times)))


def _binned(bursts: pd.DataFrame, time: int) -> Any:
    lowest = (bursts[f"turbulence_intensity_{time}s"].clip(upper=100) // _BIN_WIDTH * _BIN_WIDTH).astype(int)
    return bursts.groupby(lowest.to_numpy())


def _bin_name(lowest: int) -> str:
    return f"{lowest} to {lowest + _BIN_WIDTH}" if lowest < 100 else "over 100"


def _bins(bursts: pd.DataFrame) -> pd.DataFrame:
    rows = []
    for lowest, group in _binned(bursts, 1):
        steady, gusty = _power(group, 0), _power(group, group["excess_energy_1s"])
        means = group[["wind_speed", "turbulence_intensity_1s", "excess_energy_1s"]].mean()
        rows.append(
            (_bin_name(lowest), len(group), len(group) / len(bursts), *means, gusty, 100 * (gusty / steady - 1))
        )
    names = [
        "bin",
        "bursts",
        "share",
        "wind_speed",
        "turbulence_intensity",
        "excess_energy",
        "power_density",
        "power_gain",
    ]
    return pd.DataFrame(rows, columns=names)


def _percentage_error(predicted: Any, observed: pd.Series) -> float:
    return float((100 * abs(predicted - observed) / observed.where(observed > 0)).mean())


def _power_models(bursts: pd.DataFrame, curve: GustCurve) -> pd.DataFrame:
    """Ways to get the 1 s power from 10-minute statistics, each against the measured one."""
    intensity, measured = bursts["turbulence_intensity_1s"], bursts["excess_energy_1s"]
    models = {
        "10-minute mean alone": 0 * measured,
        "mean of its T.I. bin": _binned(bursts, 1)["excess_energy_1s"].transform("mean"),
        "fit of 2015": excess_energy_2015(intensity),
        "fit to eight sites": excess_energy(intensity),
        "fit to this record": excess_energy(intensity, curve=curve),
    }
    rows = [
        (
            name,
            _power(bursts, excess),
            100 * (_power(bursts, excess) / _power(bursts, measured) - 1),
            _percentage_error(100 + excess, 100 + measured),
        )
        for name, excess in models.items()
    ]
    return pd.DataFrame(rows, columns=["model", "power_density", "bias", "mean_absolute_error"])


def _fit_errors(bursts: pd.DataFrame, times: list[int]) -> pd.DataFrame:
    """The paper's table 4: the error of its fit, given the T.I. that is seen at each response time."""
    rows = [
        (
            time,
            _bin_name(lowest),
            len(group),
            _percentage_error(
                excess_energy_2015(group[f"turbulence_intensity_{time}s"]), group[f"excess_energy_{time}s"]
            ),
        )
        for time in (1, 10, 60)
        if time in times
        for lowest, group in _binned(bursts, time)
    ]
    return pd.DataFrame(rows, columns=["response_time", "bin", "bursts", "mean_absolute_error"])


def _plot(bursts: pd.DataFrame, sweep: pd.DataFrame, curve: GustCurve) -> Figure:
    figure = Figure(figsize=(11, 4.2), dpi=130, layout="constrained")
    left, right = figure.subplots(1, 2)
    shown = bursts[bursts["turbulence_intensity_1s"] <= 80]
    size = 30 if len(shown) < 200 else 3
    left.scatter(
        shown["turbulence_intensity_1s"], shown["excess_energy_1s"], size, "#555555", linewidth=0, label="bursts"
    )
    draw_chart(left, gust_chart(curve))
    times = sweep["response_time"]
    lines = {"published fit": (times, sweep["published_loss"]), "this record": (times, sweep["excess_energy_loss"])}
    draw_chart(
        right,
        Chart("Gust energy that a slow turbine misses", "Response time (s)", "Loss (% of that at 1 s)", {**lines}),
    )
    return figure


def gusts(*records: str | Path, progress: bool = True, **settings: Any) -> Findings:
    """Speed, turbulence and gust energy per 10-minute burst of sonic anemometer files. The keywords are the flags."""
    options, notes = checked(GustOptions, settings), Notes()
    if any(time % 1 for time in options.response_times):
        raise InputError("The record is averaged to 1 Hz, so --response-times must be whole seconds.")
    if options.out:
        check_writable(Path(options.out).expanduser(), command="gusts")
    times = sorted({1, *map(int, options.response_times)})
    with progress_bars(progress) as bars:
        table = burst_table(stream_samples([str(record) for record in records], options, notes, bars), times, notes)
    bursts = table[table["wind_speed"] >= _LIGHTEST_WIND]
    if bursts.empty:
        raise InputError(
            f"No burst of {records[0]} has a mean wind of {_LIGHTEST_WIND} m/s. Check its columns and its unit."
        )
    if len(bursts) < len(table):
        notes.assume(
            f"{len(table) - len(bursts):,} bursts under {_LIGHTEST_WIND} m/s are listed, but are not in the statistics."
        )
    notes.assume("The bin means and the record's own fit are judged on the bursts that they were fitted to.")
    if len(bursts) < _BURSTS_TO_TRUST:
        notes.warn("With under a day of bursts, the fitted curve says little about the site.")

    curve, sweep = fit_gust_curve(bursts), _sweep(bursts, times)
    values = {
        "burst_count": len(bursts),
        "wind_speed": bursts["wind_speed"].mean(),
        "turbulence_intensity": sweep["turbulence_intensity"][0],
    }
    values |= {
        "gust_energy_coefficient": 1 + sweep["excess_energy"][0] / 100,
        "excess_energy": sweep["excess_energy"][0],
    }
    listed = table[["start", "wind_speed"]].assign(
        turbulence_intensity=table["turbulence_intensity_1s"],
        gust_energy_coefficient=1 + table["excess_energy_1s"] / 100,
        **{f"excess_energy_{time}s": table[f"excess_energy_{time}s"] for time in times},
    )
    if table["start"].iloc[0] > 1e8:  # a date, and not a count of seconds
        listed["start"] = pd.to_datetime(table["start"].round(), unit="s")
    tables = {
        "bursts": listed.reset_index(drop=True),
        "response_times": sweep,
        "turbulence_bins": _bins(bursts),
        "power_models": _power_models(bursts, curve),
        "fit_errors": _fit_errors(bursts, times),
    }
    percentages = ("turbulence", "excess", "loss", "gain", "bias", "error")
    units = {name: "%" for table in tables.values() for name in table if any(word in name for word in percentages)}
    units |= {"wind_speed": "m/s", "power_density": "W/m²", "response_time": "s"}
    findings = Findings("Gusts in the record", values, tables, notes.assumptions, notes.warnings, units)
    if not options.out:
        notes.assume("--out writes the plot, the tables, and a curve for `citywind run --gust-curve`.")
        return findings
    with drafting(Path(options.out), "gusts") as draft:
        write_csv(draft.path("gust_curve.csv"), pd.DataFrame(curve._asdict()))
        _plot(bursts, sweep, curve).savefig(draft.path("gusts.png"))
        publish(findings, draft)
    return findings
