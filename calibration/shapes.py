"""Height rasters of made-up and real neighbourhoods, in m. The wind is always from the west, so they are turned."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import map_coordinates


@dataclass(frozen=True)
class Canvas:
    shape: tuple[int, int]
    pixel: float

    def axes(self, degrees=0):
        """Each pixel's distance from the centre, in m, along two axes turned by `degrees`."""
        down, right = (np.indices(self.shape) - np.array(self.shape)[:, None, None] / 2) * self.pixel
        cos, sin = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
        return right * cos - down * sin, right * sin + down * cos

    def piece(self, heights, source_pixel, row, col, degrees):
        """The part of a real raster that is centred on `row` and `col`."""
        across, down = self.axes(degrees)
        return map_coordinates(heights, [row + down / source_pixel, col + across / source_pixel], order=0)

    def houses(self, degrees, length, gap, seed):
        """Streets of houses with pitched roofs and back gardens, and a few of them a storey higher or lower."""
        random = np.random.default_rng(seed)
        along, across = self.axes(degrees)
        street, offset = np.divmod(across + 1000, 27)
        street = street.astype(int)
        plot, front = np.divmod(along + 1000 + random.uniform(0, 30, 100)[street], length + gap)
        eaves = random.choice([0, 3, 5.5, 5.5, 5.5, 5.5, 8.5], (100, 200))[street, plot.astype(int)]
        from_ridge = np.abs(offset - 4.5 - 4 * (street % 2))
        return np.where((from_ridge < 4.5) & (front < length) & (eaves > 0), eaves + 0.65 * (4.5 - from_ridge), 0)

    def array(self, degrees, size, pitch, heights, stagger=0.0, seed=0):
        """Flat-roofed blocks of one `size` and `pitch`, each as (along, across), with heights drawn from a list."""
        along, across = self.axes(degrees)
        row, into_row = np.divmod(along + 1000, pitch[0])
        plot, into_plot = np.divmod(across + 1000 + stagger * pitch[1] * row, pitch[1])
        tops = np.random.default_rng(seed).choice(heights, (200, 200))[row.astype(int), plot.astype(int)]
        return np.where((into_row < size[0]) & (into_plot < size[1]), tops, 0)

    def blocks(self, *boxes):
        """Boxes of (east, south, depth, width, height, degrees), about the centre."""
        heights = np.zeros(self.shape)
        right, down = self.axes()
        for east, south, depth, width, height, degrees in boxes:
            local = ((right - east) + 1j * (down - south)) * np.exp(1j * np.radians(degrees))
            heights[(np.abs(local.real) < depth / 2) & (np.abs(local.imag) < width / 2)] = height
        return heights

    def trees(self, count, lowest, tallest, seed):
        """Round crowns, about two thirds as wide as they are tall."""
        random = np.random.default_rng(seed)
        heights = np.zeros(self.shape)
        right, down = self.axes()
        for row, col, top in zip(
            *random.integers(self.shape, size=(count, 2)).T, random.uniform(lowest, tallest, count), strict=True
        ):
            out = np.hypot(right - right[row, col], down - down[row, col]) / (0.35 * top)
            heights = np.maximum(heights, np.where(out < 1, top * (1 - 0.35 * out**2), 0))
        return heights

    def behind_open_ground(self, heights):
        """Clears the inlet's 44 pixels and the outlet's 24."""
        col = np.arange(self.shape[1])
        return heights * ((col >= 44) & (col < self.shape[1] - 24))
