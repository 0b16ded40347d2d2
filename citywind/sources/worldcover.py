"""ESA WorldCover, for water, woods and the land upwind of the buildings."""

from typing import ClassVar

import numpy as np

from citywind.grid import Grid
from citywind.inputs.crs import LONLAT
from citywind.physics.constants import FETCH
from citywind.sources.interface import Found
from citywind.sources.place import MARGIN
from citywind.sources.rasters import WorldRaster, degree_tiles

_PIXEL = 20.0  # m
_WATER = 80
_REACH = MARGIN + FETCH + 500


class WorldCover(WorldRaster):
    name = "worldcover"
    layer = "land cover"
    title = "ESA WorldCover 2021"
    addresses: ClassVar = {"worldcover": "https://esa-worldcover.s3.eu-central-1.amazonaws.com/v200/2021/map"}
    sea = _WATER
    licence = "CC BY 4.0"
    credit = (
        "Land cover: © ESA WorldCover project 2021 / Contains modified Copernicus Sentinel data (2021) processed by "
        "ESA WorldCover consortium, CC BY 4.0"
    )
    by_hand = "The run works without it. Get the tile at esa-worldcover.org, and set land_cover."

    def megabytes(self) -> float:
        return 1 + 0.002 * self.place.square_km(_REACH)

    def fetch(self) -> Found:
        grid = Grid.covering(self.place.zone, self.place.box(self.place.zone, _REACH), _PIXEL)
        tiles = degree_tiles(self.place.box(LONLAT, _REACH), 3)
        urls = [self.url(f"/ESA_WorldCover_10m_2021_v200_{y}{x}_Map.tif") for y, x in tiles]
        path = self.job.path("land_cover.tif")
        self.save(path, urls, grid, lambda classes: np.nan_to_num(classes).astype(np.uint8))
        return {"land_cover": path, "land_classes": "worldcover"}
