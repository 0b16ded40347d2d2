"""The wind that enters a patch of the city, for a simulation of that patch."""

import numpy as np

from citywind.models.city import City
from citywind.models.roof.boundary_layer.building import boundary_layer_of
from citywind.models.roof.boundary_layer.stored import GUSTS, SPEED
from citywind.models.roof.local_wind import RoofScaleWind
from citywind.physics.boundary_layer import OPEN_FRICTION, at_heights, open_country_speed


def approaching_wind(
    city: City, sector: int, x: np.ndarray, y: np.ndarray, heights: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The boundary layer at the patch's upwind edge, times the regional wind and the hills' mean effect over it."""
    profiles = boundary_layer_of(city).profiles(sector, x.ravel(), y.ravel()).reshape(*x.shape, 2, -1)
    # The march ends a little beyond the data, so the edge may have to take the nearest line that it reached.
    line = next(line for line in profiles if np.isfinite(line).any())
    ratios = at_heights(np.nanmean(line, axis=0), heights)
    inner_x, inner_y = x[1:-1, 1:-1].ravel(), y[1:-1, 1:-1].ravel()
    wind = RoofScaleWind(city, (inner_x.min(), inner_y.min(), inner_x.max(), inner_y.max()))
    regional = np.array(
        [wind.regional_at(inner_x, inner_y, np.full(len(inner_x), height))[:, sector].mean() for height in heights]
    )
    return ratios[SPEED] * open_country_speed(heights) * regional, OPEN_FRICTION * ratios[GUSTS] * regional[-1]
