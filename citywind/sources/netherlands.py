"""The Netherlands' AHN, from PDOK."""

from typing import ClassVar

from citywind.grid import Grid
from citywind.sources.lidar import CoverageLidar, coverage_query


class Netherlands(CoverageLidar):
    name = "netherlands"
    title = "Actueel Hoogtebestand Nederland"
    sample = "Delft, NL"
    addresses: ClassVar = {"netherlands": "https://service.pdok.nl/rws/ahn/wcs/v1_0"}
    licence = "CC0"
    credit = "LiDAR: Actueel Hoogtebestand Nederland (AHN), CC0"
    by_hand = "Get AHN's DSM and DTM at pdok.nl, and set dsm and dtm."
    crs = "EPSG:28992"
    country = "NL"
    extent = (10_000, 306_250, 280_000, 618_750)

    def tile_url(self, role: str, tile: Grid) -> str:
        return self.url(f"{coverage_query(f'{role}_05m', tile)}&scalesize=x({tile.cols}),y({tile.rows})")
