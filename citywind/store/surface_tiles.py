"""The cleaned obstacle surface on disk: a file per tile that lists only the pixels that stand above the ground."""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal, NamedTuple

import numpy as np

from citywind.array_files import UNREADABLE, Archive
from citywind.disk import replacing
from citywind.grid import Grid, overlap

NO_DATA, GROUND, BUILDING, TREE = range(4)
STEPS_PER_METRE = 50  # 2 cm is far below LiDAR's error, and whole numbers add up exactly in any order
_TERRAIN_STRIDE = 5


class Surface(NamedTuple):
    """What each pixel is, its height in steps of 2 cm, and the altitude of its ground (at least under obstacles)."""

    classes: np.ndarray
    heights_2cm: np.ndarray
    terrain: np.ndarray


class Remarks(NamedTuple):
    """What reading a tile showed."""

    water_area: float  # m² of gaps that were taken as water
    unlisted_area: float  # m² that stand beyond the last footprint
    east: float  # m by which the footprints are shifted
    north: float
    cloud_area: float = 0.0  # m² that hung in the air, and were removed
    crown_area: float = 0.0  # m² of roof under trees
    sunken_area: float = 0.0  # m² where the surface lies under the terrain
    built_area: float = 0.0  # m²
    low_built_area: float = 0.0  # m² of that which is low


@dataclass(frozen=True)
class SurfaceTiles:
    folder: Path
    grid: Grid
    side: int  # pixels

    def path(self, tile: Grid) -> Path:
        """The file of one tile."""
        row, col = tile.offset_in(self.grid)
        return self.folder / f"{row // self.side}_{col // self.side}.npz"

    def written(self) -> list[Grid]:
        """The tiles that have a file, in reading order."""
        return [tile for tile in self.grid.tiles(self.side) if self.path(tile).exists()]

    def write(
        self, tile: Grid, surface: Surface, spikes: np.ndarray, water: np.ndarray, sums: np.ndarray, remarks: Remarks
    ) -> None:
        """Stores a tile's surface, with its sums, and the rows and columns of its `spikes` and its `water`."""
        is_obstacle = surface.classes >= BUILDING
        obstacles = np.divmod(np.flatnonzero(is_obstacle), tile.cols)
        with replacing(self.path(tile)) as path:
            np.savez(
                path,
                has_data=np.packbits(surface.classes, axis=1),
                is_obstacle=np.packbits(is_obstacle, axis=1),
                is_tree=np.packbits(surface.classes[obstacles] == TREE),
                steps=surface.heights_2cm[obstacles],
                ground=np.nan_to_num(surface.terrain[obstacles]),
                coarse_terrain=surface.terrain[::_TERRAIN_STRIDE, ::_TERRAIN_STRIDE],
                spikes=spikes,
                water=water.astype(np.int16),
                sums=sums,
                remarks=remarks,
            )

    def sums(self, tile: Grid) -> tuple[np.ndarray, Remarks]:
        """A tile's sums as (layer, row, col) on its cells, and its remarks."""
        with Archive(self.path(tile)) as stored:
            return stored["sums"], Remarks(*stored["remarks"])

    def marked(self, name: Literal["spikes", "water"], window: Grid) -> np.ndarray:
        """The flat indices in a window of the pixels that were levelled as noise, or that were taken as water."""
        found = [np.empty(0, int)]
        for tile in self._tiles_under(window):
            with Archive(self.path(tile)) as stored:
                rows, cols = stored[name].astype(int) if name in stored else np.empty((2, 0), int)
            is_kept = (cols >= 0) & (cols < tile.cols) & (rows >= 0) & (rows < tile.rows)
            rows, cols = np.array([rows, cols]) + np.array(tile.offset_in(window))[:, None]
            is_kept &= (cols >= 0) & (cols < window.cols) & (rows >= 0) & (rows < window.rows)
            found.append((rows * window.cols + cols)[is_kept])
        return np.concatenate(found)

    def is_finished(self, tile: Grid) -> bool:
        """Whether the tile's file is there and whole."""
        try:
            self.sums(tile)
        except UNREADABLE:
            return False
        return True

    def _tiles_under(self, window: Grid) -> list[Grid]:
        row, col = window.offset_in(self.grid)
        tops = range(max(row, 0) // self.side * self.side, min(row + window.rows, self.grid.rows), self.side)
        lefts = range(max(col, 0) // self.side * self.side, min(col + window.cols, self.grid.cols), self.side)
        tiles = (self.grid.tile_at(top, left, self.side) for top in tops for left in lefts)
        return [tile for tile in tiles if overlap(tile.bounds, window.bounds) and self.path(tile).exists()]

    def read(self, window: Grid, with_terrain: bool = True) -> Surface:
        """The surface on any window of the pixels. Beyond the tiles there is no data."""
        surface = _blank(window.shape)
        for tile in self._tiles_under(window):
            with Archive(self.path(tile)) as stored:
                _unpack(stored, tile, window, surface, with_terrain)
        return surface

    def sketch(self, tile: Grid, rows: np.ndarray, cols: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Where these rows and columns of a tile cross: whether it has data, an obstacle, and the ground's altitude."""
        with Archive(self.path(tile)) as stored:
            has_data, is_obstacle = (
                np.unpackbits(stored[name][rows], axis=1)[:, cols] > 0 for name in ("has_data", "is_obstacle")
            )
            return (
                has_data,
                is_obstacle,
                stored["coarse_terrain"][np.ix_(rows // _TERRAIN_STRIDE, cols // _TERRAIN_STRIDE)],
            )

    def cell_sums(self, window: Grid, layers: int) -> np.ndarray:
        """The sums on a window of the cells, as (layer, row, col)."""
        found = np.zeros((layers, *window.shape))
        for tile in self._tiles_under(self.grid.part(window.bounds)):
            shared = window.part(overlap(tile.bounds, window.bounds) or tile.bounds)
            found[:, *shared.slices_in(window)] = self.sums(tile)[0][:, *shared.slices_in(window.part(tile.bounds))]
        return found

    def sample(self, x: np.ndarray, y: np.ndarray) -> Surface:
        """What stands at each point. Open ground takes the altitude from within a few pixels, or 0 with no terrain."""
        found = _blank(x.shape)
        for tile in self._tiles_under(self.grid.part((x.min(), y.min(), x.max(), y.max())).padded(1)):
            rows, cols = tile.index(x, y)
            if not (is_on := (rows >= 0) & (rows < tile.rows) & (cols >= 0) & (cols < tile.cols)).any():
                continue
            rows, cols = rows[is_on], cols[is_on]
            window = tile.window(rows.min(), cols.min(), int(np.ptp(rows)) + 1, int(np.ptp(cols)) + 1)
            with Archive(self.path(tile)) as stored:
                _unpack(stored, tile, window, surface := _blank(window.shape))
                open_ground = _nearest_known(stored["coarse_terrain"], rows // _TERRAIN_STRIDE, cols // _TERRAIN_STRIDE)
            for target, layer in zip(found, surface, strict=True):
                target[is_on] = layer[rows - rows.min(), cols - cols.min()]
            found.terrain[is_on] = np.where(
                found.classes[is_on] >= BUILDING, found.terrain[is_on], np.nan_to_num(open_ground)
            )
        return found


def _nearest_known(altitudes: np.ndarray, rows: np.ndarray, cols: np.ndarray) -> np.ndarray:
    """The altitudes at these places. Where the terrain has no data, the ground goes on level from its edge."""
    found = altitudes[rows, cols]
    if np.isfinite(found).all() or np.isnan(altitudes).all():
        return found
    from scipy.ndimage import distance_transform_edt

    nearest = distance_transform_edt(np.isnan(altitudes), return_distances=False, return_indices=True)
    return altitudes[tuple(nearest[:, rows, cols])]


def _blank(shape: tuple[int, ...]) -> Surface:
    return Surface(*(np.zeros(shape, kind) for kind in (np.uint8, np.uint16, np.float32)))


def _unpack(stored: Archive, tile: Grid, window: Grid, surface: Surface, with_terrain: bool = True) -> None:
    from citywind.store.obstacle_pixels import scatter_obstacles

    row, col = tile.offset_in(window)
    top, bottom = max(-row, 0), min(tile.rows, window.rows - row)
    left, right = max(-col, 0), min(tile.cols, window.cols - col)
    first, last = left // 8, -(-right // 8)  # the bytes that hold those columns
    has_data = np.unpackbits(stored["has_data"][top:bottom, first:last], axis=1)[
        :, left - 8 * first : right - 8 * first
    ]
    surface.classes[row + top : row + bottom, col + left : col + right] = has_data
    listed = Surface(stored["is_tree"], stored["steps"], stored["ground"])
    scatter_obstacles(surface, (int(row), int(col)), stored["is_obstacle"], listed, with_terrain)
