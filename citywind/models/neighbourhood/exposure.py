"""From the cells' sums to everything that sets their wind profiles, by every roughness method."""

from dataclasses import dataclass

import numpy as np

from citywind.grid import Grid, fetch_margin
from citywind.models.neighbourhood.wedges import GridPool, WedgePool
from citywind.physics.arrays import ratio
from citywind.physics.land_use import BUILT_CLASSES, LAND_CLASSES, LandClass, mixed_surface
from citywind.physics.profile import Exposure
from citywind.physics.roughness import (
    ROUGHNESS_METHODS,
    Morphology,
    Roughness,
    height_variability,
    is_open,
    surface_roughness,
)
from citywind.settings.run import Settings
from citywind.store.sums import MAX_HEIGHT, VALID_AREA, by_sector, morphology


@dataclass(frozen=True)
class SurfaceMix:
    """An area's measured obstacles, and its land cover. Areas are in m², and the classes are LAND_CLASSES."""

    form: Morphology
    measured_area: np.ndarray
    classes_within: list[np.ndarray]  # land cover under the LiDAR, which matters where that finds open terrain
    classes_beyond: list[np.ndarray]

    def roughness(self, method: str) -> Roughness:
        """d, z0 and the effective height in m, by one roughness method."""
        measured = surface_roughness(self.form, method)
        if not self.classes_within:
            return measured
        within = [area * is_open(self.form) for area in self.classes_within]
        areas = [inner + outer for inner, outer in zip(within, self.classes_beyond, strict=True)]
        as_class = LandClass(measured.roughness_length, measured.effective_height, measured.displacement_height)
        # The small floor keeps an area with no data at all well defined.
        mixed = mixed_surface(
            [np.maximum(self.measured_area - sum(within), 1e-6), *areas], [as_class, *LAND_CLASSES.values()]
        )
        return Roughness(*(np.where(sum(areas) > 0, new, old) for new, old in zip(mixed, measured, strict=True)))


@dataclass(frozen=True)
class CityExposure:
    """Arrays are (row, col, sector), or broadcast to that."""

    parameters: np.ndarray  # (method, field of Exposure, row, col, sector); NaN in cells with no data
    local: SurfaceMix
    fetch_coverage: np.ndarray
    is_extended: np.ndarray
    fetch_grid: Grid
    grid_roughness: Roughness
    grid_has_data: np.ndarray


def _class_areas(
    fractions: dict[str, np.ndarray] | None, measured: np.ndarray, cell_area: float
) -> tuple[list[np.ndarray], list[np.ndarray]]:
    if fractions is None:
        return [], []
    # Where the LiDAR finds open terrain, "built-up" is a car park or a runway.
    unbuilt = fractions | dict.fromkeys(BUILT_CLASSES, 0 * fractions["grass"])
    unbuilt["grass"] = fractions["grass"] + sum(fractions[name] for name in BUILT_CLASSES)
    within = [unbuilt[name][..., None] * measured for name in LAND_CLASSES]
    return within, [fractions[name][..., None] * (cell_area - measured) for name in LAND_CLASSES]


def _pooled(
    pool: WedgePool | GridPool, layers: list[np.ndarray], within: list[np.ndarray], beyond: list[np.ndarray]
) -> SurfaceMix:
    sums = [pool.largest(layer) if index == MAX_HEIGHT else pool.total(layer) for index, layer in enumerate(layers)]
    return SurfaceMix(morphology(sums), sums[VALID_AREA], [*map(pool.total, within)], [*map(pool.total, beyond)])


def city_exposure(
    sums: np.ndarray,
    cells: Grid,
    regional: np.ndarray,
    edges: tuple[np.ndarray, np.ndarray],
    fractions: dict[str, np.ndarray] | None,
    settings: Settings,
) -> CityExposure:
    """`regional` is the wind by cell and sector. `sums` and any land cover are on the cells and their margin."""
    rim = fetch_margin(cells)
    inner = np.s_[rim:-rim, rim:-rim]
    layers = by_sector(sums)
    measured = layers[VALID_AREA]
    within, beyond = _class_areas(fractions, measured, cells.pixel**2)
    form = morphology([layer[inner] for layer in layers])
    local = SurfaceMix(form, measured[inner], [area[inner] for area in within], [0 * area[inner] for area in beyond])

    distance, is_extended = edges
    squares = GridPool(cells)
    on_squares = _pooled(squares, layers, within, beyond)
    pool = squares if settings.fetch == "grid" else WedgePool(cells, settings.sectors)
    upwind = on_squares if pool is squares else _pooled(pool, layers, within, beyond)
    on_cells = squares.on_cells if pool is squares else np.asarray

    parameters = np.empty((len(ROUGHNESS_METHODS), len(Exposure._fields), *distance.shape), np.float32)
    for method, of_method in zip(ROUGHNESS_METHODS, parameters, strict=True):
        displacement, roughness, effective = local.roughness(method)
        fetch = upwind.roughness(method)
        exposure = Exposure(
            regional_wind_speed=regional,
            displacement_height=displacement,
            roughness_length=roughness,
            effective_height=effective,
            frontal_area_density=form.frontal_area_density,
            height_variability=height_variability(form.mean_height, form.height_deviation),
            fetch_displacement_height=on_cells(fetch.displacement_height),
            fetch_roughness_length=on_cells(fetch.roughness_length),
            edge_distance=distance,
        )
        of_method[:] = np.broadcast_arrays(*exposure)
    parameters[:, :, sums[VALID_AREA][inner] == 0] = np.nan
    coverage = on_cells(ratio(upwind.measured_area, pool.total(np.full_like(measured, cells.pixel**2))))
    by_square = on_squares.roughness(settings.roughness)
    return CityExposure(parameters, local, coverage, is_extended, squares.grid, by_square, on_squares.measured_area > 0)
