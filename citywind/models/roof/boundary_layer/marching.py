"""One sector's march over the whole city, a band of rows at a time, and only where there are data."""

import itertools
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import lru_cache, partial

import numpy as np

from citywind.grid import Grid
from citywind.models.roof.boundary_layer.drag_map import MARGIN
from citywind.models.roof.boundary_layer.obstacles import CHANNELS, COVER, FOLIAGE, line_weights
from citywind.models.roof.boundary_layer.stored import CHUNK, STEPS, BoundaryLayer, Patch, WindFrame, write_patches
from citywind.models.roof.boundary_layer.surroundings import LandCover, ground_roughness, land_obstacles
from citywind.physics.boundary_layer import CUP_EXCESS, LAYERS, MarchConstants, ground_drag, open_country
from citywind.physics.compiled.interpolation import bilinear
from citywind.physics.compiled.jit import float_loop
from citywind.physics.compiled.march import march_step, spread_sideways
from citywind.physics.constants import FETCH, OPEN_ROUGHNESS
from citywind.progress import stop_if_cancelled
from citywind.store.blocks import BlockStore

_GROUND = 2 * LAYERS  # the row of a forcing that holds the ground's drag
_APPROACH = np.concatenate([[0], 100 * 1.25 ** np.arange(32)])  # m upwind: the ends of the steps up to the margin
_OPEN_SPEED = open_country(1).speed[:, 0].astype(np.float32)
_CUP_EXCESS = np.float32(CUP_EXCESS)
_OPEN_BLOCKS = 24  # which hold a band across a large city. Each takes one of the open files that a process may have.
_STANDING_STILL = 1e-3  # m: the step of a column that is not marched


@dataclass(frozen=True)
class March:
    """All that the march of any sector needs. `blocks` are those of `drag` that may hold anything."""

    drag: BlockStore
    blocks: list[Grid]
    land: LandCover | None
    city_extends: float
    constants: MarchConstants
    target: BoundaryLayer


def forcing_of(obstacles: np.ndarray, ground: np.ndarray, weights: np.ndarray, constants: MarchConstants) -> np.ndarray:
    """The drag by layer, the roofs by layer and the ground's drag, along the last axis.

    `obstacles` ends in (layer, channel), and `weights` is one sector's row of `line_weights`.
    """
    forcing = np.zeros((*ground.shape, _GROUND + 1), np.float32)
    layers = obstacles.shape[-2]
    forcing[..., :layers] = constants.foliage_drag * obstacles[..., FOLIAGE]
    for line in np.flatnonzero(weights):
        forcing[..., :layers] += np.float32(constants.wall_drag * weights[line]) * obstacles[..., line]
    ending = np.maximum(-np.diff(obstacles[..., COVER], append=0), 0)[..., : LAYERS - 1]
    forcing[..., LAYERS + 1 :][..., : ending.shape[-1]] = ending
    forcing[..., _GROUND] = ground
    return forcing


def _runs_of_chunks(frame: WindFrame, blocks: list[Grid]) -> Iterator[tuple[int, range]]:
    """The bands of the turned lattice from upwind, each with every unbroken run of squares that holds data."""
    by_band = defaultdict(set)
    for west, south, east, north in (block.bounds for block in blocks):
        corners = np.floor(np.array(frame.of_points(*np.meshgrid([west, east], [south, north]))) / CHUNK).astype(int)
        for band, chunk in itertools.product(*(range(axis.min(), axis.max() + 1) for axis in corners)):
            by_band[band].add(chunk)
    for band in sorted(by_band):
        chunks = np.array(sorted(by_band[band]))
        for run in np.split(chunks, np.flatnonzero(np.diff(chunks) > 1) + 1):
            yield band, range(run[0], run[-1] + 1)


def _drag_weights(weights: np.ndarray, constants: MarchConstants) -> np.ndarray:
    """The factor by which each channel of a layer adds to its drag."""
    return np.array([*constants.wall_drag * weights, 0, constants.foliage_drag], np.float32)


@float_loop
def _fill_forcing(
    forcing: np.ndarray, nodes: np.ndarray, rows: np.ndarray, cols: np.ndarray, drag_weights: np.ndarray
) -> None:
    """`forcing_of` the `nodes` at places among them, as (along, value, across). It starts as zeros.

    The ground's drag stays 0 unless all four nodes around are within the margin.
    """
    layers = -(-(nodes.shape[2] - 1) // CHANNELS)
    node = np.zeros(1 + (layers + 1) * CHANNELS, np.float32)
    between = bilinear(nodes, rows.ravel(), cols.ravel())
    for along, across in np.ndindex(rows.shape):
        row, col = int(rows[along, across]), int(cols[along, across])
        down, right = np.float32(rows[along, across] - row), np.float32(cols[along, across] - col)
        is_beyond = (
            (nodes[row, col, 0] == 0)
            | (nodes[row, col + 1, 0] == 0) & (right > 0)
            | (nodes[row + 1, col, 0] == 0) & (down > 0)
            | (nodes[row + 1, col + 1, 0] == 0) & (down * right > 0)
        )
        for value in range(nodes.shape[2]):
            node[value] = between[along * rows.shape[1] + across, value]
        forcing[along, _GROUND, across] = 0 if is_beyond else node[0]
        for layer in range(layers):
            first = 1 + layer * CHANNELS
            drag = np.float32(0)
            for channel in range(CHANNELS):
                drag += drag_weights[channel] * node[first + channel]
            forcing[along, layer, across] = drag
            if layer < LAYERS - 1:
                forcing[along, LAYERS + 1 + layer, across] = max(
                    node[first + COVER] - node[first + CHANNELS + COVER], 0
                )


def _band_forcing(
    march: March, read: Callable[[Grid], np.ndarray], frame: WindFrame, weights: np.ndarray, band: int, run: range
) -> np.ndarray:
    """For a run of squares, as (along, value, across)."""
    forcing = np.zeros((CHUNK, _GROUND + 1, CHUNK * len(run)), np.float32)
    drag_weights = _drag_weights(weights, march.constants)
    for chunk, part in zip(run, np.split(forcing, len(run), axis=2), strict=True):
        rows, cols = frame.to_nodes(*np.indices((CHUNK, CHUNK)) + CHUNK * np.array([band, chunk])[:, None, None])
        top, left = int(np.floor(rows.min())), int(np.floor(cols.min()))
        window = frame.lattice.window(top, left, int(rows.max() - top) + 2, int(cols.max() - left) + 2)
        _fill_forcing(part, read(window), rows - top, cols - left, drag_weights)
    return forcing


def _recover(air: np.ndarray, lengths: np.ndarray, constants: MarchConstants) -> None:
    """Lets air that has crossed another town speed up again, over this many m of open country."""
    if lengths.max() > 0:
        forcing = np.zeros((_GROUND + 1, len(lengths)), np.float32)
        forcing[_GROUND] = ground_drag(OPEN_ROUGHNESS)
        for share in np.diff(_APPROACH) / _APPROACH[-1]:
            march_step(
                air[0], air[1], forcing, np.maximum(share * lengths, _STANDING_STILL).astype(np.float32), constants
            )


def _approach(
    march: March, frame: WindFrame, weights: np.ndarray, air: np.ndarray, at_margin: np.ndarray, places: np.ndarray
) -> None:
    """Carries the `air` of some columns over the ground with no data that lies upwind of the margin.

    `at_margin` is their forcing there, and `places` has their along, their across, and the nodes since their last.
    """
    city_goes_on = max(march.city_extends - MARGIN, 0)
    ends = np.union1d(_APPROACH[max(city_goes_on, FETCH) > _APPROACH], [city_goes_on, FETCH])
    gaps = places[2] * frame.lattice.pixel
    _recover(air, np.where(np.isfinite(gaps), gaps - ends[-1], 0), march.constants)
    for far, near in itertools.pairwise(ends[::-1]):
        forcing = at_margin * np.float32(far <= city_goes_on)
        forcing[_GROUND] = ground_drag(OPEN_ROUGHNESS)
        if march.land:
            shares = march.land.at(*frame.to_points(places[0] - (far + near) / 2 / frame.lattice.pixel, places[1]))
            by_land = forcing_of(
                land_obstacles(shares), ground_drag(ground_roughness(shares)), weights, march.constants
            ).T
            forcing = np.ascontiguousarray(by_land + forcing * np.maximum(1 - shares.sum(axis=-1), 0))
            forcing[_GROUND] = by_land[_GROUND]
        lengths = np.maximum(np.minimum(far, gaps) - near, _STANDING_STILL).astype(np.float32)
        march_step(air[0], air[1], forcing, lengths, march.constants)


@float_loop
def _march_band(air: np.ndarray, forcing: np.ndarray, spacing: float, constants: MarchConstants) -> np.ndarray:
    """Moves `air` through the band, and returns `relative_to_open_country` in STEPS, as (along, across, 2 × layer)."""
    columns = air.shape[2]
    ratios = np.zeros((len(forcing), columns, 2 * LAYERS), np.uint16)
    lengths = np.empty(columns, np.float32)
    for row in range(len(forcing)):
        is_active = forcing[row, _GROUND] > 0
        if not is_active.any():
            continue
        for column in range(columns):
            lengths[column] = spacing if is_active[column] else _STANDING_STILL
        march_step(air[0], air[1], forcing[row], lengths, constants)
        spread_sideways(air[0], is_active)
        spread_sideways(air[1], is_active)
        for layer in range(LAYERS):
            scale = np.float32(STEPS**2) / (_OPEN_SPEED[layer] ** 2 + _CUP_EXCESS)
            for column in range(columns):
                if is_active[column]:
                    speed = air[0, layer, column]
                    energy = air[1, layer, column]
                    cup = np.sqrt(scale * (speed * speed + _CUP_EXCESS * energy))
                    ratios[row, column, layer] = min(max(cup + 0.5, 1), 2**16 - 1)
                    ratios[row, column, LAYERS + layer] = min(STEPS * np.sqrt(energy) + 0.5, 2**16 - 1)
    return ratios


def _marched(march: March, sector: int) -> Iterator[Patch]:
    frame = march.target.frame(sector)
    weights = line_weights(march.target.sectors)[sector]
    read = partial(march.drag.read, opened=lru_cache(_OPEN_BLOCKS)(march.drag.opened))
    runs = list(_runs_of_chunks(frame, march.blocks))
    first, last = CHUNK * min(run.start for _, run in runs), CHUNK * max(run.stop for _, run in runs)
    whole_air = np.array(open_country(last - first), np.float32)
    last_marched = np.full(last - first, -np.inf)
    for band, run in runs:
        stop_if_cancelled()
        forcing = _band_forcing(march, read, frame, weights, band, run)
        columns = slice(CHUNK * run.start - first, CHUNK * run.stop - first)
        is_active = forcing[:, _GROUND] > 0
        air = whole_air[..., columns].copy()
        entry = CHUNK * band + is_active.argmax(axis=0)
        gaps = entry - 1 - last_marched[columns]
        if len(entering := np.flatnonzero(is_active.any(axis=0) & (gaps > 0))):
            at_margin = forcing[entry[entering] - CHUNK * band, :, entering].T.copy()
            entering_air = air[..., entering].copy()
            _approach(
                march,
                frame,
                weights,
                entering_air,
                at_margin,
                np.array([entry[entering], CHUNK * run.start + entering, gaps[entering]]),
            )
            air[..., entering] = entering_air
        ratios = _march_band(air, forcing, frame.lattice.pixel, march.constants)
        whole_air[..., columns] = air
        leaving = CHUNK * (band + 1) - 1 - is_active[::-1].argmax(axis=0)
        last_marched[columns] = np.where(is_active.any(axis=0), leaving, last_marched[columns])
        for chunk, entering_air in zip(run, np.split(ratios, len(run), axis=1), strict=True):
            rows, cols = np.nonzero(entering_air[..., 0])
            if len(rows):
                used = entering_air[rows.min() : rows.max() + 1, cols.min() : cols.max() + 1]
                yield Patch(band * CHUNK + rows.min(), chunk * CHUNK + cols.min(), used)


def march_sector(march: March, sector: int) -> None:
    """Writes one sector's file of the `target`."""
    write_patches(march.target.path(sector), _marched(march, sector))
