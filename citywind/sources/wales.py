"""The Welsh Government's LiDAR, which is one file for the surface and one for the terrain."""

from typing import ClassVar

from citywind.grid import Grid
from citywind.sources.cloud_lidar import CloudLidar


class Wales(CloudLidar):
    name = "wales"
    title = "Welsh Government LiDAR"
    sample = "Cardiff, GB"
    addresses: ClassVar = {"wales": "https://dmwproductionblob.blob.core.windows.net/cogs/lidar"}
    licence = "Open Government Licence 3.0"
    credit = (
        "LiDAR: Welsh Government. Contains public sector information licensed under the Open Government Licence v3.0."
    )
    by_hand = "Get the LiDAR's DSM and DTM at datamap.gov.wales, and set dsm and dtm."
    crs = "EPSG:27700"
    country = "GB"
    region = "WLS"

    def megabytes(self) -> float:
        return 3 * super().megabytes()  # its pixels are of 1 m

    def file_urls(self, role: str, tile: Grid) -> list[str]:
        return [self.url(f"/wales_{role}_32bit_cog.tif")]
