"""Where the surface has no data inside its own extent, as at a coast."""

import numpy as np

from citywind.grid import Grid, fetch_margin
from citywind.inputs.conditions import Conditions
from citywind.models.neighbourhood.blocks import blocks_with_data, with_margin
from citywind.models.neighbourhood.wedges import WedgePool
from citywind.notices.codes import Code
from citywind.physics.compass import sector_names
from citywind.physics.land_use import LAND_CLASSES
from citywind.settings.run import Settings

_NOTICEABLE = 0.25e6  # m² of a wedge
_MANY = 0.25  # of the cells


def warn_of_gaps(has_data: np.ndarray, cells: Grid, conditions: Conditions, settings: Settings) -> None:
    """Warns if much of the wind comes over cells with no data. `has_data` is (row, col)."""
    if settings.gaps == "water" or settings.land_cover or has_data.all() or not has_data.any():
        return
    behind_a_gap = np.zeros(settings.sectors)
    is_gap = ~has_data
    for block in blocks_with_data(cells, has_data, settings.sectors):
        gaps = WedgePool(block, settings.sectors).total(with_margin(is_gap, cells, block)[..., None] * cells.pixel**2)
        behind_a_gap += (gaps[has_data[block.slices_in(cells)]] >= max(_NOTICEABLE, 2 * cells.pixel**2)).sum(axis=0)
    is_affected = (behind_a_gap >= _MANY * has_data.sum()) & (conditions.climate.frequency > 0)
    if is_affected.any():
        sectors = ", ".join(np.array(sector_names(settings.sectors))[is_affected])
        conditions.notes.warn(Code.GAPS_UPWIND, sectors=sectors)


def with_water(fractions: dict[str, np.ndarray] | None, valid_area: np.ndarray, cells: Grid) -> dict[str, np.ndarray]:
    """The land cover with water wherever the surface has no data. Water that reaches the edge goes on beyond it."""
    is_gap = np.pad(valid_area < cells.pixel**2 / 2, fetch_margin(cells), mode="edge")
    fractions = fractions or dict.fromkeys(LAND_CLASSES, np.zeros(is_gap.shape))
    return fractions | {"water": fractions["water"] + is_gap * (1 - sum(fractions.values()))}
