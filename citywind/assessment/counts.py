"""Viable sites against the threshold speed, by both of the paper's methods."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

ESTIMATES = ("", "_low", "_high")


def speed_bins(estimates: Sequence[np.ndarray], thresholds: Sequence[float]) -> np.ndarray:
    """How many of the thresholds each speed reaches."""
    speeds = np.asarray(estimates)
    bins = np.zeros(speeds.shape, np.uint16)
    limits = np.asarray(thresholds, speeds.dtype)
    # Comparing is several times quicker than searching. Limits are rounded up, so it is exact in single precision.
    for limit in np.where(limits < thresholds, np.nextafter(limits, np.inf), limits):
        bins += speeds >= limit
    return bins


def count_table(thresholds: Sequence[float], roof_turbines: np.ndarray, buildings: np.ndarray) -> pd.DataFrame:
    """The table of counts, from the turbines that fit the roof area and the buildings, each as (estimate, speed
    bin).
    """
    columns: dict[str, np.ndarray] = {}
    for method, tallies in ("by_roof_area", roof_turbines), ("by_building", buildings):
        at_or_above = np.floor(tallies[:, ::-1].cumsum(axis=1)[:, -2::-1] + 1e-6).astype(int)
        columns |= {method + estimate: counts for estimate, counts in zip(ESTIMATES, at_or_above, strict=True)}
    order = ["by_roof_area", "by_building", *(name for name in columns if name.endswith(ESTIMATES[1:]))]
    return pd.DataFrame({"threshold": thresholds, **{name: columns[name] for name in order}})
