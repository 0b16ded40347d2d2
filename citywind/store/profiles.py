"""The stored model: what sets the wind profile of every cell, kept so that later questions need no LiDAR.

A large map keeps only its blocks that have data, one after another, and PLACES says where each cell is among them.
"""

import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.lib.format import open_memmap

from citywind.array_files import map_array
from citywind.grid import Grid
from citywind.physics.arrays import Values
from citywind.physics.profile import Exposure
from citywind.physics.roughness import ROUGHNESS_METHODS

MODEL_FOLDER = "model"
PROFILES = "model/profiles.npy"
MEAN_HEIGHTS = "model/mean_height.npy"
PLACES = "model/places.npy"
SURFACE = "model/surface"
TERRAIN = "model/terrain"


@dataclass(frozen=True)
class Profiles:
    """The profiles of a results folder. Cells are given by flat index, and only those asked for are read."""

    folder: Path
    cells: Grid

    def create(self, blocks: list[Grid], sectors: int) -> None:
        """Makes the files. Profiles are (roughness method, field of Exposure, row, col, sector)."""
        (self.folder / PROFILES).parent.mkdir(exist_ok=True)
        shape = self.cells.shape
        if blocks != [self.cells]:
            places = np.zeros(shape, np.int32)
            count = 1  # place 0 is for all the cells that have no data
            for block in blocks:
                places[block.slices_in(self.cells)] = count + np.arange(math.prod(block.shape)).reshape(block.shape)
                count += math.prod(block.shape)
            np.save(self.folder / PLACES, places)
            shape = count, 1
        layers = len(ROUGHNESS_METHODS), len(Exposure._fields)
        open_memmap(self.folder / PROFILES, "w+", np.float32, (*layers, *shape, sectors))
        open_memmap(self.folder / MEAN_HEIGHTS, "w+", float, shape)
        self._write(0, np.full((*layers, 1, 1, sectors), np.nan, np.float32), np.zeros(1))

    def _write(self, start: int, parameters: np.ndarray, mean_heights: np.ndarray) -> None:
        # Not through a memory map, where a full disk would kill the process.
        by_file = {PROFILES: parameters.reshape(-1, *parameters.shape[2:]), MEAN_HEIGHTS: mean_heights[None]}
        for name, layers in by_file.items():
            stored = map_array(self.folder / name)
            with (self.folder / name).open("r+b") as file:
                for index, layer in enumerate(layers):
                    layer_start = stored.offset + index * stored.nbytes // len(layers)
                    file.seek(layer_start + start * layer.nbytes // mean_heights.size)
                    file.write(layer.tobytes())

    def save(self, block: Grid, parameters: np.ndarray, mean_heights: np.ndarray) -> None:
        """Stores one block's profiles, shaped as in `create`, and its mean heights in m as (row, col)."""
        self._write(int(self._places(self.cell_at(block.x[0], block.y[0]))), parameters, mean_heights)

    def _places(self, cells: Values) -> Values:
        return map_array(self.folder / PLACES).ravel()[cells] if (self.folder / PLACES).exists() else cells

    def cell_at(self, x: Values, y: Values) -> Values:
        """The flat index of the cell that holds each point."""
        rows, cols = self.cells.index(x, y)
        return rows * self.cells.cols + cols

    def is_mapped(self, x: np.ndarray, y: np.ndarray) -> np.ndarray:
        """Whether each point lies in a cell that has data."""
        west, south, east, north = self.cells.bounds
        found = (x >= west) & (x < east) & (y > south) & (y <= north)
        found[found] = np.isfinite(
            self.exposure(self.cell_at(x[found], y[found]), self.methods[0]).roughness_length[:, 0]
        )
        return found

    @property
    def methods(self) -> list[str]:
        """The roughness methods that the run knew. Later ones are only ever added at the end."""
        return list(ROUGHNESS_METHODS)[: len(map_array(self.folder / PROFILES))]

    def exposure(self, cells: Values, method: str) -> Exposure:
        """The cells' exposure by one roughness method. Each field has the shape of `cells`, and then the sector."""
        parameters = np.asarray(map_array(self.folder / PROFILES)[list(ROUGHNESS_METHODS).index(method)])
        by_place = parameters.reshape(len(parameters), -1, parameters.shape[-1])
        return Exposure(*by_place.take(self._places(cells), axis=1))

    def mean_height(self, cells: Values) -> Values:
        """The mean height of each cell's obstacles, in m."""
        return map_array(self.folder / MEAN_HEIGHTS).ravel()[self._places(cells)]
