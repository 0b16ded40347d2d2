"""The place on each roof that is expected to yield most in a year, among those where a mast can stand.

A mast needs a platform 5 m square, or a ridge or a slope that its neighbours bear out. That takes in a turret, and
leaves out chimneys, branches and slivers of a taller neighbour. It also stands 1 m inside the footprint. A building
with no such place takes the best that it has. What is no roof at all, by `roof_shapes`, is never taken.
"""

import math
from typing import NamedTuple

import numpy as np

from citywind.models.roof_shapes import LOW, is_roof, lies_in_a_square
from citywind.models.sites import (
    LEVEL,
    LOOK,
    NEIGHBOURS,
    SITE,
    STEEPEST,
    is_surrounded,
    within_limits,
)
from citywind.physics.compass import WindRose
from citywind.physics.compiled.jit import loop
from citywind.physics.energy_tables import SPEED_STEP
from citywind.store.polygons import Outlines, distance_to_outline
from citywind.store.surface_tiles import BUILDING, NO_DATA, STEPS_PER_METRE, Surface
from citywind.surface.building_labels import BuildingLabels

_PLATFORM = 5.0  # m along each side
_UNEVENNESS = STEPS_PER_METRE  # of a platform
_INSET = 0.995  # m from the footprint's edge: 1 m, less what a change of CRS may move it by
_ANY, _AT_THE_EDGE, _UNEVEN, _SOUND = range(1, 5)  # the grades of a place, from worst to best
_PER_KWH = 1000  # energies are compared as whole numbers, so that a symmetrical roof's ties are broken by place


class RoofPixels(NamedTuple):
    """In reading order. The speeds that their hubs are judged by are (pixel, sector)."""

    rows: np.ndarray
    cols: np.ndarray
    speeds: np.ndarray
    is_spike: np.ndarray  # levelled as noise, though it may be a real chimney


class _Roofs(NamedTuple):
    """What the compiled search reads of `BuildingLabels`."""

    labels: np.ndarray
    surface: Surface
    centres: np.ndarray
    outlines: Outlines
    west: float
    north: float
    pixel: float


@loop
def _slopes_around(roofs: _Roofs, row: int, col: int) -> tuple[float, float]:
    """How steeply the roof falls from a pixel: in the steepest direction, and both ways along the most level line."""
    reach = max(round(LOOK / roofs.pixel), 1)
    heights_2cm = roofs.surface.heights_2cm
    steepest = 0.0
    most_level = np.inf
    for down, right in NEIGHBOURS:
        run = reach * roofs.pixel * STEPS_PER_METRE * np.hypot(down, right)
        along_line = 0.0
        for side in (-reach, reach):
            near = row + side * down, col + side * right
            if roofs.labels[near] == roofs.labels[row, col] and roofs.surface.classes[near] == BUILDING:
                slope = (float(heights_2cm[row, col]) - float(heights_2cm[near])) / run
                steepest = max(steepest, slope)
                along_line = max(along_line, slope)
            else:
                along_line = np.inf
        most_level = min(most_level, along_line)
    return steepest, most_level


@loop
def _grade(roofs: _Roofs, row: int, col: int) -> int:
    heights_2cm = roofs.surface.heights_2cm
    steepest, most_level = _slopes_around(roofs, row, col)
    # A ridge may lie 22.5° off the nearest of the four lines, which then falls 0.41 times as steeply as the roof.
    is_on_a_ridge = most_level <= max(LEVEL, 0.5 * steepest) and steepest <= STEEPEST
    side = math.ceil(_PLATFORM / roofs.pixel)
    lowest = float(heights_2cm[row, col]) - _UNEVENNESS
    is_sound = is_on_a_ridge or lies_in_a_square(roofs.labels, heights_2cm, row, col, side, lowest)
    x, y = roofs.west + (col + 0.5) * roofs.pixel, roofs.north - (row + 0.5) * roofs.pixel
    is_inside = (
        is_surrounded(roofs.labels, row, col, math.ceil(LOOK / roofs.pixel))
        or distance_to_outline(roofs.outlines, roofs.labels[row, col] - 1, x, y) >= _INSET
    )
    if is_sound:
        return _SOUND if is_inside else _AT_THE_EDGE
    return _UNEVEN if is_inside and steepest <= STEEPEST else _ANY


@loop
def _consider(
    found: np.ndarray,
    pixels: RoofPixels,
    roofs: _Roofs,
    energies: np.ndarray,
    is_allowed: np.ndarray,
    grades: np.ndarray,
    carries: np.ndarray,
) -> None:
    labels = roofs.labels
    surface = roofs.surface
    centres = roofs.centres
    rows, cols, speeds, is_spike = pixels
    highest = within_limits(_SOUND, is_allowed[:0], 0, 0)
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
        if score < found[index].score and found[index].grade == highest:
            continue
        best = (found[index].grade, found[index].score, -found[index].off_centre)
        off_centre = (2 * row + 1 - centres[index, 0]) ** 2 + (2 * col + 1 - centres[index, 1]) ** 2
        if (within_limits(_SOUND, is_allowed, row, col), score, -off_centre) <= best:
            continue
        if not grades[row, col]:
            grades[row, col] = _ANY if is_spike[pixel] else _grade(roofs, row, col)
        grade = grades[row, col]
        score = -1 if is_spike[pixel] else score
        is_plain = grade == _SOUND and surface.heights_2cm[row, col] <= LOW * STEPS_PER_METRE
        grade = within_limits(grade, is_allowed, row, col)
        if (grade, score, -off_centre) <= best:
            continue
        if not carries[row, col]:
            carries[row, col] = 1 if is_plain or is_roof(surface, row, col, roofs.pixel) else -1
        if carries[row, col] > 0:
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


class Places:
    """What is known of the places on some buildings, whatever the wind and the turbine. Searches share it.

    A pixel is judged only once it might be the best. Until then, it has 0 in `grades` and in `carries`.
    """

    def __init__(self, buildings: BuildingLabels) -> None:
        window = buildings.window
        frame = float(window.west), float(window.north), float(window.pixel)
        self.roofs = _Roofs(buildings.labels, buildings.surface, buildings.centres, buildings.outlines, *frame)
        self.counted = np.zeros(len(buildings.near), SITE)
        _count_pixels(self.counted, buildings.labels[buildings.inner], buildings.surface.classes[buildings.inner])
        self.grades = np.zeros(window.shape, np.int8)
        self.carries = np.zeros(window.shape, np.int8)  # 1 if it is a roof that can carry a hub, and -1 if not


class BestSpots:
    """Keeps the best pixel so far of each label, in `found`, with the columns of `models.sites`."""

    def __init__(self, places: Places, rose: WindRose, energies: np.ndarray, is_allowed: np.ndarray) -> None:
        self.places = places
        self.is_allowed = is_allowed
        self.found = places.counted.copy()
        self.energies = rose.frequency[:, None] * energies
        # A turbine that gives nothing anywhere, or only draws power, still stands where the wind is best.
        self.energies = (
            np.maximum(self.energies, 0) + rose.frequency[:, None] * np.arange(self.energies.shape[1]) / 1000
        )

    def consider(self, pixels: RoofPixels) -> None:
        """Takes each of these pixels that beats its building's best so far."""
        places = self.places
        _consider(self.found, pixels, places.roofs, self.energies, self.is_allowed, places.grades, places.carries)
