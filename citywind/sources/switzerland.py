"""swisstopo's swissSURFACE3D Raster and swissALTI3D, which have a file for each square kilometre and year."""

import re
from typing import ClassVar

from citywind.grid import Grid
from citywind.sources.cloud_lidar import CloudLidar, box_in_degrees

_COLLECTIONS = {"dsm": "ch.swisstopo.swisssurface3d-raster", "dtm": "ch.swisstopo.swissalti3d"}
_FILE = re.compile(r"_(?P<year>\d{4})_(?P<east>\d+)-(?P<north>\d+)_(?P<pixel>0\.5|2)_2056_5728\.tif$")


class Switzerland(CloudLidar):
    name = "switzerland"
    title = "swisstopo LiDAR"
    sample = "Bern, CH"
    addresses: ClassVar = {"switzerland": "https://data.geo.admin.ch/api/stac/v1"}
    licence = "swisstopo's terms for free geodata"
    credit = "LiDAR: Federal Office of Topography swisstopo"
    by_hand = "Get swissSURFACE3D Raster and swissALTI3D at swisstopo.admin.ch, and set dsm and dtm."
    crs = "EPSG:2056"
    country = "CH"

    def megabytes(self) -> float:
        return 8 * super().megabytes()  # the surface has pixels of 0.5 m

    def file_urls(self, role: str, tile: Grid) -> list[str]:
        box = ",".join(map(str, box_in_degrees(tile)))
        items = self.catalogued(self.url(f"/collections/{_COLLECTIONS[role]}/items?bbox={box}&limit=100"))
        urls = (asset.get("href", "") for item in items for asset in item.get("assets", {}).values())
        files = sorted(filter(None, map(_FILE.search, urls)), key=lambda file: (file["year"], float(file["pixel"])))
        # Of each square the last stays, which is the newest, and then the coarsest.
        return list({(file["east"], file["north"]): file.string for file in files}.values())
