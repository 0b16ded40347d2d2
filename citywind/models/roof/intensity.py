"""Turbulence intensity under the roof model: its own, or that of a published model which the user has named."""

import numpy as np

from citywind.models.city import City
from citywind.models.interface import Hubs
from citywind.models.roof.constants import FITTED
from citywind.physics.boundary_layer import OPEN_FRICTION
from citywind.physics.turbulence import intensity_by
from citywind.physics.wakes import NO_SHELTER, Shelter, cup_intensity, large_eddy_intensity


def named_intensity(city: City, cells: np.ndarray, heights: np.ndarray, speeds: np.ndarray, model: str) -> np.ndarray:
    """In percent as (cell, sector), from each cell's roughness, one height in m for each, and `speeds` in m/s."""
    height = np.maximum(heights, 0.1).astype(np.float32)[:, None]
    return intensity_by(model, height, city.exposure(cells), city.latitude, lambda: np.maximum(speeds, 0.01))


def own_intensity(heights: np.ndarray, gusts_per_speed: np.ndarray, shelter: Shelter = NO_SHELTER) -> np.ndarray:
    """The roof model's T.I. in percent, as (place, sector).

    `gusts_per_speed` is the gusts as a share of open country's, divided by the speed as a share of the regional wind.
    """
    large_eddies = large_eddy_intensity(heights.astype(np.float32)[:, None], FITTED.gusts)
    friction = OPEN_FRICTION * gusts_per_speed
    return cup_intensity(friction, shelter, large_eddies, FITTED.gusts).astype(np.float32)


def point_intensity(
    city: City,
    hubs: Hubs,
    gusts_per_speed: np.ndarray,
    unsheltered: np.ndarray,
    shelter: Shelter,
    model: str | None,
) -> np.ndarray:
    """In percent as (hub, sector). Wakes raise a named model's T.I. by as much as they raise our own."""
    modelled = own_intensity(hubs.heights, gusts_per_speed, shelter)
    if (model := model or city.options.turbulence) is None:
        return modelled
    named = named_intensity(city, city.profiles.cell_at(hubs.x, hubs.y), hubs.heights, unsheltered, model)
    return named + np.maximum(modelled - own_intensity(hubs.heights, gusts_per_speed), 0)
