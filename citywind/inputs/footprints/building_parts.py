"""Buildings that are drawn twice, as in OpenStreetMap and Overture: once as an outline, and again as its parts."""

from dataclasses import dataclass

import numpy as np
import shapely

_INSIDE, _COVERED = 0.9, 0.8  # shares of a part that lie in its outline, and of an outline that its parts fill
_SAME_HEIGHT = 0.5  # m


@dataclass(frozen=True)
class BuildingParts:
    """Their polygons, and their heights in m."""

    shapes: np.ndarray
    heights: np.ndarray

    def replace_outlines(self, shapes: np.ndarray, heights: np.ndarray) -> np.ndarray:
        """The outlines' heights, lowered to that of their lowest part where the parts draw the building.

        They do if they fill it. They also do if it carries the height of its tallest part, which is then a total.
        """
        outlines, parts = shapely.STRtree(self.shapes).query(shapes, "intersects")
        shared = shapely.area(shapely.intersection(shapes[outlines], self.shapes[parts]))
        is_own = shared > _INSIDE * shapely.area(self.shapes[parts])
        outlines, parts, heights = outlines[is_own], parts[is_own], heights.copy()
        for members in (
            np.split(np.arange(len(outlines)), np.flatnonzero(np.diff(outlines)) + 1) if len(outlines) else []
        ):
            outline, tops = outlines[members[0]], self.heights[parts[members]]
            is_filled = shapely.union_all(self.shapes[parts[members]]).area > _COVERED * shapes[outline].area
            if is_filled or abs(heights[outline] - tops.max()) < _SAME_HEIGHT:
                heights[outline] = tops.min()
        return heights
