"""What each line chart shows."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TypeAlias

import numpy as np
import pandas as pd

from citywind.outputs.summary import RunSummary
from citywind.physics.energy import annual_energy, capacity_factor
from citywind.physics.gusts import GustCurve, excess_energy, excess_energy_2015

# Okabe and Ito's colour-blind-safe set.
LINE_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9")
Numbers: TypeAlias = Sequence[float] | np.ndarray | pd.Series


@dataclass(frozen=True)
class Chart:
    title: str
    x_label: str
    y_label: str
    lines: Mapping[str, tuple[Numbers, Numbers]]
    bands: dict[str, tuple[Numbers, Numbers]] = field(default_factory=dict)  # low and high y, by the name of a line
    is_logarithmic: bool = False


def counts_chart(counts: pd.DataFrame) -> Chart:
    """Viable sites against the threshold speed, from the table of counts."""
    methods = {"by building": "by_building", "by roof area": "by_roof_area"}
    return Chart(
        "Viable sites against the speed needed",
        "Mean wind needed (m/s)",
        "Sites, with P90 to P10 shaded",
        {name: (counts["threshold"], counts[column]) for name, column in methods.items()},
        {name: (counts[f"{column}_low"], counts[f"{column}_high"]) for name, column in methods.items()},
        is_logarithmic=True,
    )


def roof_area_chart(counts: pd.DataFrame, summary: RunSummary) -> Chart:
    """Hectares of viable roof against the threshold speed."""
    speeds = counts["threshold"].to_numpy()
    hectares = counts["by_roof_area"] * summary.settings.area_per_turbine / 1e4
    middles = (speeds[1:] + speeds[:-1]) / 2
    lines = {"roof area": (middles, -np.diff(hectares) / np.diff(speeds))}
    return Chart("Roof area by the wind above it", "Mean wind (m/s)", "Roof area (ha per m/s)", lines)


def profiles_chart(summary: RunSummary) -> Chart:
    """The wind against height over three districts of a run."""
    profiles = summary.profiles
    lines = {name: (speeds, profiles.height) for name, speeds in profiles.wind_speed.items()}
    return Chart("Wind against height", "Mean wind (m/s)", "Height above ground (m)", lines)


def turbulence_chart(summary: RunSummary) -> Chart:
    """T.I. against height over the median district, by each turbulence model."""
    profiles = summary.profiles
    heights = np.array(profiles.height)
    lines = {}
    for model, intensities in profiles.turbulence_intensity.items():
        shown = np.array(intensities) <= 100
        lines[model] = np.array(intensities)[shown], heights[shown]
    return Chart("Turbulence over the median district", "Turbulence intensity (%)", "Height above ground (m)", lines)


def response_chart(summary: RunSummary) -> Chart:
    """Excess energy against the turbine's response time."""
    times = np.unique(np.geomspace(1, 180, 60).round(1))
    typical = summary.maps.median_turbulence_intensity
    intensities = {f"typical cell, T.I. {typical:.0f}%": typical, "well above the roofs, T.I. 30%": 30}
    lines = {
        name: (times, excess_energy(value, times, summary.model.gust_curve)) for name, value in intensities.items()
    }
    return Chart("Gust energy against response time", "Turbine response time (s)", "Excess energy (%)", lines)


def gust_chart(fitted: GustCurve | None) -> Chart:
    """Excess energy against T.I., by the published fits and by a curve that was `fitted` to a record."""
    intensities = np.linspace(0, 70, 71)
    fits = {"fit to eight sites": excess_energy(intensities), "fit of 2015": excess_energy_2015(intensities).clip(0)}
    fits |= {"fit to this record": excess_energy(intensities, curve=fitted)} if fitted else {}
    lines = {name: (intensities, values) for name, values in fits.items()}
    return Chart("Gust energy against turbulence", "Turbulence intensity (%)", "Excess energy at 1 s (%)", lines)


def gust_curve_chart(summary: RunSummary) -> Chart:
    """Excess energy against T.I., with the curve that a run used."""
    return gust_chart(summary.model.gust_curve)


def capacity_chart(summary: RunSummary) -> Chart:
    """The capacity factor of a run's turbine against the mean wind."""
    curve = summary.model.turbine
    speeds = np.linspace(1, 8, 57)
    shape = np.dot(summary.rose["frequency"], summary.rose["weibull_k"])
    factors = 100 * capacity_factor(annual_energy(speeds, curve, shape), curve.rated_power).clip(0)
    return Chart(
        "What the turbine makes of the wind", "Mean wind (m/s)", "Capacity factor (%)", {curve.name: (speeds, factors)}
    )
