"""The stage that marches the boundary layer over a city, unless the cache has it."""

import shutil
import tempfile
from functools import partial
from pathlib import Path

import numpy as np

from citywind.disk import link_or_copy, replacing
from citywind.grid import buffer
from citywind.models.city import City
from citywind.models.roof.boundary_layer.drag_map import MARGIN, DragMap, fill_block, measure_block
from citywind.models.roof.boundary_layer.marching import March, march_sector
from citywind.models.roof.boundary_layer.obstacles import lattice_of
from citywind.models.roof.boundary_layer.stored import BoundaryLayer
from citywind.models.roof.boundary_layer.surroundings import LandCover
from citywind.models.roof.constants import FITTED
from citywind.physics.compiled.jit import in_single_precision
from citywind.settings.stages import Stored
from citywind.store.blocks import BlockStore
from citywind.tasks import Runner

FOLDER = "boundary_layer"
LOW_GROUND = "low_ground.npy"
_BLOCK = 2000  # pixels along a side, which one task holds
_WIDEST_BLOCK = 100  # nodes


def boundary_layer_of(city: City) -> BoundaryLayer:
    """The boundary layer that `build_boundary_layer` left in the city's folder."""
    return BoundaryLayer(city.folder / FOLDER, lattice_of(city.surface.grid), city.rose.sectors)


def _march(city: City, land: LandCover | None, target: BoundaryLayer, scratch: Path, runner: Runner) -> None:
    lattice = target.lattice
    extends = city.options.city_extends
    side = min(round(_BLOCK * city.surface.grid.pixel / lattice.pixel), _WIDEST_BLOCK)
    drag = DragMap(*(BlockStore(scratch / name, lattice, side) for name in ("measured", "filled")))
    with_data, with_margin = (
        list(
            dict.fromkeys(
                block
                for tile in city.surface.written()
                for block in drag.filled.blocks_under(buffer(tile.bounds, reach))
            )
        )
        for reach in (lattice.pixel, MARGIN + 2 * lattice.pixel)
    )
    runner.each("Measuring the drag", [partial(measure_block, drag, city.surface, block) for block in with_data])
    tasks = [partial(fill_block, drag, land and land.near(block.bounds), extends, block) for block in with_margin]
    runner.each("Extending the city", tasks)
    march = March(drag.filled, with_margin, land, extends, in_single_precision(FITTED.march), target)
    runner.each("Marching the wind", [partial(march_sector, march, sector) for sector in range(target.sectors)])


def build_boundary_layer(city: City, fractions: dict[str, np.ndarray] | None, runner: Runner) -> None:
    """Marches it, unless the cache has it. `fractions` are the land cover's, on the cells and their margin."""
    land = LandCover.of(fractions, city.cells) if fractions else None
    final = boundary_layer_of(city)
    final.folder.mkdir(parents=True, exist_ok=True)
    folder = city.cache.folder(FOLDER, Stored.BOUNDARY_LAYER) if city.cache else final.folder
    target = BoundaryLayer(folder, final.lattice, final.sectors)
    if not all(target.path(sector).exists() for sector in range(target.sectors)):
        scratch = Path(tempfile.mkdtemp(dir=runner.folder))
        _march(city, land, target, scratch, runner)
        shutil.rmtree(scratch)
    for sector in range(target.sectors):
        if not final.path(sector).exists():
            link_or_copy(target.path(sector), final.path(sector))
    if land:
        with replacing(final.folder / LOW_GROUND) as path:
            np.save(path, land.is_low)
