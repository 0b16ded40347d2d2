"""One direction's mean flow, which can be stored, and read at any point of its domain."""

import json
from dataclasses import dataclass
from functools import cached_property
from importlib.resources import files
from pathlib import Path
from typing import NamedTuple, Self

import numpy as np
from scipy import ndimage

from citywind.array_files import Archive
from citywind.disk import replacing
from citywind.simulation.averaging import Means
from citywind.simulation.collision import SLIP
from citywind.simulation.domain import Domain

SPEED, DEVIATION, ANGLE = range(3)
FINE_CELL = 1.0  # m: a cell that is taken to need no correction
_LIFT_DEPTH = 2.5  # cells above a surface, over which the lift fades


class CellConstants(NamedTuple):
    """What the size of the cell does near a surface. calibration/cell_series.py fits these to a series of cells.

    On coarse cells a surface acts as if it were taller. So the wind there is read higher, by `lift` times what the
    cell has over FINE_CELL. The standard error that remains is `cell_error` times the cell, over the height above the
    surface, as a share of the speed.
    """

    lift: float
    cell_error: float


FITTED = CellConstants(**json.loads(files(__package__).joinpath("fitted.json").read_text(encoding="utf-8")))


@dataclass(frozen=True)
class Flow:
    """`fields` is (field, x, y, z): a cup's speed and its deviation in m/s, and the angle from the horizontal.

    Solid cells hold the values of the nearest air, since a point just outside a true wall may lie inside the lattice's.
    """

    domain: Domain
    fields: np.ndarray
    hub_error: float  # the standard error that the averaging left at the hub, as a share of its speed

    @classmethod
    def of(cls, domain: Domain, means: Means) -> Self:
        """From a simulation's means. The angle takes in the general slope, which the domain leaves out."""
        along, across, upward = means.velocity
        slope = complex(*domain.ground.slope) / domain.downwind
        angle = np.degrees(np.arctan2(upward + along * slope.real + across * slope.imag, np.hypot(along, across)))
        nearest = ndimage.distance_transform_edt(domain.cells()[0] >= SLIP, return_distances=False, return_indices=True)
        fields = np.array([field[tuple(nearest)] for field in (means.speed, means.deviation, angle)], np.float16)
        return cls(domain, fields, means.hub_error)

    def save(self, path: Path) -> None:
        """Writes all but the domain."""
        with replacing(path) as partial:
            np.savez(partial, fields=self.fields, hub_error=self.hub_error)

    @classmethod
    def load(cls, path: Path, domain: Domain) -> Self:
        """What `save` wrote for this domain."""
        with Archive(path) as stored:
            return cls(domain, np.array(stored["fields"]), float(stored["hub_error"]))

    @cached_property
    def _rounding(self) -> np.ndarray:
        """How many cells the lattice's surfaces lie above the true ones."""
        return ndimage.gaussian_filter(self.domain.solid - self.domain.tops, 1)

    def at(
        self, field: int, x: np.ndarray, y: np.ndarray, levelled: np.ndarray, lift: float = FITTED.lift
    ) -> np.ndarray:
        """One field at points whose heights are in m above the general slope. It is NaN inside buildings and ground."""
        domain = self.domain
        cell = domain.size.cell
        columns = domain.ground.at(x, y)
        clearance = levelled - columns.relief - columns.buildings
        raised = levelled + lift * max(cell - FINE_CELL, 0) * np.exp(-((clearance / (_LIFT_DEPTH * cell)) ** 2))
        along, across = domain.from_map(x, y)
        rounding = ndimage.map_coordinates(self._rounding, [along, across], order=1, mode="nearest")
        places = np.broadcast_arrays(along, across, (raised - domain.floor) / cell + 0.5 + rounding)
        values = ndimage.map_coordinates(self.fields[field].astype(np.float32), places, order=1, mode="nearest")
        return np.where(clearance >= -1e-3, values, np.nan)
