"""Many raster files read as one, on any window of the working grid.

GDAL decodes the files. It does not warp them, because its results shift with the window that is asked for, and ours
must not depend on the tile size.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from pyproj import Geod
from rasterio.transform import Affine
from rasterio.windows import Window

from citywind.grid import Bounds, Grid, envelope, touching
from citywind.inputs.crs import LONLAT, centre_lonlat, height_unit, reproject, reproject_bounds
from citywind.inputs.surface.rasters import RasterFile, read_block
from citywind.inputs.surface.resampling import paste, sample

_NODE_SPACING = 64  # pixels between exactly projected points; between them the error is under a millimetre at 2 m
_SOURCE_BLOCK = 3000  # source pixels resampled at a time, along each side


def _pixel_position(transform: Affine, x: np.ndarray | float, y: np.ndarray | float) -> np.ndarray:
    a, b, _, d, e, _ = (~transform)[:6]
    east, north = x - transform.c, y - transform.f
    return np.stack([d * east + e * north, a * east + b * north], axis=-1)


def _whole_offset(lattice: Affine, transform: Affine) -> tuple[int, int] | None:
    """Where `transform` starts on `lattice`, if their pixels coincide."""
    if any(abs(lattice[term] - transform[term]) > 1e-8 * abs(lattice.a) for term in (0, 1, 3, 4)):
        return None
    row, col = _pixel_position(lattice, transform.c, transform.f)
    return (round(row), round(col)) if max(abs(row - round(row)), abs(col - round(col))) < 1e-3 else None


def ground_pixel(raster: RasterFile, crs: str) -> float:
    """The side of a pixel on the ground, in metres: that of a square with its area."""
    a, b, _, d, e, _ = raster.transform[:6]
    x, y = reproject(*centre_lonlat(raster.bounds, crs), LONLAT, crs)
    corners = reproject(x + np.array([0, a, a + b, b]), y + np.array([0, d, d + e, e]), crs, LONLAT)
    return abs(Geod(ellps="WGS84").polygon_area_perimeter(*corners)[0]) ** 0.5


@dataclass(frozen=True)
class _Sheet:
    """Files whose pixels coincide. They are joined before resampling, so that their seams leave no trace."""

    crs: str
    transform: Affine
    pixel: float


@dataclass(frozen=True)
class _Piece:
    raster: RasterFile
    sheet: _Sheet
    row: int
    col: int
    unit: float


@dataclass(frozen=True)
class Mosaic:
    """Many raster files as one layer. Where they overlap, the finest that has data wins."""

    pieces: tuple[_Piece, ...]
    boxes: np.ndarray  # each piece's bounds in the working CRS
    is_height: bool
    is_above_ground: bool = False

    @classmethod
    def of(
        cls,
        rasters: list[RasterFile],
        assumed_crs: str,
        crs: str,
        *,
        is_height: bool,
        unit: float | None = None,
        is_above_ground: bool = False,
    ) -> Self:
        """For reading in `crs`. `unit` is metres per unit of height, where the user has given one."""
        sheets: list[_Sheet] = []
        pieces = []
        for raster in rasters:
            own_crs = raster.crs or assumed_crs
            candidates = ((s, _whole_offset(s.transform, raster.transform)) for s in sheets[::-1] if s.crs == own_crs)
            sheet, offset = next(((s, found) for s, found in candidates if found), (None, (0, 0)))
            if sheet is None:
                sheets.append(sheet := _Sheet(own_crs, raster.transform, ground_pixel(raster, own_crs)))
            definition = raster.definition if raster.crs else assumed_crs
            metres = (unit or raster.unit or height_unit(definition)[0]) if is_height else 1.0
            pieces.append(_Piece(raster, sheet, *offset, metres))
        pieces.sort(key=lambda piece: round(piece.sheet.pixel, 2))
        boxes = np.array([reproject_bounds(piece.raster.bounds, piece.sheet.crs, crs) for piece in pieces])
        return cls(tuple(pieces), boxes, is_height, is_above_ground)

    @property
    def bounds(self) -> Bounds:
        return envelope(self.boxes)

    @property
    def pixel_sizes(self) -> list[float]:
        return [piece.sheet.pixel for piece in self.pieces]

    def near(self, bounds: Bounds) -> Self:
        """The part that one task needs, with a margin for interpolation."""
        margin = 2 * max(self.pixel_sizes, default=0) * np.array([-1, -1, 1, 1])
        selected = touching(self.boxes + margin, bounds)
        return replace(self, pieces=tuple(self.pieces[index] for index in selected), boxes=self.boxes[selected])

    def cut_to(self, bounds: Bounds) -> Self:
        """The mosaic with its files' bounds cut to `bounds`, so that checks of whole files look only there."""
        part = self.near(bounds)
        return replace(part, boxes=np.clip(part.boxes, [*bounds[:2]] * 2, [*bounds[2:]] * 2))

    def read(self, grid: Grid, *, bilinear: bool = False) -> np.ndarray:
        """The values on `grid` as float32, NaN where there are none."""
        values = np.full(grid.shape, np.nan, np.float32)
        nearby = self.near(grid.bounds)
        for sheet in dict.fromkeys(piece.sheet for piece in nearby.pieces):
            offset = _whole_offset(sheet.transform, grid.transform) if sheet.crs == grid.crs else None
            if offset:
                nearby._paste(sheet, *offset, values)
                continue
            for block in grid.tiles(max(int(_SOURCE_BLOCK * sheet.pixel / grid.pixel), 1)):
                nearby._resample(sheet, block, values[block.slices_in(grid)], bilinear)
        return values

    def _paste(self, sheet: _Sheet, row: int, col: int, target: np.ndarray) -> None:
        for piece in self.pieces:
            raster = piece.raster
            top, left = max(row, piece.row), max(col, piece.col)
            bottom = min(row + target.shape[0], piece.row + raster.rows)
            right = min(col + target.shape[1], piece.col + raster.cols)
            if piece.sheet is sheet and top < bottom and left < right:
                values = read_block(raster, Window(left - piece.col, top - piece.row, right - left, bottom - top))
                # A height above the ground of 0 is the ground, even in a file that calls 0 its nodata.
                nodata = np.nan if self.is_above_ground and raster.nodata == 0 and raster.offset == 0 else raster.nodata
                scale = raster.scale * piece.unit
                offset = raster.offset * piece.unit
                paste(target, (int(top - row), int(left - col)), values, nodata, scale, offset, self.is_height)

    def _resample(self, sheet: _Sheet, grid: Grid, target: np.ndarray, bilinear: bool) -> None:
        lattice = Grid.covering(grid.crs, grid.bounds, grid.pixel * _NODE_SPACING)
        x = lattice.west + lattice.pixel * np.arange(lattice.cols + 1)
        y = lattice.north - lattice.pixel * np.arange(lattice.rows + 1)
        nodes = _pixel_position(sheet.transform, *reproject(*np.meshgrid(x, y), grid.crs, sheet.crs))
        west, south, east, north = reproject_bounds(grid.bounds, grid.crs, sheet.crs)
        corners = _pixel_position(sheet.transform, *np.meshgrid([west, east], [south, north])).reshape(-1, 2)
        first, last = np.floor(corners.min(axis=0)).astype(int) - 3, np.ceil(corners.max(axis=0)).astype(int) + 3
        source = np.full(last - first, np.nan, np.float32)
        self._paste(sheet, first[0], first[1], source)
        start = grid.offset_in(lattice.subdivided(_NODE_SPACING))
        sample(target, source, nodes - first, _NODE_SPACING, start, bilinear)
