"""From a stream of samples to the statistics of each 10-minute burst."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np
import pandas as pd
from scipy.ndimage import median_filter

from citywind.errors import InputError
from citywind.inputs.wind.sonic import Samples
from citywind.notices.codes import Code
from citywind.notices.notes import Notes
from citywind.physics.gusts import BURST_SECONDS, burst_statistics

LEAST_COVERAGE = 0.9
_SPIKE_WINDOW = 7  # samples: finds spikes of up to three in a row
_SPIKE_DEVIATIONS = 6.0  # robust standard deviations
_SMALLEST_SPIKE = 3.0  # m/s
_CLOCK_SLACK = 1e-4  # s


def _bursts(stream: Iterable[Samples]) -> Iterator[tuple[float, Samples]]:
    """Each burst's start and samples. Bursts follow on from the first sample, and start afresh after a long gap."""
    start = None
    held = np.empty((3, 0))
    for samples in stream:
        held = np.concatenate([held, samples], axis=1)
        while held.shape[1]:
            start = held[0, 0] if start is None or held[0, 0] >= start + BURST_SECONDS - _CLOCK_SLACK else start
            end = np.searchsorted(held[0], start + BURST_SECONDS - _CLOCK_SLACK)
            if end == held.shape[1]:
                break
            yield start, Samples(*held[:, :end])
            start = start + BURST_SECONDS
            held = held[:, end:]
    if start is not None and held.shape[1]:
        yield start, Samples(*held)


def _is_spike(values: np.ndarray) -> np.ndarray:
    deviation = 1.4826 * np.median(np.abs(values - np.median(values)))
    jump = np.abs(values - median_filter(values, _SPIKE_WINDOW, mode="mirror"))
    return jump > max(_SPIKE_DEVIATIONS * deviation, _SMALLEST_SPIKE)


def _each_second(start: float, samples: Samples) -> tuple[np.ndarray, np.ndarray, int]:
    """The components averaged to 1 Hz, NaN where there is no good sample, and the number of spikes left out."""
    times, u, v = (column[np.isfinite(samples.u)] for column in samples)
    is_selected = ~(_is_spike(u) | _is_spike(v)) if len(u) else np.zeros(0, bool)
    seconds = (times[is_selected] - start + _CLOCK_SLACK).astype(int)
    counts = np.bincount(seconds, minlength=BURST_SECONDS)
    u, v = (
        np.bincount(seconds, part[is_selected], BURST_SECONDS) / np.where(counts, counts, np.nan) for part in (u, v)
    )
    return u, v, int((~is_selected).sum())


def burst_table(stream: Iterable[Samples], response_times: Sequence[int], notes: Notes) -> pd.DataFrame:
    """A row per burst: its start in seconds, its speed, and T.I. and EEC at each response time, of which 1 is first."""
    rows = []
    spikes = 0
    short = 0
    slowest = 1.0
    for start, samples in _bursts(stream):
        u, v, found = _each_second(start, samples)
        step = max(float(np.median(np.diff(samples.times))), 1.0) if len(samples.times) >= 10 else 1.0
        spikes += found
        if np.isfinite(u).sum() < LEAST_COVERAGE * BURST_SECONDS / step:
            short += 1
            continue
        slowest = max(slowest, step)
        statistics = np.array([burst_statistics(u, v, time) for time in response_times])
        rows.append(np.concatenate([[start, statistics[0, 0]], statistics[:, 1:].ravel()]))
    names = [f"{name}_{time}s" for time in response_times for name in ("turbulence_intensity", "excess_energy")]
    table = pd.DataFrame(rows, columns=["start", "wind_speed", *names], dtype=float).dropna()
    if table.empty:
        raise InputError(
            f"The record has no 10 minutes of wind in which {LEAST_COVERAGE:.0%} of the seconds have data. "
            "It must be longer, and sampled at least once a minute."
        )
    if spikes:
        notes.assume(Code.SPIKES_LEFT_OUT, spikes=spikes)
    if short:
        notes.assume(Code.SHORT_BURSTS_LEFT_OUT, short=short, least_coverage=LEAST_COVERAGE)
    if slowest > 1.01:
        notes.warn(Code.SLOW_SAMPLING, slowest=slowest)
    return table
