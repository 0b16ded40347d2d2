"""Measure-correlate-predict: a short record at the site, corrected by a long one nearby."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from citywind.disk import replacing
from citywind.errors import InputError
from citywind.inputs.files import File
from citywind.inputs.tables.text import read_text
from citywind.inputs.wind.records import Reading, Record
from citywind.inputs.wind.roses import rounding_step
from citywind.inputs.wind.sources import read_record
from citywind.messages import Message
from citywind.notices.codes import Code
from citywind.notices.notes import Notes
from citywind.outputs.csv_files import write_csv
from citywind.outputs.findings import Findings
from citywind.outputs.folder import check_writable
from citywind.physics.compass import sector_names, sector_of
from citywind.physics.correlation import linear_regression, variance_ratio
from citywind.settings.mcp import McpOptions
from citywind.settings.model import checked
from citywind.settings.signatures import takes

Fit = Callable[[np.ndarray, np.ndarray], tuple[float, float]]
_METHODS: dict[str, Fit] = {"variance-ratio": variance_ratio, "linear": linear_regression}
_LEAST_COVERAGE = 0.9
_FEWEST_PAIRS = 50
_FEWEST_IN_SECTOR = 20
_FOLDS = 6
_DAY = 86_400
_OWN_HEADER = "time,long_term_wind_speed"


def _time_step(record: Record, source: str) -> float:
    if record.step is None:
        raise InputError(f"{source} has fewer than two times. Give a longer record.")
    return record.step


def _averaged(record: Record, own_step: float, step: float) -> pd.DataFrame:
    """Speed and direction in each period that is nearly complete, indexed by the period's number."""
    angle = np.radians(record.directions)
    parts = {"time": record.times, "speed": record.speeds, "east": np.sin(angle), "north": np.cos(angle)}
    rows = pd.DataFrame(parts).dropna(subset=["time", "speed"]).drop_duplicates("time")
    periods = rows.groupby((rows["time"] // step).astype(int))
    means = periods.mean()[periods.size() >= _LEAST_COVERAGE * (step // own_step)]
    return means[["speed"]].assign(direction=np.degrees(np.arctan2(means["east"], means["north"])).round(6) % 360)


def _lines(pairs: pd.DataFrame, fit: Fit, sectors: int) -> np.ndarray:
    """Slope and offset per sector, and last for all. A sector with few pairs takes the line for all."""
    overall = fit(pairs["reference"].to_numpy(), pairs["site"].to_numpy())
    lines = np.full((sectors + 1, 2), overall)
    for sector, group in pairs.groupby("sector"):
        if sector < sectors and len(group) >= _FEWEST_IN_SECTOR and group["reference"].nunique() > 1:
            lines[sector] = fit(group["reference"].to_numpy(), group["site"].to_numpy())
    return lines


def _predict(rows: pd.DataFrame, lines: np.ndarray) -> np.ndarray:
    slope, offset = lines[rows["sector"].to_numpy()].T
    return np.maximum(slope * rows["reference"].to_numpy() + offset, 0)


def _cross_validated(pairs: pd.DataFrame, fit: Fit, sectors: int) -> dict[str, float]:
    """The errors on held-out stretches of time. Single hours would flatter the fit, as neighbouring hours are alike."""
    folds = np.arange(len(pairs)) * _FOLDS // len(pairs)
    errors = [
        _predict(pairs[folds == fold], _lines(pairs[folds != fold], fit, sectors))
        - pairs["site"][folds == fold].to_numpy()
        for fold in range(_FOLDS)
    ]
    return {
        "bias": float(np.concatenate(errors).mean()),
        "root_mean_square_error": float(np.sqrt((np.concatenate(errors) ** 2).mean())),
        "error_of_the_mean": float(np.sqrt(np.mean([error.mean() ** 2 for error in errors]))),
    }


def _veers(pairs: pd.DataFrame, sectors: int, rounding: float) -> np.ndarray:
    """The site's mean turn from the reference in each sector, in the steps that the reference is rounded to."""
    turn = np.radians(pairs["site_direction"] - pairs["direction"])
    sine, cosine = (np.bincount(pairs["sector"], np.nan_to_num(part(turn)), sectors + 1) for part in (np.sin, np.cos))
    return np.round(np.degrees(np.arctan2(sine, cosine)) / rounding) * rounding


def _check_destination(path: Path) -> None:
    if path.is_dir() or (path.exists() and not read_text(File(path), 100).startswith(_OWN_HEADER)):
        raise InputError(
            Message(
                "{path} exists, and is not a record that citywind wrote. Name a new CSV file as {--out}.", path=path
            )
        )
    check_writable(path.absolute().parent, command=None)


def _read_pair(site: str, reference: str, options: McpOptions, notes: Notes) -> tuple[Record, Record]:
    shared: dict[str, Any] = {"with_times": True, "date_order": options.date_order, "notes": notes}
    site_reading = Reading(options.speed_column, options.direction_column, options.wind_unit, **shared)
    columns = options.reference_speed_column, options.reference_direction_column
    other = Reading(*columns, lonlat=options.reference_at, setting_prefix="reference_", **shared)
    short = read_record(site, site_reading)
    long = read_record(reference, other)
    if short.utc_offset is not None and long.utc_offset is not None and short.times is not None:
        short = replace(short, times=short.times + 3600 * (long.utc_offset - short.utc_offset))
    return short, long


@takes(McpOptions)
def mcp(site: str | Path, reference: str | Path, **settings: Any) -> Findings:
    """Correct a site's short record to the long term. With `out`, the long-term record is written.

    Parameters
    ----------
    site
        The short record, measured at the site.
    reference
        A long record nearby that overlaps it.
    **settings

    Returns
    -------
    `Findings`, with the tables `methods` and `sectors`.

    Source
    ------
    Best et al. (2008), part 1, section 6.2.

    Examples
    --------
    >>> mcp("data/mast.csv", "data/station.csv", sectors=4)["shared_days"]
    300.0
    """
    options = checked(McpOptions, settings)
    notes = Notes()
    sources = (str(site), str(reference))
    if options.out:
        _check_destination(Path(options.out).expanduser())
    records = _read_pair(*sources, options, notes)
    count = options.sectors
    steps = [_time_step(record, source) for record, source in zip(records, sources, strict=True)]
    step = max(steps)
    short, long = (_averaged(record, record_step, step) for record, record_step in zip(records, steps, strict=True))
    long = long.rename(columns={"speed": "reference"})
    long["sector"] = np.where(long["direction"].isna(), count, sector_of(long["direction"].fillna(0).to_numpy(), count))
    pairs = long.join(short.rename(columns={"speed": "site", "direction": "site_direction"}), how="inner")
    if len(pairs) < _FEWEST_PAIRS or pairs["reference"].nunique() < 3:
        spans = [
            " to ".join(map(str, pd.to_datetime(part.index[[0, -1]] * step, unit="s").date)) if len(part) else "nothing"
            for part in (short, long)
        ]
        raise InputError(
            f"{site} covers {spans[0]}, and {reference} {spans[1]}. They share {len(pairs)} periods of varying wind, "
            f"and {_FEWEST_PAIRS} are needed. Give a reference that overlaps the site's record."
        )

    lines = {name: _lines(pairs, fit, count) for name, fit in _METHODS.items()}
    methods = pd.DataFrame(
        {
            "method": name,
            "long_term_wind_speed": _predict(long, lines[name]).mean(),
            **_cross_validated(pairs, fit, count),
        }
        for name, fit in _METHODS.items()
    )
    chosen = methods.set_index("method").loc[options.method]
    correlation = pairs["site"].corr(pairs["reference"])
    height = options.wind_height or records[0].height
    values = {
        "method": options.method,
        "height": height,
        "measured_wind_speed": pairs["site"].mean(),
        "long_term_wind_speed": chosen["long_term_wind_speed"],
        "error_of_the_mean": chosen["error_of_the_mean"],
        "correlation": correlation,
        "shared_days": len(pairs) * step / _DAY,
        "reference_years": len(long) * step / _DAY / 365.25,
    }
    veers = _veers(pairs, count, rounding_step(long["direction"].to_numpy()) or 0.1)
    sectors = pd.DataFrame(
        {"sector": sector_names(count), "pairs": np.bincount(pairs["sector"], minlength=count + 1)[:count]}
    )
    sectors = sectors.assign(
        slope=lines[options.method][:count, 0], offset=lines[options.method][:count, 1], veer=veers[:count]
    )
    notes.assume(Code.RECORDS_AVERAGED, minutes=step / 60)
    notes.assume(Code.CROSS_VALIDATED, folds=_FOLDS)
    for is_so, code in (
        (values["shared_days"] < 90, Code.SHORT_OVERLAP),
        (not correlation >= 0.7, Code.POOR_CORRELATION),
        (long["direction"].isna().all(), Code.REFERENCE_WITHOUT_DIRECTIONS),
        (not height, Code.SITE_HEIGHT_UNKNOWN),
    ):
        if is_so:
            notes.warn(code)
    if options.out:
        record = {
            "time": pd.to_datetime(long.index * step, unit="s"),
            f"long_term_wind_speed{f'_{height:g}m' if height else ''} (m/s)": _predict(
                long, lines[options.method]
            ).round(3),
            "wind_direction (deg)": ((long["direction"] + veers[long["sector"]]) % 360).round(1).to_numpy(),
        }
        (path := Path(options.out).expanduser()).parent.mkdir(parents=True, exist_ok=True)
        with replacing(path) as partial:
            write_csv(partial, pd.DataFrame(record))
        notes.assume(Code.HOW_TO_USE_LONG_TERM_RECORD, out=options.out)
    units = {
        name: "m/s"
        for name in (*values, *methods, "offset")
        if any(word in name for word in ("speed", "error", "bias", "offset"))
    }
    tables = {"methods": methods, "sectors": sectors}
    return Findings(
        "The site's long-term wind",
        values,
        tables,
        notes.assumptions,
        notes.warnings,
        units | {"height": "m", "veer": "°"},
    )
