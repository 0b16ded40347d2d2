"""Fit the roof model to the simulations, and write its fitted.json: python calibration/fit.py DATA

It reads only the simulations and the discs whose role is `fitted`, and no measurement. It takes a few minutes.
"""

import json
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from cases import HUB, OPEN_AFTER, STREET, Case, Sample, sample_of
from disc_points import DiscPoints, DiscSample, disc_samples
from discs import DISCS
from layouts import FITTED
from scipy.optimize import least_squares, nnls
from stored import Simulation, read_simulations

from citywind.models.roof import constants
from citywind.models.roof.constants import Fitted
from citywind.physics import wakes
from citywind.physics.boundary_layer import OPEN_FRICTION, MarchConstants
from citywind.physics.uncertainty import P90, ErrorConstants, roof_error

START = Fitted(
    MarchConstants(1.5, 0.1, 1, 3, 3),
    wakes.WakeConstants(0.5, 3, 40, 0.08, 0.3, 0.02, 0.3, 1.5, 3, 0.5, 3, 0.8, 0.4, 0.01, 40, 0.4, 10, 0.05, 0.1),
    wakes.GustConstants(2, 2, 1, 0.2, 0.05, 55),
    ErrorConstants(0.05, 0.05, 0.1, 0.05),
)
FURTHEST = 2.5  # how far the logarithm of a constant may go from its start
COARSE_WEIGHT = 0.6
FRICTION_WEIGHT = 0.25  # a tenth too much friction takes about 0.025 of the wind aloft from the roofs
POINTS = 900  # of each case
SHARE_OF_HUBS = 0.3  # of a case's weight
DISC_WEIGHT = 0.5  # of each direction of a disc, so that a disc counts about as much as a layout at all its sizes
IN_RANGE = 0.8
Discs = list[tuple[list[DiscSample], np.ndarray]]
Samples = list[tuple[Case, Sample, np.ndarray]]


def cases_of(simulation: Simulation) -> list[Case]:
    """At its own size, and at the sizes of pixel and of building that users have."""
    if simulation.layout.is_fine:
        return [Case(simulation, 1, max(simulation.pixel, 1)), Case(simulation, 1, 2), Case(simulation, 1.6, 2.5)]
    return [Case(simulation, 1, simulation.pixel), Case(simulation, 0.8, 2)]


def improved(start: tuple, errors: Callable[[tuple], np.ndarray], now: tuple | None = None, **options) -> tuple:
    """The named tuple of constants with the least errors."""

    def residuals(logarithms: np.ndarray) -> np.ndarray:
        return errors(type(start)(*np.exp(logarithms).tolist()))

    def slopes(logarithms: np.ndarray) -> np.ndarray:
        here = residuals(logarithms)
        return np.column_stack([(residuals(logarithms + 0.01 * step) - here) / 0.01 for step in np.eye(len(start))])

    limits = np.log(start) - FURTHEST, np.log(start) + FURTHEST
    found = least_squares(residuals, np.log(now or start), slopes, limits, ftol=1e-4, max_nfev=20, **options)
    return type(start)(*np.exp(found.x).tolist())


def profile_errors(case: Case, trial: MarchConstants) -> np.ndarray:
    """Of the mean speeds over that aloft: in three strips behind open ground, or else in the whole with its drag."""
    simulation = case.simulation
    marched = case.march(trial)
    errors = []
    levels = np.arange(case.lowest, simulation.aloft + 1)
    width = simulation.buildings.shape[1] - OPEN_AFTER
    strips = (
        [slice(None)] if simulation.is_endless else [slice(end - 40, end) for end in (width - 80, width - 40, width)]
    )
    tall = np.maximum(simulation.buildings, simulation.trees)
    # Deep among the buildings no turbine stands, and the simulation's ground is too smooth.
    weights = np.where(levels < 0.8 * tall[tall > 0].mean(), 0.5, 1) / np.sqrt(len(levels) * len(strips))
    for cols in strips:
        ours = case.mean_speeds(marched, cols, levels)
        truth = np.nanmean(simulation.speed[:, cols], axis=(0, 1))[levels]
        errors.append((ours / ours[-1] - truth / truth[-1]) * weights)
    if simulation.is_endless:
        errors.append([FRICTION_WEIGHT * np.log(case.friction(marched, trial) / ours[-1] / simulation.friction)])
    return np.concatenate(errors) * (1 if simulation.layout.is_fine else COARSE_WEIGHT)


def weights_of(case: Case, sample: Sample, kinds: np.ndarray) -> np.ndarray:
    """Each case counts alike, whatever its number of hubs, and even if it has only trees."""
    per_hub = min(SHARE_OF_HUBS * POINTS / max((kinds == HUB).sum(), 1), 8)
    weights = np.select([kinds == HUB, kinds == STREET], [per_hub, 0.7], 1)
    return weights * POINTS / weights.sum() * (1 if case.simulation.layout.is_fine else COARSE_WEIGHT)


def softened(errors: np.ndarray, weights: np.ndarray, width: float) -> np.ndarray:
    """Residuals whose squares add up to the weighted absolute error, except within `width` of 0."""
    return np.sign(errors) * np.sqrt(weights * (np.hypot(errors, width) - width))


def speed_errors(samples: Samples, discs: Discs, trial: wakes.WakeConstants) -> np.ndarray:
    weighted = [(sample, weights_of(case, sample, kinds)) for case, sample, kinds in samples]
    weighted += [(sample, DISC_WEIGHT * np.where(kinds == HUB, 2, 1)) for sectors, kinds in discs for sample in sectors]
    return np.concatenate(
        [
            softened((sample.speed(trial) - sample.truth) / sample.truth.mean(), weights, 0.1)
            for sample, weights in weighted
        ]
    )


def fit_correlation(discs: Discs, fitted: Fitted) -> float:
    """The mean correlation between one hub's errors in two sectors, each as a share of its standard error."""
    scores = []
    for sectors, kinds in discs:
        by_sector = []
        for sample in sectors:
            unsheltered, shelter = sample.wind(fitted.wakes)
            error = roof_error(unsheltered, shelter.speed_ratio, sample.heights - sample.roofs, fitted.errors)
            by_sector.append(((unsheltered * shelter.speed_ratio - sample.truth) / error)[kinds == HUB])
        scores.append(by_sector - np.mean(by_sector))  # what a whole district shares is an error of its own
    between = np.corrcoef(np.hstack(scores))
    return max(float(between[np.triu_indices_from(between, 1)].mean()), 0.0)


def intensity_errors(case: Case, sample: Sample, wind: tuple, trial: wakes.GustConstants) -> np.ndarray:
    """As logarithms, since calm places matter most. Only wind from open ground brings a simulation large eddies."""
    unsheltered, shelter = wind
    large = wakes.large_eddy_intensity(sample.heights, trial) * (not case.simulation.is_endless)
    friction = OPEN_FRICTION * sample.gusts / unsheltered
    return np.log(wakes.cup_intensity(friction, shelter, large, trial) / np.maximum(sample.intensity, 1))


def fit_gusts(samples: Samples, fitted: Fitted) -> wakes.GustConstants:
    """To the fine simulations alone, since the coarse ones cannot show the turbulence near a roof."""
    fine = [(case, points, points.wind(fitted.wakes)) for case, points, _ in samples if case.simulation.layout.is_fine]
    weights = np.concatenate([weights_of(*sample) for sample in samples if sample[0].simulation.layout.is_fine])
    return improved(
        START.gusts,
        lambda trial: softened(np.concatenate([intensity_errors(*entry, trial) for entry in fine]), weights, 0.1),
    )


def fit_errors(samples: Samples, fitted: Fitted) -> ErrorConstants:
    """Their shape from all points over roofs, and their size so that 80% of the hubs lie within their range."""
    parts = []
    biases = []
    for case, sample, kinds in samples:
        unsheltered, shelter = sample.wind(fitted.wakes)
        errors = unsheltered * shelter.speed_ratio - sample.truth
        terms = [
            roof_error(unsheltered, shelter.speed_ratio, sample.heights - sample.roofs, ErrorConstants(*unit))
            for unit in np.eye(5)[:3]
        ]
        parts.append(
            np.array([*terms, np.abs(errors), kinds == HUB, weights_of(case, sample, kinds)])[:, kinds != STREET]
        )
        biases += [errors[kinds == HUB].sum() / sample.truth[kinds == HUB].sum()] if (kinds == HUB).any() else []
    *terms, errors, is_hub, weights = np.hstack(parts)
    sizes = nnls((terms * np.sqrt(weights)).T, errors * np.sqrt(weights))[0]
    sizes *= np.quantile(errors / (sizes @ terms), IN_RANGE, weights=weights * is_hub, method="inverted_cdf") / P90
    return ErrorConstants(*sizes.tolist(), float(np.sqrt(np.mean(np.square(biases)))))


def fit(simulations: list[Simulation], disc_points: list[DiscPoints]) -> Fitted:
    by_simulation = [cases_of(simulation) for simulation in simulations]
    march = improved(
        START.march, lambda trial: np.concatenate([profile_errors(cases[0], trial) for cases in by_simulation])
    )
    fitted = START._replace(march=march)
    for _ in range(2):  # the hubs move as the constants do
        samples = [(case, *sample_of(case, fitted, POINTS)) for cases in by_simulation for case in cases]
        discs = [disc_samples(points, fitted.wakes, POINTS) for points in disc_points]
        fitted = fitted._replace(wakes=improved(START.wakes, partial(speed_errors, samples, discs), fitted.wakes))
    fitted = fitted._replace(gusts=fit_gusts(samples, fitted), errors=fit_errors(samples, fitted))
    return fitted._replace(errors=fitted.errors._replace(sector_correlation=fit_correlation(discs, fitted)))


if __name__ == "__main__":
    best = fit(
        read_simulations(FITTED), [DiscPoints.read(Path(sys.argv[1]), disc) for disc in DISCS if disc.role == FITTED]
    )
    by_name = {name: float(f"{value:.3g}") for group in best for name, value in group._asdict().items()}
    Path(constants.__file__).with_name("fitted.json").write_text(json.dumps(by_name, indent=2) + "\n", encoding="utf-8")
    print(by_name)
