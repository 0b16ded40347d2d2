"""France's LiDAR HD, from IGN's Géoplateforme."""

from typing import ClassVar

from citywind.grid import Grid
from citywind.sources.lidar import CoverageLidar

_PRODUCTS = {"dsm": "MNS", "dtm": "MNT"}


class France(CoverageLidar):
    name = "france"
    title = "IGN LiDAR HD"
    sample = "Avignon, FR"
    addresses: ClassVar = {"france": "https://data.geopf.fr/wms-r/wms"}
    licence = "Licence Ouverte 2.0"
    credit = "LiDAR: IGN, LiDAR HD, Licence Ouverte 2.0"
    by_hand = "Get the LiDAR HD's MNS and MNT at geoservices.ign.fr/lidarhd, and set dsm and dtm."
    crs = "EPSG:2154"
    passing_statuses = (400,)  # it answers many valid requests with LayerNotDefined
    country = "FR"
    extent = (90_000, 6_040_000, 1_250_000, 7_120_000)

    def tile_url(self, role: str, tile: Grid) -> str:
        box = ",".join(f"{edge:.0f}" for edge in tile.bounds)
        return self.url(
            f"?SERVICE=WMS&VERSION=1.3.0&REQUEST=GetMap&STYLES=&CRS={self.crs}&BBOX={box}&WIDTH={tile.cols}&HEIGHT={tile.rows}"
            f"&FORMAT=image/geotiff&LAYERS=IGNF_LIDAR-HD_{_PRODUCTS[role]}_ELEVATION.ELEVATIONGRIDCOVERAGE.LAMB93"
        )
