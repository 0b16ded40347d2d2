"""A faint picture of the ground, its slopes and what stands on it, to lie under the report's roofs."""

import io
import math
from typing import Any

import numpy as np
from PIL import Image

from citywind.outputs.templating import png_url
from citywind.store.surface_tiles import SurfaceTiles

_LONGEST = 1600  # pixels
_SLOPE_OVER = 10.0  # m each way, which is the spacing of the stored terrain
_GREYS = np.linspace(250, 190, 15).round().astype(int).tolist()
_LEVEL_GROUND = 2  # a place among the greys
_OBSTACLE = 6  # greys darker


def relief_picture(surface: SurfaceTiles) -> dict[str, Any]:
    """The picture's URL and its bounds. The light is from the north-west, and what has no data is clear."""
    shrink = math.ceil(max(surface.grid.shape) / _LONGEST)
    coarse = surface.grid.with_pixel(shrink * surface.grid.pixel)
    has_data, is_obstacle = np.zeros((2, *coarse.shape), bool)
    altitudes = np.full(coarse.shape, np.nan, np.float32)
    for tile in surface.written():
        top, left = tile.offset_in(surface.grid)
        rows, cols = np.arange(-top % shrink, tile.rows, shrink), np.arange(-left % shrink, tile.cols, shrink)
        place = np.ix_((top + rows) // shrink, (left + cols) // shrink)
        has_data[place], is_obstacle[place], altitudes[place] = surface.sketch(tile, rows, cols)
    step = math.ceil(_SLOPE_OVER / coarse.pixel)
    around = np.pad(altitudes, step, constant_values=np.nan)
    falls = np.nan_to_num(around[: -2 * step, : -2 * step] - around[2 * step :, 2 * step :]) / (2 * step * coarse.pixel)
    shades = np.clip(np.rint(_LEVEL_GROUND + 10 * falls), 0, len(_GREYS) - 1 - _OBSTACLE) + _OBSTACLE * is_obstacle
    image = Image.fromarray(((1 + shades) * has_data).astype(np.uint8))
    image.putpalette([channel for grey in (255, *_GREYS) for channel in (grey - 3, grey, grey - 3)])
    with io.BytesIO() as content:
        image.save(content, "PNG", bits=4, transparency=0, compress_level=3)
        return {"url": png_url(content.getvalue()), "bounds": coarse.bounds}
