"""What the surface does not show: the land cover, and the city that goes on beyond the data's edge."""

from typing import NamedTuple, Self

import numpy as np

from citywind.grid import Bounds, Grid, buffer, fetch_margin, overlap
from citywind.models.roof.boundary_layer.obstacles import CHANNELS, COVER, FOLIAGE, LINES
from citywind.physics.boundary_layer import DEPTHS, EDGES, LAYERS, TRUNK_SHARE
from citywind.physics.compiled.interpolation import bilinear
from citywind.physics.constants import OPEN_ROUGHNESS
from citywind.physics.land_use import BUILT_CLASSES, LAND_CLASSES, WOODED_CLASSES
from citywind.physics.roughness import SPARSEST

GUESS_WIDTH = 600.0  # m: the deviation of the window whose mean stands for the city beyond the edge
GUESS_REACH = 3 * GUESS_WIDTH
_BUILT_COVER = 0.3  # our assumption for a built-up class of land cover, since its table gives no plan area


def _class_profile(name: str) -> np.ndarray:
    land = LAND_CLASSES[name]
    profile = np.zeros((LAYERS, CHANNELS))
    below_top, below_crown = (
        np.clip(share * land.canopy_height - EDGES[:-1], 0, DEPTHS) / DEPTHS for share in (1, TRUNK_SHARE)
    )
    if name in BUILT_CLASSES:
        profile[:, :COVER] = np.outer(below_top, np.hypot(*LINES.T)) * land.frontal_area_density / land.canopy_height
        profile[:, COVER] = _BUILT_COVER * below_top
    profile[:, FOLIAGE] = (below_top - below_crown) * (name in WOODED_CLASSES)
    return profile


_PROFILES = np.array([_class_profile(name) for name in LAND_CLASSES], np.float32)
_IS_WOODED, _IS_TALL = (
    np.array([name in names for name in LAND_CLASSES]) for names in (WOODED_CLASSES, WOODED_CLASSES + BUILT_CLASSES)
)
# Tall classes act through their drag, and the ground between is open country.
_LOG_ROUGHNESS = np.log([land.roughness_length / OPEN_ROUGHNESS for land in LAND_CLASSES.values()]) * ~_IS_TALL


class LandCover(NamedTuple):
    """Each of LAND_CLASSES' share of each cell of a grid, as (row, col, class)."""

    grid: Grid
    shares: np.ndarray

    @classmethod
    def of(cls, fractions: dict[str, np.ndarray], cells: Grid) -> Self:
        """From shares on the cells and their margin of fetch."""
        shares = np.stack([fractions[name] for name in LAND_CLASSES], axis=-1, dtype=np.float32)
        return cls(cells.padded(fetch_margin(cells)), shares)

    def near(self, bounds: Bounds) -> "LandCover":
        """The part that a task within `bounds` needs."""
        part = self.grid.part(overlap(buffer(bounds, 2 * self.grid.pixel), self.grid.bounds) or self.grid.bounds)
        return LandCover(part, self.shares[part.slices_in(self.grid)].copy())

    def at(self, x: np.ndarray, y: np.ndarray) -> np.ndarray:
        """The shares at any points, with the class as a last axis. Beyond the grid they are 0."""
        rows, cols = (self.grid.north - y) / self.grid.pixel, (x - self.grid.west) / self.grid.pixel
        is_on = (rows >= 0) & (rows <= self.grid.rows) & (cols >= 0) & (cols <= self.grid.cols)
        places = (
            np.clip(position.ravel() - 0.5, 0, side - 1.001)
            for position, side in zip((rows, cols), self.grid.shape, strict=True)
        )
        return bilinear(self.shares, *places).reshape(*x.shape, -1) * is_on[..., None]

    @property
    def is_low(self) -> np.ndarray:
        """Whether each cell is known to be mostly water or open land."""
        return self.shares[..., ~_IS_TALL].sum(axis=-1) > 0.5


def ground_roughness(shares: np.ndarray) -> np.ndarray:
    """The roughness length in m of the ground itself, from the classes' shares in the last axis."""
    return OPEN_ROUGHNESS * np.exp(shares @ _LOG_ROUGHNESS)


def land_obstacles(shares: np.ndarray) -> np.ndarray:
    """What typically stands on such land, with the last axis replaced by (layer, channel)."""
    return np.tensordot(shares.astype(float), _PROFILES, 1).astype(np.float32)


def window_means(values: np.ndarray, rim: int, deviation: float) -> np.ndarray:
    """Gaussian sums over the first two axes, for what lies inside the rim. The deviation is in nodes."""
    for axis in 0, 1:
        apart = np.arange(rim, values.shape[axis] - rim)[:, None] - np.arange(values.shape[axis])
        weights = np.exp(-0.5 * (apart / deviation) ** 2) * (np.abs(apart) <= rim) / (deviation * np.sqrt(2 * np.pi))
        # In double precision, or the last digit would depend on how many threads the product has.
        values = np.moveaxis(np.tensordot(weights, values, (1, axis)), 0, axis)
    return values.astype(np.float32)


def typical_obstacles(known: np.ndarray, obstacles: np.ndarray, rim: int, spacing: float) -> np.ndarray:
    """The city around each node inside the rim, as (row, col, layer, channel).

    A layer in which little stands is left empty. So farms make no city, and one tower no city of towers.
    """
    weights, sums = (window_means(values, rim, GUESS_WIDTH / spacing) for values in (known, obstacles))
    means = sums / np.maximum(weights, 1e-9)[..., None, None]
    cover = np.maximum.accumulate((means[..., COVER] + means[..., FOLIAGE])[..., ::-1], axis=-1)[..., ::-1]
    return means * np.clip(1.5 * cover / SPARSEST - 0.5, 0, 1)[..., None]


def unseen_woods(shares: np.ndarray, cover: np.ndarray) -> np.ndarray:
    """The land cover's woods, where the surface covers almost nothing. Footprints leave trees out of a surface."""
    return shares * _IS_WOODED * np.clip(1 - cover / SPARSEST, 0, 1)[..., None]
