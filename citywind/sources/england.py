"""The Environment Agency's composite LiDAR of England."""

from typing import ClassVar

from citywind.grid import Grid
from citywind.sources.lidar import CoverageLidar, coverage_query

# The last return sees through thin crowns and wires to the roofs.
_PRODUCTS = {
    "dsm": (
        "surface-model-last-return-dsm",
        "9ba4d5ac-d596-445a-9056-dae3ddec0178__Lidar_Composite_Elevation_LZ_DSM_1m",
    ),
    "dtm": ("terrain-model-dtm", "13787b9a-26a4-4775-8523-806d13af58fc__Lidar_Composite_Elevation_DTM_1m"),
}


class England(CoverageLidar):
    name = "england"
    title = "Environment Agency LiDAR"
    sample = "York, GB"
    addresses: ClassVar = {"england": "https://environment.data.gov.uk/spatialdata"}
    licence = "Open Government Licence 3.0"
    credit = "LiDAR: © Environment Agency copyright and/or database right 2022. All rights reserved."
    by_hand = "Get the LIDAR Composite DSM and DTM at environment.data.gov.uk/survey, and set dsm and dtm."
    crs = "EPSG:27700"
    country = "GB"
    region = "ENG"
    extent = (133_000, 11_000, 656_000, 657_600)
    fills_with_zero = True

    def tile_url(self, role: str, tile: Grid) -> str:
        product, coverage = _PRODUCTS[role]
        return self.url(
            f"/lidar-composite-digital-{product}-1m/wcs{coverage_query(coverage, tile, 'EN')}&scalefactor=0.5"
        )
