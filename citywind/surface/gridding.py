"""Decoding each file of points once, before the tiles, however many of them it touches."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from citywind.disk import replacing
from citywind.grid import Bounds, Grid, buffer, overlap, touching
from citywind.inputs.crs import reproject_bounds
from citywind.inputs.surface.lidar import Lidar
from citywind.inputs.surface.point_cloud import TERRAIN_REACH, GriddedPoints, PointCloud, parts_of
from citywind.inputs.surface.point_layers import SIDE, reduced
from citywind.inputs.surface.points import PointFile, points_in
from citywind.tasks import Runner

_FILES_PER_PART = 2**20


def _grid_part(
    folder: Path, number: int, file: PointFile, part: range | Bounds, grid: Grid, has_buildings: bool
) -> np.ndarray:
    """Puts one part of a file's points on the grid, and returns its part of the index."""
    squares = grid.with_pixel(SIDE * grid.pixel)
    under_file = squares.part(
        overlap(reproject_bounds(file.bounds, str(file.crs), grid.crs), grid.bounds) or grid.bounds
    ).padded(1)
    entries = []
    found = reduced(points_in(file, part), file, under_file.subdivided(SIDE), has_buildings)
    for name, (places, layers) in enumerate(found, start=number * _FILES_PER_PART):
        with replacing(folder / f"{name}.npy") as path:
            np.save(path, layers)
        entries += [(*place, name, position) for position, place in enumerate(places + under_file.offset_in(squares))]
    return np.array(entries, np.int64).reshape(-1, 4)


@contextmanager
def with_gridded_points(lidar: Lidar, grid: Grid, unfinished: list[Grid], runner: Runner) -> Iterator[Lidar]:
    """Yields the LiDAR with the points under the `unfinished` tiles already on the `grid`."""
    cloud = lidar.surface
    folder = runner.folder / "points"
    if not isinstance(cloud, PointCloud) or not unfinished:
        yield lidar
        return
    folder.mkdir()
    needed = {index for tile in unfinished for index in touching(cloud.boxes, buffer(tile.bounds, 2 * TERRAIN_REACH))}
    parts = [(cloud.files[index], part) for index in sorted(needed) for part in parts_of(cloud.files[index], grid)]
    tasks = [
        partial(_grid_part, folder, number, *file_part, grid, cloud.has_buildings)
        for number, file_part in enumerate(parts)
    ]
    index = np.concatenate(runner.each("Gridding points", tasks))
    yield replace(lidar, surface=replace(cloud, gridded=GriddedPoints(folder, grid, index)))
    shutil.rmtree(folder)
