"""The hills' effect on the wind, as a factor at each node of the terrain, height and sector."""

import math
import threading
from collections.abc import Callable
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from citywind.array_files import cached_array
from citywind.grid import Bounds, Grid
from citywind.models.city import City
from citywind.physics.arrays import nearest_known, shifted
from citywind.physics.compass import sector_centres, upwind_steps
from citywind.physics.hills import EDGE_SPREAD, FASTEST, HILL_LEVELS, SLOWEST, STEEPEST, separation, speed_up_spectra
from citywind.store.terrain import HILL_REACH, SPACING, Terrain

_CREST_DISTANCES = 50 * 2 ** (np.arange(9) / 2)  # m upwind
_CELLS_AT_A_TIME = 12_000.0  # m along each side
_STEPS = 4096  # whole numbers in a Δu/U of 1
_MOST = 7.9  # the greatest Δu/U that 16 bits of those steps hold
_making_spectra = threading.Lock()  # or every worker would make them at once


class Hills(NamedTuple):
    """`factors` is (row, col, one of HILL_LEVELS, sector), and `steep` the share that is past the theory's range."""

    grid: Grid
    factors: np.ndarray
    steep: np.ndarray


@lru_cache(maxsize=2)
def _kernels(spacing: float) -> np.ndarray:
    """The response to a bump at one node. It is cut off at the reach, so that no window's edge can show."""
    reach = math.ceil(HILL_REACH / spacing)
    size = 4 * reach
    offsets = np.arange(-reach, reach + 1)
    east, north = 2 * np.pi * np.fft.rfftfreq(size, spacing), -2 * np.pi * np.fft.fftfreq(size, spacing)[:, None]
    taper = np.sin(np.pi / 2 * np.clip(2 - 2 * np.hypot(offsets, offsets[:, None]) / reach, 0, 1)) ** 2
    kernels = taper * [np.fft.irfft2(parts)[:, offsets[:, None], offsets] for parts in speed_up_spectra(east, north)]
    # Level ground must have no effect, at any altitude.
    return kernels - taper * kernels.sum(axis=(-2, -1), keepdims=True) / taper.sum()


@lru_cache(maxsize=2)
def _spectra(spacing: float, size: int) -> np.ndarray:
    kernels = _kernels(spacing)
    offsets = np.arange(kernels.shape[-1]) - kernels.shape[-1] // 2
    wrapped = np.zeros((3, size, size))
    spectra = []
    for parts in kernels:
        wrapped[:, offsets[:, None], offsets] = parts
        spectra.append(np.fft.rfft2(wrapped).real)
    return np.array(spectra)


def _responses(ground: np.ndarray, spacing: float, reach: int) -> np.ndarray:
    """Δu/U in steps, as (row, col, level, part)."""
    size = 64 * math.ceil(max(ground.shape) / 64)
    rows, cols = (slice(reach, side - reach) for side in ground.shape)
    waves = np.fft.rfft2(ground - ground.mean(), (size, size))
    parts = np.empty((rows.stop - reach, cols.stop - reach, len(HILL_LEVELS), 3), np.float32)
    with _making_spectra:
        by_level = _spectra(spacing, size)
    for level, spectra in enumerate(by_level):
        response = np.fft.irfft(np.fft.ifft(waves * spectra, axis=1)[:, rows], size)[..., cols]
        # Rounding hides the transform's own, which depends on the window.
        parts[:, :, level] = np.moveaxis(response.round(4), 0, -1)
    return np.rint(np.clip(parts, -_MOST, _MOST) * _STEPS).astype(np.int16)


def _speed_ups(responses: np.ndarray, sectors: int) -> np.ndarray:
    sine, cosine = (wave(np.radians(sector_centres(sectors))) for wave in (np.sin, np.cos))
    weights = np.array([sine**2, 2 * sine * cosine, cosine**2])
    # Few enough digits that the sum is exact, in whatever order it is taken.
    sums = responses.reshape(-1, 3).astype(np.float32) @ np.rint(weights * 256).astype(np.float32)
    return sums.reshape(*responses.shape[:-1], sectors) / (_STEPS * 256)


def _apply_separation(factors: np.ndarray, ground: np.ndarray, spacing: float, reach: int) -> None:
    here = ground[reach:-reach, reach:-reach]
    heights = HILL_LEVELS.astype(np.float32)
    gentlest = STEEPEST - EDGE_SPREAD / 2
    for sector, (down, right) in enumerate(upwind_steps(factors.shape[-1]) / spacing):
        rises = np.array([shifted(ground, reach, far * down, far * right) - here for far in _CREST_DISTANCES])
        per_metre = (1 / _CREST_DISTANCES).astype(np.float32)[:, None, None]
        in_lee = ((rises - heights[0]) * per_metre).max(axis=0) > gentlest
        horizon = ((rises[:, in_lee, None] - heights) * per_metre).max(axis=0)
        factors[in_lee, :, sector] = np.maximum(factors[in_lee, :, sector] * separation(horizon), SLOWEST)


def hills_over(
    read: Callable[[Grid], np.ndarray], nodes: Grid, sectors: int, cache_file: Path | None = None
) -> Hills | None:
    """`read` gives altitudes on any window of the nodes' grid. None if the ground is level or unknown.

    The slow part is left in `cache_file`, for the next run.
    """
    reach = math.ceil(HILL_REACH / nodes.pixel)
    ground = read(nodes.padded(reach))
    if np.isnan(ground).all() or np.nanmax(ground) == np.nanmin(ground):
        return None
    if np.isnan(ground).any():
        ground = nearest_known(read(nodes.padded(2 * reach)))[reach:-reach, reach:-reach]
    responses = cached_array(cache_file, lambda: _responses(ground, nodes.pixel, reach))
    factors = np.clip(1 + _speed_ups(responses, sectors), SLOWEST, FASTEST)
    slope = np.hypot(*np.gradient(ground, nodes.pixel))
    if slope.max() > (STEEPEST - EDGE_SPREAD / 2) / 2:
        _apply_separation(factors, ground.astype(np.float32), nodes.pixel, reach)
    return Hills(nodes, factors, slope[reach:-reach, reach:-reach] > STEEPEST)


def hill_cache(city: City, subject: str, bounds: Bounds) -> Path | None:
    """The file in which a run keeps the hills within `bounds`, for the "cells" or for the "roofs"."""
    edges = "_".join(f"{edge:.0f}" for edge in bounds)
    return city.cache.folder("hills") / f"{subject}_{edges}.npy" if city.cache else None


def hills_at_nodes(terrain: Terrain, bounds: Bounds, sectors: int, cache_file: Path | None) -> Hills | None:
    """The hills' effect at the terrain's own nodes around `bounds`. None if the ground is level."""
    return hills_over(terrain.read, terrain.lattice.part(bounds).padded(1), sectors, cache_file)


def _cell_means(values: np.ndarray, nodes: Grid, cells: Grid) -> np.ndarray:
    """The mean of the nodes' values over each cell. A node counts by its overlap with the cell."""
    for axis, (inner, outer) in enumerate([(nodes.y, cells.y), (nodes.x, cells.x)]):
        shares = np.clip(
            (nodes.pixel + cells.pixel) / 2 - np.abs(outer[:, None] - inner), 0, min(nodes.pixel, cells.pixel)
        )
        # In double precision, or the last digit would depend on how many threads the product has.
        values = np.moveaxis(np.tensordot(shares / shares.sum(axis=1, keepdims=True), values, (1, axis)), 0, axis)
    return values


def hills_in_cells(terrain: Terrain, cells: Grid, sectors: int, cache_file: Path | None = None) -> Hills | None:
    """The hills' mean effect in each cell. Coarser nodes are enough for that."""
    if not terrain.files():
        return None
    merged = min(max(int(cells.pixel / 100), 1), 4)

    def read(window: Grid) -> np.ndarray:
        altitudes = terrain.read(window.subdivided(merged))
        return altitudes.reshape(window.rows, merged, window.cols, merged).mean(axis=(1, 3))

    lattice = terrain.lattice.with_pixel(merged * SPACING)

    def means() -> np.ndarray:
        hills = np.zeros(cells.shape, [("factors", np.float32, (len(HILL_LEVELS), sectors)), ("steep", float)])
        hills["factors"] = 1
        for block in cells.tiles(math.ceil(_CELLS_AT_A_TIME / cells.pixel)):
            if found := hills_over(read, lattice.part(block.bounds), sectors):
                for name, part in ("factors", found.factors), ("steep", found.steep):
                    hills[name][block.slices_in(cells)] = _cell_means(part, found.grid, block)
        return hills

    hills = cached_array(cache_file, means)
    return Hills(cells, hills["factors"], hills["steep"])
