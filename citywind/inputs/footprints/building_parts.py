"""Buildings that are drawn twice, as in OpenStreetMap and Overture: once as an outline, and again as its parts."""

from dataclasses import dataclass

import numpy as np
import shapely

_INSIDE = 0.9  # the share of a part that must lie in an outline to belong to it
_COVERED = 0.8  # the share of an outline that its parts must cover to fill it
_SAME_HEIGHT = 0.5  # m


@dataclass(frozen=True)
class BuildingParts:
    """The polygons of the parts, and their heights in m."""

    shapes: np.ndarray
    heights: np.ndarray

    def replace_outlines(self, shapes: np.ndarray, heights: np.ndarray) -> np.ndarray:
        """The outlines' heights. An outline that its parts replace is lowered to the lowest of them.

        Parts replace an outline if they fill it, or if its height is just that of its tallest part.
        """
        outlines, parts = shapely.STRtree(self.shapes).query(shapes, "intersects")
        shared = shapely.area(shapely.intersection(shapes[outlines], self.shapes[parts]))
        is_own = shared > _INSIDE * shapely.area(self.shapes[parts])
        outlines = outlines[is_own]
        parts = parts[is_own]
        heights = heights.copy()
        for members in (
            np.split(np.arange(len(outlines)), np.flatnonzero(np.diff(outlines)) + 1) if len(outlines) else []
        ):
            outline = outlines[members[0]]
            tops = self.heights[parts[members]]
            is_filled = shapely.union_all(self.shapes[parts[members]]).area > _COVERED * shapes[outline].area
            if is_filled or abs(heights[outline] - tops.max()) < _SAME_HEIGHT:
                heights[outline] = tops.min()
        return heights
