"""The World Settlement Footprint 3D, a grid of mean building heights, for the footprints that have none."""

from typing import ClassVar

import geopandas as gpd
import numpy as np

from citywind.disk import replacing
from citywind.errors import InputError
from citywind.grid import Grid
from citywind.notices.codes import Code
from citywind.physics.arrays import nearest_known
from citywind.sources.interface import Found, Source
from citywind.sources.place import MARGIN
from citywind.sources.rasters import cut_out

_PIXEL = 45.0  # m: half of the grid's own
_METRES = 0.1  # for each of its units
_ONE_STOREY = 3.0  # m


class SettlementHeights(Source):
    name = "wsf3d"
    layer = "missing heights"
    title = "World Settlement Footprint 3D"
    addresses: ClassVar = {"wsf3d": "https://download.geoservice.dlr.de/WSF3D/files/global"}
    licence = "CC BY 4.0"
    credit = "Building heights: World Settlement Footprint 3D, © DLR, CC BY 4.0"
    by_hand = "Buildings without a height will get no estimate. Give footprints that have heights, or LiDAR."
    builds_on = "footprints"

    def is_needed(self) -> bool:
        return "dsm" not in self.job.found and self.builds_on in self.job.found

    def megabytes(self) -> float:
        return 3

    def _heights_at(self, points: gpd.GeoSeries) -> np.ndarray:
        grid = Grid.covering(self.place.zone, self.place.box(self.place.zone, 2 * MARGIN), _PIXEL)
        heights = cut_out([self.url("/WSF3D_V02_BuildingHeight.tif")], grid, scale=_METRES)
        if not (heights > 0).any():
            raise InputError("It has no heights here.")
        rows, cols = (
            index.clip(0, side - 1)
            for index, side in zip(grid.index(points.x.values, points.y.values), grid.shape, strict=True)
        )
        return nearest_known(np.where(heights > 0, heights, np.nan))[rows, cols].clip(_ONE_STOREY).round(1)

    def fetch(self) -> Found:
        for path in self.job.each(self.title, [self.job.path("buildings_with_heights.parquet")]):
            if not path.exists():
                buildings = gpd.read_parquet(self.job.found["footprints"])
                is_estimated = buildings["height_is_estimated"] = ~buildings[["height", "num_floors"]].gt(0).any(axis=1)
                if is_estimated.any():
                    buildings.loc[is_estimated, "height"] = self._heights_at(
                        buildings[is_estimated].to_crs(self.place.zone).centroid
                    )
                with replacing(path) as partial:
                    buildings.to_parquet(partial)
        share = round(100 * float(gpd.read_parquet(path)["height_is_estimated"].mean()), 1)
        self.job.notes.assume(Code.HEIGHTS_ESTIMATED, share=share)
        return {"footprints": path, "keep_columns": ["height_is_estimated"], "estimated_heights": share}
