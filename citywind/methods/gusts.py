"""Gusts in a measured record, analysed as in Emejeamara et al. (2015)."""

from pathlib import Path
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from citywind.errors import InputError
from citywind.inputs.wind.sonic import stream_samples
from citywind.messages import Message
from citywind.methods.bursts import burst_table
from citywind.methods.gust_tables import fit_errors, fit_gust_curve, power_models, response_sweep, turbulence_bins
from citywind.notices.codes import Code
from citywind.notices.notes import Notes
from citywind.outputs.csv_files import write_csv
from citywind.outputs.figures.chart_data import Chart, gust_chart
from citywind.outputs.figures.drawing import draw_chart
from citywind.outputs.findings import Findings, publish
from citywind.outputs.folder import atomic_write, check_writable
from citywind.physics.gusts import GustCurve
from citywind.progress import Listener, reporting
from citywind.settings.gusts import GustOptions
from citywind.settings.model import checked
from citywind.settings.signatures import takes

_LIGHTEST_WIND = 0.5  # m/s: below it, ratios to the mean run away
_BURSTS_TO_TRUST = 144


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
        Chart("Gust energy that a slow turbine misses", "Response time (s)", "Loss (% of that at 1 s)", lines),
    )
    return figure


@takes(GustOptions)
def gusts(*records: str | Path, progress: bool | Listener = True, **settings: Any) -> Findings:
    """Speed, turbulence and gust energy in each 10-minute burst of a sonic anemometer's record.

    Parameters
    ----------
    records
        TOA5 or CSV files, folders, globs or zips.
    progress
        Whether to show progress bars on a terminal or in a notebook. Or else a function, which is called with the
        name of the stage, the steps done and their total. It can stop the work by raising `Cancelled`.
    **settings

    Returns
    -------
    `Findings`, with a table of `bursts` and four that sum them up.

    Source
    ------
    Emejeamara et al. (2015), equations 4 to 7, 10 and 11.

    Examples
    --------
    >>> gusts("data/sonic.csv")["burst_count"]  # half an hour
    3
    """
    options = checked(GustOptions, settings)
    notes = Notes()
    if any(time % 1 for time in options.response_times):
        raise InputError(Message("The record is averaged to 1 Hz, so {--response-times} must be whole seconds."))
    if options.out:
        check_writable(Path(options.out).expanduser(), command="gusts")
    times = sorted({1, *map(int, options.response_times)})
    with reporting(progress) as reporter:
        table = burst_table(stream_samples([str(record) for record in records], options, notes, reporter), times, notes)
    bursts = table[table["wind_speed"] >= _LIGHTEST_WIND]
    if bursts.empty:
        raise InputError(
            f"No burst of {records[0]} has a mean wind of {_LIGHTEST_WIND} m/s. Check its columns and its unit."
        )
    if len(bursts) < len(table):
        notes.assume(Code.CALM_BURSTS, count=len(table) - len(bursts), lightest_wind=_LIGHTEST_WIND)
    notes.assume(Code.FITS_JUDGED_IN_SAMPLE)
    if len(bursts) < _BURSTS_TO_TRUST:
        notes.warn(Code.FEW_BURSTS)

    curve = fit_gust_curve(bursts)
    sweep = response_sweep(bursts, times)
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
        "turbulence_bins": turbulence_bins(bursts),
        "power_models": power_models(bursts, curve),
        "fit_errors": fit_errors(bursts, times),
    }
    percentages = ("turbulence", "excess", "loss", "gain", "bias", "error")
    units = {name: "%" for table in tables.values() for name in table if any(word in name for word in percentages)}
    units |= {"wind_speed": "m/s", "power_density": "W/m²", "response_time": "s"}
    if not options.out:
        notes.assume(Code.GUST_FILES_NOT_WRITTEN)
    findings = Findings("Gusts in the record", values, tables, notes.assumptions, notes.warnings, units)
    if not options.out:
        return findings
    with atomic_write(Path(options.out), "gusts") as draft:
        write_csv(draft.path("gust_curve.csv"), pd.DataFrame(curve._asdict()))
        _plot(bursts, sweep, curve).savefig(draft.path("gusts.png"))
        publish(findings, draft)
    return findings
