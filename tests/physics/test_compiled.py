"""Each compiled loop agrees with the plain numpy that a reader follows."""

import numpy as np
import pytest
from scipy.ndimage import map_coordinates

from citywind.models.roof.boundary_layer import marching
from citywind.models.roof.boundary_layer.obstacles import CHANNELS, line_weights
from citywind.models.roof.constants import FITTED
from citywind.physics import boundary_layer, wakes
from citywind.physics.boundary_layer import LAYERS, Air
from citywind.physics.compiled import interpolation, march
from citywind.physics.compiled import wakes as compiled_wakes
from citywind.physics.compiled.jit import in_single_precision

pytestmark = pytest.mark.parametrize("seed", range(4))


def test_the_march(seed):
    random, columns = np.random.default_rng(seed), 11
    is_built = np.arange(LAYERS)[:, None] < random.integers(0, 12, columns)
    drag, roofs = (scale * random.random((LAYERS, columns)) * is_built for scale in (0.05, 0.1))
    ground, length = boundary_layer.ground_drag(random.uniform(0.001, 0.3, columns)), random.uniform(20, 400, columns)
    is_active, plain = random.random(columns) < 0.8, boundary_layer.open_country(columns)
    compiled, forcing = np.array(plain, np.float32), np.vstack([drag, roofs, ground], dtype=np.float32)
    for _ in range(6):
        plain = boundary_layer.march_step(plain, drag, roofs, ground, length, FITTED.march)
        plain = boundary_layer.spread_sideways(plain, is_active)
        march.march_step(*compiled, forcing, length.astype(np.float32), in_single_precision(FITTED.march))
        for field in compiled:
            march.spread_sideways(field, is_active)
    np.testing.assert_allclose(compiled, Air(*plain), rtol=2e-4)


def test_the_wakes(seed):
    random, count = np.random.default_rng(seed), 50
    shape = len(wakes.DISTANCES), 3, count
    heights = random.uniform(3, 40, shape) * (random.random(shape) < 0.4)
    moments = heights, heights**2, heights**3, heights**2 * random.uniform(0, 5, shape)
    patches = np.stack([moment.mean(axis=1) for moment in moments], axis=1, dtype=np.float32)
    grounds, roofs = (random.uniform(0, top, count).astype(np.float32) for top in (5, 30))
    roofs[::3] = 0
    hubs = roofs + random.uniform(0, 20, (2, count)).astype(np.float32)
    work, found = np.empty((compiled_wakes.WORK_ROWS, count), np.float32), np.empty((3, 2, count), np.float32)
    compiled_wakes.shelter(patches, grounds, roofs, hubs, in_single_precision(FITTED.wakes), work, found)
    for layer, heights_of_layer in enumerate(hubs):
        np.testing.assert_allclose(
            found[:, layer], wakes.shelter(patches, grounds, roofs, heights_of_layer, FITTED.wakes), atol=2e-3
        )


@pytest.mark.parametrize(("read", "axes"), [(interpolation.bilinear, 2), (interpolation.trilinear, 3)])
def test_interpolation(seed, read, axes):
    random = np.random.default_rng(seed)
    table, places = random.random((5,) * axes + (3,), np.float32), 4 * random.random((axes, 40))
    plain = [map_coordinates(table[..., value], places, order=1) for value in range(3)]
    np.testing.assert_allclose(read(table, *places).T, plain, atol=1e-5)


def test_the_forcing_of_the_march(seed):
    random, layers = np.random.default_rng(seed), 5
    nodes = random.uniform(0.01, 1, (6, 6, 1 + layers * CHANNELS)).astype(np.float32)
    (rows, cols), weights, constants = 5 * random.random((2, 3, 4)), line_weights(12)[seed], FITTED.march
    between = np.dstack([map_coordinates(layer, [rows, cols], order=1) for layer in np.moveaxis(nodes, -1, 0)])
    plain = marching.forcing_of(between[..., 1:].reshape(3, 4, layers, CHANNELS), between[..., 0], weights, constants)
    compiled = np.zeros((3, 2 * LAYERS + 1, 4), np.float32)
    marching._fill_forcing(compiled, nodes, rows, cols, marching._drag_weights(weights, constants))
    np.testing.assert_allclose(compiled.swapaxes(1, 2), plain, atol=1e-5)
