"""Copernicus GLO-30, for the hills where there is no LiDAR."""

from typing import ClassVar

import numpy as np
from scipy import ndimage

from citywind.grid import Grid
from citywind.inputs.crs import LONLAT
from citywind.sources.interface import Found
from citywind.sources.place import MARGIN
from citywind.sources.rasters import WorldRaster, degree_tiles
from citywind.store.terrain import HILL_REACH

_PIXEL = 30.0  # m
_WIDEST_BLOCK = 5  # pixels
_REACH = MARGIN + HILL_REACH


def _without_buildings(surface: np.ndarray) -> np.ndarray:
    """The model includes buildings and trees. So bumps under 150 m across are removed, and the rest is smoothed."""
    return ndimage.gaussian_filter(ndimage.grey_opening(surface, _WIDEST_BLOCK), 1)


class Copernicus(WorldRaster):
    name = "copernicus"
    layer = "terrain"
    title = "Copernicus DEM GLO-30"
    addresses: ClassVar = {"copernicus": "https://copernicus-dem-30m.s3.amazonaws.com"}
    sea = 0.0
    is_continuous = True
    licence = "Licence for Copernicus DEM instance COP-DEM-GLO-30-F"
    credit = (
        "Terrain: produced using Copernicus WorldDEM-30 © DLR e.V. 2010-2014 and © Airbus Defence and Space GmbH "
        "2014-2018 provided under COPERNICUS by the European Union and ESA; all rights reserved. The organisations in "
        "charge of the Copernicus programme by law or by delegation do not incur any liability for any use of the "
        "Copernicus WorldDEM-30."
    )
    by_hand = "The ground will be taken as level. Get any terrain model, such as from opentopography.org, and set dtm."

    def is_needed(self) -> bool:
        return "dtm" not in self.job.found

    def megabytes(self) -> float:
        return 3 + 0.005 * self.place.square_km(_REACH)

    def fetch(self) -> Found:
        grid = Grid.covering(self.place.zone, self.place.box(self.place.zone, _REACH), _PIXEL)
        names = (f"Copernicus_DSM_COG_10_{y}_00_{x}_00_DEM" for y, x in degree_tiles(self.place.box(LONLAT, _REACH), 1))
        path = self.job.path("terrain.tif")
        self.save(path, [self.url(f"/{name}/{name}.tif") for name in names], grid, _without_buildings)
        return {"dtm": path}
