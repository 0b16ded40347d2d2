"""LiDAR that is published as cloud-optimised GeoTIFFs, of which only the parts under the place are fetched."""

import json
from abc import abstractmethod
from typing import Any

import numpy as np

from citywind.grid import Grid
from citywind.inputs.crs import LONLAT, reproject_bounds
from citywind.inputs.files import remote_file
from citywind.inputs.surface.mosaic import Mosaic
from citywind.inputs.surface.rasters import open_rasters
from citywind.sources.lidar import Lidar

_MOST_PAGES = 20  # of a catalogue's answer for one tile


def _page(content: bytes) -> tuple[list[dict[str, Any]], dict[str, Any] | None]:
    page = json.loads(content)
    return list(page["features"]), next((link for link in page.get("links", ()) if link["rel"] == "next"), None)


def box_in_degrees(tile: Grid) -> list[float]:
    """West, south, east and north, as a STAC catalogue takes them."""
    return [round(edge, 6) for edge in reproject_bounds(tile.bounds, tile.crs, LONLAT)]


class CloudLidar(Lidar):
    @abstractmethod
    def file_urls(self, role: str, tile: Grid) -> list[str]:
        """The files of the "dsm" or the "dtm" that may touch one tile."""

    def catalogued(self, url: str, search: dict[str, Any] | None = None) -> list[dict[str, Any]]:
        """The items on every page of a STAC catalogue's answer."""
        items = []
        for _ in range(_MOST_PAGES):
            found, following = self.get(url, _page, search)
            items += found
            if not (found and following):
                break
            url = following["href"]
            search = (search or {}) | following.get("body", {}) if following.get("method") == "POST" else None
        return items

    def altitudes(self, role: str, tile: Grid) -> np.ndarray:
        if not (urls := self.file_urls(role, tile)):
            return np.full(tile.shape, np.nan, np.float32)
        mosaic = Mosaic.of(open_rasters([remote_file(url) for url in urls]), self.crs, self.crs, is_height=True)
        return mosaic.read(tile, bilinear=role == "dtm")
