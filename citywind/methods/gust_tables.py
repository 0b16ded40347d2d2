"""What the bursts of a record add up to: the sweep, the bins, the fitted curve and the models' errors."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import nnls

from citywind.physics.constants import AIR_DENSITY
from citywind.physics.gusts import HIGHEST_INTENSITY, GustCurve, excess_energy, excess_energy_2015, response_loss

_BIN_WIDTH = 10  # percent of turbulence intensity
_BURSTS_FOR_CUBIC = 20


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


def response_sweep(bursts: pd.DataFrame, times: list[int]) -> pd.DataFrame:
    """A row for each response time in s, with the means over the bursts."""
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


def turbulence_bins(bursts: pd.DataFrame) -> pd.DataFrame:
    """The bursts' means and their power in W/m², by class of T.I."""
    rows = []
    for lowest, group in _binned(bursts, 1):
        steady = _power(group, 0)
        gusty = _power(group, group["excess_energy_1s"])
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


def power_models(bursts: pd.DataFrame, curve: GustCurve) -> pd.DataFrame:
    """Ways to get the 1 s power from 10-minute statistics, each against the measured one."""
    intensity = bursts["turbulence_intensity_1s"]
    measured = bursts["excess_energy_1s"]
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


def fit_errors(bursts: pd.DataFrame, times: list[int]) -> pd.DataFrame:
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
