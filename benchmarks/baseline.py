"""Morphometry the plain way, for scale: numpy and scipy turn each cell to face each wind, as UMEP does."""

import argparse
import time
from pathlib import Path

import numpy as np
import rasterio
from scipy import ndimage

CELL = 125  # pixels
PIXEL = 2.0
SECTORS = 8


def morphometry(heights: np.ndarray) -> list[float]:
    standing = heights[heights > 0]
    figures = [
        standing.size / heights.size,
        standing.mean() if standing.size else 0,
        standing.std() if standing.size else 0,
    ]
    for direction in np.arange(SECTORS) * 360 / SECTORS:
        facing = ndimage.rotate(heights, direction, order=0)
        figures.append(np.diff(facing, axis=0).clip(0).sum() / (heights.size * PIXEL))
    return figures


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("city", type=Path, help="a city made by city.py")
    files = sorted(parser.parse_args().city.glob("dsm/*.tif"))
    middle = files[len(files) // 2]
    with rasterio.open(middle) as dsm, rasterio.open(middle.parent.with_name("dtm") / middle.name) as dtm:
        heights = dsm.read(1) - dtm.read(1)
    heights[heights < 2] = 0
    cells = [
        heights[row : row + CELL, col : col + CELL]
        for row in range(0, heights.shape[0], CELL)
        for col in range(0, heights.shape[1], CELL)
    ]
    start = time.perf_counter()
    for cell in cells:
        morphometry(cell)
    seconds = time.perf_counter() - start
    print(f"{1000 * seconds / len(cells):.1f} ms a cell on one core, or {seconds * len(files):.0f} s for the city.")


if __name__ == "__main__":
    main()
