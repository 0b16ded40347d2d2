"""Two passes over the lattice: what stands at each node, and then what is taken to stand where the data end."""

import math
from dataclasses import dataclass

import numpy as np

from citywind.grid import Grid, buffer, overlap
from citywind.models.roof.boundary_layer.obstacles import CHANNELS, COVER, FOLIAGE, obstacle_profiles, pixels_around
from citywind.models.roof.boundary_layer.surroundings import (
    GUESS_REACH,
    LandCover,
    ground_roughness,
    land_obstacles,
    typical_obstacles,
    unseen_woods,
    window_means,
)
from citywind.models.roof.constants import FITTED
from citywind.physics.boundary_layer import LAYERS, ground_drag
from citywind.physics.constants import OPEN_ROUGHNESS
from citywind.store.blocks import BlockStore
from citywind.store.surface_tiles import SurfaceTiles

MARGIN = 600.0  # m around the data, in which the march is made node by node
_WOOD_WINDOW = 2  # nodes: the deviation of the window in which the surface must be bare, for a wood to be added


@dataclass(frozen=True)
class DragMap:
    """In both stores, a node's first value is followed by its obstacles, as layer × channel."""

    measured: BlockStore  # first comes the share of the ground that has data
    filled: BlockStore  # first comes the ground's drag coefficient, which is 0 beyond the margin


def as_profiles(values: np.ndarray) -> np.ndarray:
    """A store's obstacles, with the last axis replaced by (layer, channel). Empty layers at the top are left out."""
    count = max(-(-(values.shape[-1] - 1) // CHANNELS), 1)
    profiles = np.zeros((*values.shape[:-1], count * CHANNELS), np.float32)
    profiles[..., : values.shape[-1] - 1] = values[..., 1:]
    return profiles.reshape(*values.shape[:-1], count, CHANNELS)


def _joined(first: np.ndarray, profiles: np.ndarray) -> np.ndarray:
    return np.dstack([first, profiles.reshape(*first.shape, -1)])


def measure_block(drag: DragMap, surface: SurfaceTiles, block: Grid) -> None:
    """Stores what stands at each node of one block."""
    pixel = surface.grid.pixel
    # A block may be far larger than a small town.
    near = block.part(overlap(block.bounds, buffer(surface.grid.bounds, 2 * block.pixel)) or block.bounds)
    known, obstacles = obstacle_profiles(
        surface.read(pixels_around(near, pixel), with_terrain=False), near, pixel, FITTED.march.foliage_edge
    )
    if known.any():
        measured = _joined(known, obstacles)
        whole = np.zeros((*block.shape, measured.shape[2]), np.float32)
        whole[near.slices_in(block)] = measured
        drag.measured.write(block, whole)


def _distance_to_data(known: np.ndarray, rim: int, spacing: float) -> np.ndarray:
    """In m, for the nodes inside the rim. It is exact as far as the rim is wide."""
    squares = np.where(known > 0, 0, np.inf)
    for _ in range(2):
        rows = len(squares) - 2 * rim
        squares = np.min([squares[start : start + rows] + (start - rim) ** 2 for start in range(2 * rim + 1)], axis=0).T
    return np.sqrt(squares) * spacing


def fill_block(drag: DragMap, land: LandCover | None, city_extends: float, block: Grid) -> None:
    """Stores one block with its gaps filled: by the land cover, or else by the average of the city near by."""
    rim = math.ceil(MARGIN / block.pixel)
    known_around = drag.measured.read(block.padded(rim), 1)[..., 0]
    if not known_around.any():
        return
    distance = _distance_to_data(known_around, rim, block.pixel)
    unknown = 1 - known_around[rim:-rim, rim:-rim]
    obstacles = as_profiles(drag.measured.read(block, 1 + LAYERS * CHANNELS))
    roughness = np.full(block.shape, OPEN_ROUGHNESS)
    if land:
        shares = land.at(*block.centres())
        reach = 3 * _WOOD_WINDOW
        around = as_profiles(drag.measured.read(block.padded(reach)))
        cover = window_means((around[..., COVER] + around[..., FOLIAGE]).max(axis=-1), reach, _WOOD_WINDOW)
        obstacles += land_obstacles(
            unknown[..., None] * shares + (1 - unknown[..., None]) * unseen_woods(shares, cover)
        )
        roughness = ground_roughness(shares)
        unknown = unknown * np.maximum(1 - shares.sum(axis=-1), 0)
    if (guessed := unknown * np.clip((city_extends - distance) / block.pixel, 0, 1)).any():
        reach = math.ceil(GUESS_REACH / block.pixel)
        around = drag.measured.read(block.padded(reach))
        typical = typical_obstacles(around[..., 0], as_profiles(around), reach, block.pixel)
        obstacles[:, :, : typical.shape[2]] += guessed[..., None, None] * typical
    is_near = distance <= MARGIN
    drag.filled.write(block, _joined(ground_drag(roughness) * is_near, obstacles * is_near[..., None, None]))
