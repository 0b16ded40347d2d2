"""What the national LiDAR services share: tiles of the surface and the terrain at 2 m, each checked as it comes."""

import math
import re
from abc import abstractmethod
from functools import partial
from typing import ClassVar

import numpy as np
import rasterio
from rasterio.errors import RasterioError
from rasterio.io import MemoryFile

from citywind.errors import InputError
from citywind.grid import Bounds, Grid, area, overlap
from citywind.inputs.surface.resampling import HIGHEST, LOWEST
from citywind.notices.codes import Code
from citywind.sources.interface import Found, Source
from citywind.sources.place import MARGIN
from citywind.sources.rasters import save_grid

PIXEL = 2.0  # m
_TILE = 1000  # pixels, which every service allows even at its own resolution
_LEAST_COVER = 0.3  # of the area, below which the LiDAR is not used
_WHOLE_COVER = 0.9  # of the area, below which there is a warning


def coverage_query(coverage: str, tile: Grid, axes: str = "xy") -> str:
    """A WCS 2 request for one tile."""
    west, south, east, north = (round(edge) for edge in tile.bounds)
    subsets = f"subset={axes[0]}({west},{east})&subset={axes[1]}({south},{north})"
    return f"?service=WCS&version=2.0.1&request=GetCoverage&coverageId={coverage}&{subsets}&format=image/tiff"


def _altitudes(tile: Grid, content: bytes) -> np.ndarray:
    """The reply on the tile's own pixels, NaN where it has no data. It may come in a multipart wrapping."""
    if not (start := re.search(rb"II[*+]\x00|MM\x00[*+]", content[:20_000])):
        raise ValueError("it is no GeoTIFF")
    try:
        with MemoryFile(content[start.start() :]) as memory, memory.open() as reply:
            if reply.count != 1 or reply.dtypes[0] == "uint8":
                raise ValueError("it is a picture, and not altitudes")
            if np.abs(np.subtract(reply.bounds, tile.bounds)).max() > PIXEL or reply.res[0] > 1.1 * PIXEL:
                raise ValueError("it shows another area, or has coarser pixels")
            values = reply.read(1, out_shape=tile.shape, masked=True).astype(np.float32).filled(np.nan)
    except (RasterioError, rasterio.errors.CRSError) as error:
        raise ValueError(error) from None
    return np.where((values > LOWEST) & (values < HIGHEST), values, np.nan)


class Lidar(Source):
    """A subclass says how the altitudes of one tile are got."""

    layer = "LiDAR"
    crs: str
    country: ClassVar[str]
    region: ClassVar[str | None] = None  # GeoNames' code, if it covers only one
    extent: ClassVar[Bounds] = (-math.inf, -math.inf, math.inf, math.inf)  # beyond which it must not be asked

    @abstractmethod
    def altitudes(self, role: str, tile: Grid) -> np.ndarray:
        """The "dsm" or the "dtm" on the tile's pixels, NaN where it has no data."""

    def _tiles(self) -> list[Grid]:
        wanted = overlap(self.place.box(self.crs, MARGIN), self.extent)
        return list(Grid.covering(self.crs, wanted, PIXEL).tiles(_TILE)) if wanted else []

    def is_needed(self) -> bool:
        town = self.place.town
        is_here = town.country == self.country and self.region in (None, town.region)
        return is_here and not self.job.options.no_lidar and bool(self._tiles())

    def megabytes(self) -> float:
        return sum(2 * 4 * tile.rows * tile.cols for tile in self._tiles()) / 1e6

    def expected(self) -> Found:
        return dict.fromkeys(("dsm", "dtm"))

    def _surveyed(self, tile: Grid) -> float:
        """Fetches the tile unless that is done, and gives the m² of the place on it that have data.

        A tile with no data is not kept. That reply may be a fault, so the next download asks again.
        """
        name = f"{tile.west:.0f}_{tile.north:.0f}.tif"
        surface = self.job.path(f"dsm/{name}")
        waiting = self.job.work(f"dsm/{name}")  # until it has its terrain
        for role, path in ("dsm", waiting), ("dtm", self.job.path(f"dtm/{name}")):
            if not surface.exists() and not path.exists():
                if np.isnan(values := self.altitudes(role, tile)).all():
                    return 0.0
                save_grid(path, values, tile)
        if waiting.exists():
            waiting.replace(surface)
        if not (inside := overlap(tile.bounds, self.place.box(self.crs))):
            return 0.0
        with rasterio.open(surface) as saved:
            return np.count_nonzero(saved.read_masks(1)[tile.part(inside).slices_in(tile)]) * PIXEL**2

    def fetch(self) -> Found:
        share = sum(self.each_piece(self._tiles(), self._surveyed).values()) / area(self.place.box(self.crs))
        if share < _LEAST_COVER:
            raise InputError(f"It has surveyed only {share:.0%} of the area.")
        if share < _WHOLE_COVER:
            self.job.notes.warn(Code.PARTIAL_LIDAR, share=share)
        return {role: self.job.folder / role for role in ("dsm", "dtm")}


class CoverageLidar(Lidar):
    """A service that cuts out whatever tile it is asked for."""

    fills_with_zero: ClassVar[bool] = False

    @abstractmethod
    def tile_url(self, role: str, tile: Grid) -> str:
        """The request for the "dsm" or the "dtm" of one tile."""

    def altitudes(self, role: str, tile: Grid) -> np.ndarray:
        values = self.get(self.tile_url(role, tile), partial(_altitudes, tile))
        return np.where((values == 0) & self.fills_with_zero, np.nan, values)
