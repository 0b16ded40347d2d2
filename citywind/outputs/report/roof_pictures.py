"""The wind over the roof pixels, as PNGs for the report: one of the whole city, and sharper ones of its parts."""

import io
import math
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from PIL import Image

from citywind.grid import Grid
from citywind.outputs.gis.roof_raster import RoofPixels
from citywind.outputs.templating import png_url
from citywind.outputs.variables import describe, ramp_colours

CLASSES = 15  # of speed, so that a pixel takes four bits. The sixteenth value is no roof.
_LONGEST_OVERVIEW = 2400  # pixels
_PART = 1024  # pixels
_MOST_BYTES = 6_000_000  # of the sharp pictures, as text


def class_colours() -> list[tuple[int, ...]]:
    """Red, green and blue for each class, at its middle along the ramp."""
    stops = np.array([list(bytes.fromhex(colour[1:])) for colour in ramp_colours(describe("roof_wind_speed").ramp)])
    middles = (np.arange(CLASSES) + 0.5) / CLASSES * (len(stops) - 1)
    return list(
        zip(
            *(np.interp(middles, range(len(stops)), channel).round().astype(int).tolist() for channel in stops.T),
            strict=True,
        )
    )


def _classes(speeds: np.ndarray, limits: tuple[float, float]) -> np.ndarray:
    return 1 + np.clip((speeds - limits[0]) * (CLASSES / (limits[1] - limits[0])), 0, CLASSES - 1).astype(np.uint8)


def _png(classes: np.ndarray) -> str:
    image = Image.fromarray(classes)
    image.putpalette([channel for colour in [(255, 255, 255), *class_colours()] for channel in colour])
    with io.BytesIO() as content:
        image.save(content, "PNG", bits=4, transparency=0, compress_level=3)
        return png_url(content.getvalue())


def _overview(grid: Grid, tiles: Iterable[RoofPixels], shrink: int, limits: tuple[float, float]) -> dict[str, Any]:
    """A picture of the whole city. Each of its pixels shows one of the roof pixels within it."""
    coarse = grid.with_pixel(shrink * grid.pixel)
    classes = np.zeros(coarse.shape, np.uint8)
    every = max(shrink * shrink // 8, 1) | 1
    for tile, pixels, speeds in tiles:
        rows, cols = np.divmod(pixels[::every].astype(np.int64), tile.cols)
        top, left = tile.offset_in(grid)
        classes[(rows + top) // shrink, (cols + left) // shrink] = _classes(speeds[::every], limits)
    return {"url": _png(classes), "bounds": coarse.bounds}


def _parts(tiles: Iterable[RoofPixels], limits: tuple[float, float]) -> Iterator[dict[str, Any]]:
    for tile, pixels, speeds in tiles:
        classes = np.zeros(tile.shape, np.uint8)
        classes.ravel()[pixels] = _classes(speeds, limits)
        for part in tile.tiles(_PART):
            if (in_part := classes[part.slices_in(tile)]).any():
                yield {"url": _png(in_part), "bounds": part.bounds}


def roof_pictures(
    grid: Grid, tiles: Iterable[RoofPixels], best_first: Iterable[RoofPixels], limits: tuple[float, float]
) -> dict[str, Any]:
    """The overview, and the sharp pictures that fit the file's limit. Both iterables give the same tiles."""
    shrink = math.ceil(max(grid.shape) / _LONGEST_OVERVIEW)
    parts = []
    size = 0
    for part in _parts(best_first, limits) if shrink > 1 else ():
        if (size := size + len(part["url"])) > _MOST_BYTES:
            break
        parts.append(part)
    return {
        "overview": _overview(grid, tiles, shrink, limits),
        "overview_pixel": shrink * grid.pixel,
        "parts": parts,
        "is_whole": size <= _MOST_BYTES,
        "limits": limits,
        "colours": class_colours(),
    }
