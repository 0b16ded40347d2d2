"""A simulation as the model would meet it: on some size of pixel, with points at which to compare them."""

import math

import numpy as np
import pandas as pd
from scipy.ndimage import map_coordinates
from stored import Simulation

from citywind.grid import Grid
from citywind.models.roof.boundary_layer.marching import forcing_of
from citywind.models.roof.boundary_layer.obstacles import lattice_of, line_weights, obstacle_profiles, pixels_around
from citywind.models.roof.constants import Fitted
from citywind.models.roof.height_pyramid import Opacities
from citywind.models.roof.shelter import Obstacles, shelter_window
from citywind.physics import boundary_layer as layer
from citywind.physics import wakes
from citywind.physics.compiled.jit import in_single_precision
from citywind.physics.compiled.march import march_step, spread_sideways
from citywind.physics.constants import OPEN_ROUGHNESS
from citywind.store.surface_tiles import BUILDING, GROUND, STEPS_PER_METRE, TREE, Surface

HUB, ROOF, STREET = range(3)
WEST = 3  # of 4 sectors
UPWIND_NODES = 10
SIDE_NODES = 4
RUN_UP = [100] * 4 + [400] * 10 + [100] * 3  # m: the steps by which an endless district's boundary layer grows
OPEN_BEFORE = 30  # cells at the inlet, which are not compared
OPEN_AFTER = 12  # and at the outlet
PARCEL = 8  # pixels along the side of a piece of roof that has one hub


class Case:
    """Such flow does not depend on its scale, so a simulation may stand for buildings `scale` times as large."""

    def __init__(self, simulation: Simulation, scale: float, pixel: float) -> None:
        self.simulation = simulation
        self.cell = scale * simulation.pixel
        self.corrected = simulation.corrected(self.cell)
        self.grid = Grid("", 0, 0, pixel, *(int(side * self.cell / pixel) for side in simulation.buildings.shape))
        lattice = lattice_of(self.grid)
        self.nodes = lattice.window(
            -SIDE_NODES, -UPWIND_NODES, lattice.rows + 2 * SIDE_NODES, lattice.cols + UPWIND_NODES + 2
        )
        surface = self._surface(pixels_around(self.nodes, pixel))
        self.obstacles, with_edges = (obstacle_profiles(surface, self.nodes, pixel, edge)[1] for edge in (0.0, 1.0))
        self.foliage_edges = with_edges - self.obstacles
        window = shelter_window(self.grid, self.grid.bounds)
        # Patches are linear in the opacities, so the fit reads each kind once.
        self.by_kind = [Obstacles(window, self._surface(window), 4, Opacities(*unit)) for unit in np.eye(2)]
        self.lowest = 1 if simulation.layout.is_fine else 2  # cells above a surface that can be trusted

    def in_cells(self, pixels: np.ndarray) -> np.ndarray:
        return np.floor((pixels + 0.5) * self.grid.pixel / self.cell).astype(int)

    def _surface(self, window: Grid) -> Surface:
        spans = zip(window.offset_in(self.grid), window.shape, strict=True)
        buildings, trees = self.simulation.around(*(self.in_cells(start + np.arange(count)) for start, count in spans))
        heights = np.maximum(buildings, trees) * self.cell / self.simulation.pixel
        classes = np.select([buildings > 0, trees > 0], [BUILDING, TREE], GROUND).astype(np.uint8)
        return Surface(
            classes, np.rint(heights * STEPS_PER_METRE).astype(np.uint16), np.zeros(window.shape, np.float32)
        )

    def _forcing(self, constants: layer.MarchConstants) -> np.ndarray:
        """As (col, value, row)."""
        ground = np.full(self.nodes.shape, layer.ground_drag(OPEN_ROUGHNESS))
        obstacles = self.obstacles + constants.foliage_edge * self.foliage_edges
        return np.ascontiguousarray(forcing_of(obstacles, ground, line_weights(4)[WEST], constants).transpose(1, 2, 0))

    def march(self, constants: layer.MarchConstants) -> np.ndarray:
        """The speed and the gusts over those of open country, as (2, layer, row, col) on the nodes."""
        forcing = self._forcing(constants)
        air = np.array(layer.open_country(self.nodes.rows), np.float32)
        single = in_single_precision(constants)
        found = []
        everywhere = np.ones(self.nodes.rows, np.float32)
        for length in RUN_UP if self.simulation.is_endless else []:
            march_step(*air, forcing.mean(axis=(0, 2))[:, None] * everywhere, length * everywhere, single)
        for column in forcing:
            march_step(*air, column, np.float32(self.nodes.pixel) * everywhere, single)
            for field in air:
                spread_sideways(field, everywhere > 0)
            found.append(layer.relative_to_open_country(layer.Air(*air)))
        return np.stack(found, axis=-1)

    def friction(self, marched: np.ndarray, constants: layer.MarchConstants) -> float:
        """The friction velocity over the regional wind, from all the drag on an endless district."""
        open_speed = layer.open_country(1).speed[..., None]
        squares = marched[0] ** 2 * (open_speed**2 + layer.CUP_EXCESS) - layer.CUP_EXCESS * marched[1] ** 2
        drag = self._forcing(constants)[:, : layer.LAYERS].transpose(1, 2, 0) * layer.DEPTHS[:, None, None]
        stress = (drag * squares).sum(axis=0) + layer.ground_drag(OPEN_ROUGHNESS) * squares[0]
        return layer.OPEN_FRICTION * float(np.sqrt(stress.mean()))

    def profiles(self, marched: np.ndarray, x: np.ndarray, y: np.ndarray) -> np.ndarray:
        """As (2, point, layer)."""
        places = (self.nodes.north - y) / self.nodes.pixel - 0.5, (x - self.nodes.west) / self.nodes.pixel - 1
        return np.array([[map_coordinates(level, places, order=1) for level in field] for field in marched]).swapaxes(
            1, 2
        )

    def mean_speeds(self, marched: np.ndarray, cols: slice, levels: np.ndarray) -> np.ndarray:
        """The model's mean over some of the simulation's columns, at its levels, over the regional wind."""
        rows, width = self.simulation.buildings.shape
        x, y = np.meshgrid(np.arange(width)[cols][5::10] * self.cell, -np.arange(rows)[10::20] * self.cell)
        heights = (levels + 0.5) * self.cell
        mean = self.profiles(marched, x.ravel(), y.ravel())[0].mean(axis=0)
        return layer.at_heights(mean, heights) * layer.open_country_speed(heights)

    def pixels(self) -> tuple[np.ndarray, np.ndarray]:
        """The rows and columns that are compared, in reading order."""
        rows, cols = np.indices(self.grid.shape).reshape(2, -1)
        cells = self.in_cells(cols)
        width = self.simulation.buildings.shape[1]
        is_inside = self.simulation.is_endless | ((cells >= OPEN_BEFORE) & (cells < width - OPEN_AFTER))
        return rows[is_inside], cols[is_inside]

    def roof_cells(self, rows: np.ndarray, cols: np.ndarray) -> np.ndarray:
        """The height of the roof under pixels, in the simulation's cells."""
        return self.simulation.buildings[self.in_cells(rows), self.in_cells(cols)]


class Sample:
    """Points of one case, with all that does not depend on the wakes' constants. Speeds are over the regional wind."""

    def __init__(self, case: Case, marched: np.ndarray, rows: np.ndarray, cols: np.ndarray, levels: np.ndarray) -> None:
        simulation = case.simulation
        x = case.grid.x[cols]
        y = case.grid.y[rows]
        self.heights = ((levels + 0.5) * case.cell).astype(np.float32)
        self.roofs = (case.roof_cells(rows, cols) * case.cell).astype(np.float32)
        kinds = case.by_kind if simulation.trees.any() else case.by_kind[:1]
        self.patches = [obstacles.patches(x, y, WEST) for obstacles in kinds]
        self.speeds, gusts = case.profiles(marched, x, y).astype(np.float32)
        self.mean, self.gusts = (self._at(profiles, self.heights) for profiles in (self.speeds, gusts))
        place = case.in_cells(rows), case.in_cells(cols), levels
        self.grounds = np.zeros_like(self.roofs)
        self.truth = case.corrected[place] * case.mean_speeds(marched, slice(None), np.array([simulation.aloft]))
        # Under a lid the stress falls to 0 at the top, where in the open it would hardly fall at all.
        depth_share = (
            (levels - simulation.buildings[simulation.buildings > 0].mean()).clip(0) if simulation.is_endless else 0
        )
        self.intensity = simulation.intensity[place] / np.sqrt(1 - depth_share / simulation.speed.shape[2])

    @staticmethod
    def _at(profiles: np.ndarray, heights: np.ndarray) -> np.ndarray:
        return layer.at_heights(profiles, heights[:, None])[:, 0]

    def wind(self, constants: wakes.WakeConstants) -> tuple[np.ndarray, wakes.Shelter]:
        """The speed between the wakes, and the shelter."""
        patches = self.patches[0] + sum(np.float32(constants.tree_opacity) * trees for trees in self.patches[1:])
        shelter = wakes.shelter(patches, self.grounds, self.roofs, self.heights, constants)
        at_source = self._at(self.speeds, wakes.source_height(self.heights, constants))
        return wakes.between_the_wakes(self.mean, at_source, self.heights, shelter.enclosure, constants), shelter

    def speed(self, constants: wakes.WakeConstants) -> np.ndarray:
        """The model's, at each point."""
        unsheltered, shelter = self.wind(constants)
        return unsheltered * shelter.speed_ratio


def _hubs(case: Case, marched: np.ndarray, fitted: Fitted) -> np.ndarray:
    """In each parcel of roof, the pixel that the model prefers: it is judged where it is most hopeful."""
    rows, cols = case.pixels()
    roofs = case.roof_cells(rows, cols)
    rows = rows[roofs > 0]
    cols = cols[roofs > 0]
    levels = roofs[roofs > 0] + max(2, int(3 / case.cell))
    if not len(rows):
        return np.empty((3, 0), int)
    speeds = pd.Series(Sample(case, marched, rows, cols, levels).speed(fitted.wakes))
    parcels = speeds.groupby(rows // PARCEL * case.grid.cols + cols // PARCEL)
    return np.array([rows, cols, levels])[:, parcels.idxmax()[parcels.size() >= PARCEL**2 / 4]]


def sample_of(case: Case, fitted: Fitted, count: int) -> tuple[Sample, np.ndarray]:
    """A hub on each parcel, and about `count` points at random over roofs and streets; and the kind of each."""
    marched = case.march(fitted.march)
    random = np.random.default_rng(0)
    simulation = case.simulation
    rows, cols = case.pixels()
    parts = [_hubs(case, marched, fitted)]
    roofs = case.roof_cells(rows, cols)
    for is_kind, share in (roofs > 0, 0.6), (roofs == 0, 0.4):
        chosen = random.choice(np.flatnonzero(is_kind), math.ceil(share * count)) if is_kind.any() else np.empty(0, int)
        # Most lie where turbines do, and the rest reach up to the level aloft.
        highest = np.where(
            (roofs[chosen] > 0) & (random.random(len(chosen)) < 0.7), 8, simulation.aloft - roofs[chosen]
        )
        above = case.lowest * (np.maximum(highest, case.lowest) / case.lowest) ** random.random(len(chosen))
        parts.append(np.array([rows[chosen], cols[chosen], roofs[chosen] + above.astype(int)]))
    points = np.vstack([np.hstack(parts), np.repeat([HUB, ROOF, STREET], [part.shape[1] for part in parts])])
    points = points[:, points[2] >= simulation.trees[case.in_cells(points[0]), case.in_cells(points[1])]]
    rows, cols, levels, kinds = points[:, np.lexsort(points[1::-1])]
    return Sample(case, marched, rows, cols, levels), kinds
