"""North Rhine-Westphalia's surface and terrain models, from Geobasis NRW."""

from typing import ClassVar

from citywind.grid import Grid
from citywind.sources.lidar import CoverageLidar, coverage_query

_PRODUCTS = {"dsm": "nw_dom", "dtm": "nw_dgm"}


class NorthRhineWestphalia(CoverageLidar):
    name = "nrw"
    title = "Geobasis NRW LiDAR"
    sample = "Bonn, DE"
    addresses: ClassVar = {"nrw": "https://www.wcs.nrw.de/geobasis"}
    licence = "Datenlizenz Deutschland, Zero, 2.0"
    credit = "LiDAR: Geobasis NRW, dl-de/zero-2-0"
    by_hand = "Get the DOM1 and DGM1 at opengeodata.nrw.de, and set dsm and dtm."
    crs = "EPSG:25832"
    country = "DE"
    region = "07"
    extent = (278_000, 5_560_000, 536_000, 5_828_000)

    def tile_url(self, role: str, tile: Grid) -> str:
        return self.url(f"/wcs_{_PRODUCTS[role]}{coverage_query(_PRODUCTS[role], tile)}&scalefactor=0.5")
