"""Asking a model for each building's best spot under every option, within the limits."""

import numpy as np

from citywind.assessment.limits import Limits
from citywind.assessment.site_wind import mast_height
from citywind.grid import Grid
from citywind.inputs.turbines.options import Option
from citywind.models.interface import RoofWind, Siting, WindModel
from citywind.models.sites import NO_LIMITS
from citywind.physics.energy_tables import energy_tables
from citywind.store.surface_tiles import BUILDING, STEPS_PER_METRE
from citywind.surface.building_labels import BuildingLabels


def allowed_pixels(buildings: BuildingLabels, limits: Limits, option: Option, masts: np.ndarray) -> np.ndarray:
    """Whether the limits allow the option on each pixel of the window. `masts` has one for each labelled building."""
    if not limits.are_set:
        return NO_LIMITS
    window = buildings.window
    is_allowed = np.zeros(window.shape, bool)
    is_allowed[buildings.inner] = True
    rows, cols = np.nonzero(is_allowed & (buildings.labels > 0) & (buildings.surface.classes == BUILDING))
    labelled = buildings.labels[rows, cols] - 1
    heights = buildings.surface.heights_2cm[rows, cols] / STEPS_PER_METRE + masts[labelled]
    is_allowed[rows, cols] = limits.allow(option, window.x[cols], window.y[rows], heights, buildings.near[labelled])
    return is_allowed


def search_roofs(
    model: WindModel, tile: Grid, buildings: BuildingLabels, options: list[Option], limits: Limits, terraces: np.ndarray
) -> RoofWind:
    """The wind over a tile's roofs, with a `Sited` for each option. `terraces` are keys of buildings."""
    is_house = np.isin(buildings.near, terraces) & model.knows_terraces
    usual_masts = np.where(is_house, limits.settings.small_mast, mast_height(buildings.areas, limits.settings))
    sitings = []
    for option in options:
        masts = np.full(len(buildings.areas), option.mast) if option.mast else usual_masts
        energies = energy_tables(model.city.rose.weibull_shape, option.curve)
        sitings.append(
            Siting(masts, energies, option.curve.rotor_diameter, allowed_pixels(buildings, limits, option, masts))
        )
    return model.roof_wind(tile, buildings, limits.settings.roof_mast, sitings)
