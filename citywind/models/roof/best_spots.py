"""The place on each roof that yields most in a year, among those where a mast can stand.

A mast needs a platform 5 m square, or a ridge or a slope that its neighbours bear out. That takes in a turret, and
leaves out chimneys, branches and slivers of a taller neighbour. A building with neither takes the best that it has.
What is no roof at all, by `roof_shapes`, is never taken.
"""

import math
from typing import NamedTuple

import numpy as np

from citywind.models.roof.roof_shapes import LOW, is_roof, lies_in_a_square
from citywind.models.sites import (
    LOOK,
    SITE,
    is_surrounded,
    roof_support,
)
from citywind.physics.compass import WindRose
from citywind.physics.compiled.jit import loop
from citywind.physics.energy_tables import SPEED_STEP
from citywind.store.surface_tiles import BUILDING, NO_DATA, STEPS_PER_METRE, Surface
from citywind.surface.building_labels import BuildingLabels

_PLATFORM = 5.0  # m along each side
_UNEVENNESS = STEPS_PER_METRE  # of a platform
_SOUND = 3  # the grade of a place where a mast can stand
_PER_KWH = 1000  # energies are compared as whole numbers, so that a symmetrical roof's ties are broken by place


class RoofPixels(NamedTuple):
    """In reading order. The speeds at their hubs are (pixel, sector)."""

    rows: np.ndarray
    cols: np.ndarray
    speeds: np.ndarray
    is_spike: np.ndarray  # levelled as noise, though it may be a real chimney


@loop
def _grade(labels: np.ndarray, surface: Surface, row: int, col: int, look: tuple[int, float, int]) -> int:
    reach, run, side = look
    is_supported = roof_support(labels, surface.classes, surface.heights_2cm, row, col, reach, run)[0]
    lowest = float(surface.heights_2cm[row, col]) - _UNEVENNESS
    if (is_supported and is_surrounded(labels, row, col, reach)) or lies_in_a_square(
        labels, surface.heights_2cm, row, col, side, lowest
    ):
        return _SOUND
    return 1 + is_supported


@loop
def _consider(
    found: np.ndarray,
    pixels: RoofPixels,
    labels: np.ndarray,
    surface: Surface,
    centres: np.ndarray,
    energies: np.ndarray,
    look: tuple[int, float, int],
    pixel_size: float,
) -> None:
    rows, cols, speeds, is_spike = pixels
    for pixel in range(len(rows)):
        row, col = rows[pixel], cols[pixel]
        index = labels[row, col] - 1
        if index < 0:
            continue
        energy = 0.0
        for sector in range(len(energies)):
            position = min(speeds[pixel, sector] * (1 / SPEED_STEP), energies.shape[1] - 2)
            below = int(position)
            lower = energies[sector, below]
            energy += lower + (position - below) * (energies[sector, below + 1] - lower)
        score = int(_PER_KWH * energy)
        best = (found[index].grade, found[index].score, -found[index].off_centre)
        off_centre = (2 * row + 1 - centres[index, 0]) ** 2 + (2 * col + 1 - centres[index, 1]) ** 2
        if (_SOUND, score, -off_centre) <= best:
            continue
        grade, score = (1, -1) if is_spike[pixel] else (_grade(labels, surface, row, col, look), score)
        if (grade, score, -off_centre) <= best:
            continue
        is_plain = grade == _SOUND and surface.heights_2cm[row, col] <= LOW * STEPS_PER_METRE
        if is_plain or is_roof(surface, row, col, pixel_size):
            found[index].grade = grade
            found[index].score = score
            found[index].off_centre = off_centre
            found[index].row = row
            found[index].col = col


@loop
def _count_pixels(found: np.ndarray, labels: np.ndarray, classes: np.ndarray) -> None:
    for row in range(labels.shape[0]):
        for col in range(labels.shape[1]):
            label = labels[row, col]
            if label:
                found[label - 1].owned += 1
                found[label - 1].valid += classes[row, col] != NO_DATA
                found[label - 1].standing += classes[row, col] == BUILDING


class BestSpots:
    """Keeps the best pixel so far of each label, in `found`, with the columns of `models.sites`."""

    def __init__(self, buildings: BuildingLabels, rose: WindRose, energies: np.ndarray) -> None:
        self.buildings = buildings
        self.found = np.zeros(len(buildings.near), SITE)
        _count_pixels(self.found, buildings.labels[buildings.inner], buildings.surface.classes[buildings.inner])
        self.energies = rose.frequency[:, None] * energies
        # A turbine that gives nothing anywhere, or only draws power, still stands where the wind is best.
        self.energies = (
            np.maximum(self.energies, 0) + rose.frequency[:, None] * np.arange(self.energies.shape[1]) / 1000
        )

    def consider(self, pixels: RoofPixels) -> None:
        """Takes each of these pixels that beats its building's best so far."""
        buildings = self.buildings
        reach = max(round(LOOK / buildings.window.pixel), 1)
        look = reach, reach * buildings.window.pixel * STEPS_PER_METRE, math.ceil(_PLATFORM / buildings.window.pixel)
        _consider(
            self.found,
            pixels,
            buildings.labels,
            buildings.surface,
            buildings.centres,
            self.energies,
            look,
            float(buildings.window.pixel),
        )
