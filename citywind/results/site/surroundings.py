"""What stands at and around one point of a mapped city."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import shapely
from scipy import ndimage

from citywind.assessment.blocking import blocked_sectors, search_reach
from citywind.grid import Grid, buffer
from citywind.results.lookup import buildings_within, has_buildings
from citywind.results.reader import RunFolder, surface_of
from citywind.store.surface_tiles import BUILDING, STEPS_PER_METRE, Surface

_PITCHED = 0.2  # rise over run: 11°
_WALL = 1.2  # 50°


@dataclass(frozen=True)
class Surroundings:
    """The surface within the search radius. The point is its middle pixel.

    `building_mask` marks the pixels of the building that the point is on.
    """

    grid: Grid
    surface: Surface
    building_mask: np.ndarray
    ground: float
    area: float
    building: dict[str, Any]  # its row of the results, if there is one
    chosen_roof: float | None = None

    @classmethod
    def of(cls, results: RunFolder, x: float, y: float) -> Self:
        """The surroundings of a point in the results' CRS."""
        store = surface_of(results)
        reach = search_reach(store.grid.pixel)
        grid = store.grid.window(*store.grid.index(x, y), 1, 1).padded(reach)
        surface = store.read(grid)
        ground = store.sample(np.array([x]), np.array([y])).terrain[0]
        blocks, _ = ndimage.label(surface.classes == BUILDING)
        building_mask = (blocks == blocks[reach, reach]) & (blocks > 0)
        area = building_mask.sum() * grid.pixel**2
        building = {}
        if building_mask.any() and has_buildings(results):
            found = buildings_within(results, buffer((*grid.centre, *grid.centre), 1e-3))
            found = found[shapely.dwithin(found["geometry"].to_numpy(), shapely.Point(grid.centre), 1e-3)]
            if len(found):
                building = (
                    found.assign(is_unranked=found["rank"].isna())
                    .sort_values(["is_unranked", "area"])
                    .iloc[0]
                    .to_dict()
                )
                building_mask = shapely.intersects_xy(building["geometry"], *grid.centres()) & (
                    surface.classes == BUILDING
                )
                area = building["area"]
        return cls(grid, surface, building_mask, float(ground), float(area), building)

    @property
    def _middle(self) -> tuple[int, int]:
        return self.grid.rows // 2, self.grid.cols // 2

    @property
    def heights(self) -> np.ndarray:
        return self.surface.heights_2cm / STEPS_PER_METRE

    @property
    def roof_height(self) -> float:
        """The height of the roof under the point in m, or 0 if it is on none."""
        return self.chosen_roof or (float(self.heights[self._middle]) if self.building_mask.any() else 0.0)

    def blocked(self, heights: np.ndarray, sectors: int) -> np.ndarray:
        """Whether each sector is blocked for a hub at each height, as (height, sector)."""
        rows, cols = (np.full(len(heights), index) for index in self._middle)
        labels = self.building_mask.astype(np.int32)
        return blocked_sectors(self.surface, labels, rows, cols, self.ground + heights, self.grid.pixel, sectors)

    def worst_obstacle(self, height: float) -> tuple[float, float, float] | None:
        """The height, distance and direction of the obstacle above the hub that is nearest for its height."""
        rows, cols = np.nonzero(
            (self.surface.classes >= BUILDING)
            & ~self.building_mask
            & (self.surface.terrain + self.heights > self.ground + height)
        )
        if not len(rows):
            return None
        north, east = self._middle[0] - rows, cols - self._middle[1]
        distances = np.hypot(north, east) * self.grid.pixel
        heights = self.heights[rows, cols]
        worst = (distances / heights).argmin()
        return heights[worst], distances[worst], np.degrees(np.arctan2(east[worst], north[worst])) % 360

    @property
    def roof(self) -> np.ndarray:
        """The pixels that can be reached from the point without a wall: a tower's top, and not its podium."""
        heights = np.where(self.building_mask, self.heights, np.nan)
        tallest_step = _WALL * self.grid.pixel
        # Pixels at the even places, and between them whether they join.
        joined = np.zeros((2 * self.grid.rows - 1, 2 * self.grid.cols - 1), bool)
        joined[::2, ::2] = self.building_mask
        joined[1::2, ::2] = abs(np.diff(heights, axis=0)) <= tallest_step
        joined[::2, 1::2] = abs(np.diff(heights, axis=1)) <= tallest_step
        parts = ndimage.label(joined)[0][::2, ::2]
        return (
            self.building_mask & (parts == parts[self._middle])
            if self.building_mask[self._middle]
            else self.building_mask
        )

    def roof_shape(self) -> tuple[float, float | None]:
        """The length of the roof under the point, and the rise from its eaves to its ridge; None if it is flat."""
        x, y = self.grid.centres()
        roof = self.roof
        corners = shapely.get_coordinates(
            shapely.oriented_envelope(shapely.multipoints(np.column_stack([x[roof], y[roof]])))
        )
        length = np.hypot(*np.diff(corners, axis=0).T).max(initial=0) + self.grid.pixel
        heights = np.where(roof, self.heights, np.nan)
        # The steeper of a pixel's steps east and south. Steps across a wall are few, so the median ignores them.
        rises = np.fmax(abs(np.diff(heights, axis=0))[:, :-1], abs(np.diff(heights, axis=1))[:-1])
        slope = np.median(rises[np.isfinite(rises)]) / self.grid.pixel if np.isfinite(rises).any() else 0.0
        eaves, ridge = np.nanpercentile(heights, [2, 98])
        return float(length), float(ridge - eaves) if slope > _PITCHED else None
