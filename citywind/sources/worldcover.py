"""ESA WorldCover, for water, woods and the land upwind of the buildings."""

from typing import ClassVar

import numpy as np

from citywind.grid import Grid
from citywind.inputs.crs import LONLAT
from citywind.physics.constants import FETCH
from citywind.sources.interface import Found, Source
from citywind.sources.place import MARGIN
from citywind.sources.rasters import cut_out, degree_tiles, save_grid

_PIXEL = 20.0  # m
_WATER = 80
_REACH = MARGIN + FETCH + 500


class WorldCover(Source):
    name = "worldcover"
    layer = "land cover"
    title = "ESA WorldCover 2021"
    addresses: ClassVar = {"worldcover": "https://esa-worldcover.s3.eu-central-1.amazonaws.com/v200/2021/map"}
    licence = "CC BY 4.0"
    credit = "Land cover: © ESA WorldCover project 2021, CC BY 4.0"
    by_hand = "The run works without it. Get the tile at esa-worldcover.org, and set land_cover."

    def megabytes(self) -> float:
        return 1 + 0.002 * self.place.square_km(_REACH)

    def fetch(self) -> Found:
        for path in self.job.each(self.title, [self.job.path("land_cover.tif")]):
            if not path.exists():
                grid = Grid.covering(self.place.zone, self.place.box(self.place.zone, _REACH), _PIXEL)
                tiles = degree_tiles(self.place.box(LONLAT, _REACH), 3)
                classes = cut_out([self.url(f"/ESA_WorldCover_10m_2021_v200_{y}{x}_Map.tif") for y, x in tiles], grid)
                save_grid(path, np.nan_to_num(classes, nan=_WATER).astype(np.uint8), grid)  # the sea has no data
        return {"land_cover": path, "land_classes": "worldcover"}
