"""What every wind model offers. To add one, subclass these three in a module, and list it in `table.py`.

Heights are in m above the ground, speeds are long-term means in m/s, and T.I. is in percent.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, Self

import numpy as np

from citywind.grid import Bounds, Grid
from citywind.models.city import City, RunInputs
from citywind.notices.notes import Notes
from citywind.physics.siting import SEARCH_RADIUS
from citywind.store.surface_tiles import BUILDING, STEPS_PER_METRE, Surface
from citywind.tasks import Runner

if TYPE_CHECKING:
    from citywind.surface.building_labels import BuildingLabels


class Hubs(NamedTuple):
    """Places, the altitude of their ground, and the heights above it of their roofs and of the hubs. All are (hub,)."""

    x: np.ndarray
    y: np.ndarray
    grounds: np.ndarray
    roofs: np.ndarray
    heights: np.ndarray

    @classmethod
    def over(cls, surface: Surface, x: np.ndarray, y: np.ndarray, heights: np.ndarray) -> Self:
        """From the `surface` under each point. The arguments broadcast against each other, and are flattened."""
        roofs = surface.heights_2cm * (surface.classes == BUILDING) / STEPS_PER_METRE
        return cls(*(part.astype(float).ravel() for part in np.broadcast_arrays(x, y, surface.terrain, roofs, heights)))

    @property
    def masts(self) -> np.ndarray:
        return np.round(self.heights - self.roofs, 6)


class HubWind(NamedTuple):
    """Speeds and T.I. are (hub, sector), and the rest (hub,)."""

    speeds: np.ndarray
    intensities: np.ndarray
    low: np.ndarray  # the P90 of the mean over all sectors
    high: np.ndarray  # and its P10
    own_error: np.ndarray  # the standard error that no other hub shares
    columns: dict[str, np.ndarray]  # for the results, that only this model has
    rotor_speeds: np.ndarray | None = None  # the rotor-equivalent speeds, if the model resolves a rotor


class Siting(NamedTuple):
    """How one kind of turbine stands on roofs, and what it gives there."""

    masts: np.ndarray  # m, for each labelled building
    energies: np.ndarray  # kWh a year, as (sector, mean speed in steps of SPEED_STEP)
    rotor_diameter: float | None
    is_allowed: np.ndarray  # by the limits, on each pixel of the window. It is empty if there are none.


class Sited(NamedTuple):
    """What the search of a tile found for one `Siting`."""

    at_masts: np.ndarray  # the mean speed over each roof pixel, on its own building's mast
    sites: np.ndarray  # a `models.sites.SITE` for each labelled building
    with_site: np.ndarray  # the rows that have a site
    hubs: Hubs  # at those
    at_hubs: HubWind


class RoofWind(NamedTuple):
    """The wind over one tile's roofs."""

    pixels: np.ndarray  # the flat indices of its roof pixels, in order
    estimates: Sequence[np.ndarray]  # the mean speed over each, and the low and high speeds for counting
    sited: list[Sited]


@dataclass(frozen=True)
class CellWind(ABC):
    """The mean wind over some cells. Any array that a subclass adds has the cell as its first axis."""

    city: City
    cells: np.ndarray  # flat indices
    steep: np.ndarray  # the share of each that is too steep for the model

    @abstractmethod
    def speeds(self, heights: np.ndarray) -> np.ndarray:
        """The mean speeds as (cell, sector), at one height for each cell."""

    @abstractmethod
    def intensities(self, heights: np.ndarray, turbulence: str | None = None) -> np.ndarray:
        """The T.I. as (cell, sector), by the run's turbulence model unless another is named."""

    def select(self, positions: np.ndarray) -> Self:
        """Some of the cells, which may repeat."""
        arrays: dict[str, Any] = {
            name: values[positions]
            for name in self.__dataclass_fields__
            if isinstance(values := getattr(self, name), np.ndarray)
        }
        return replace(self, **arrays)


class LocalWind(ABC):
    """A model that is ready to answer within some bounds."""

    @abstractmethod
    def at(self, hubs: Hubs, roughness: str | None = None, turbulence: str | None = None) -> HubWind:
        """The wind at the hubs, by the run's roughness method and turbulence model unless others are named."""

    def at_turbines(self, hubs: Hubs, rotor_diameter: float | None) -> HubWind:
        """The wind that turbines at the hubs are judged by. A model may add their rotors' wind, and widen the range."""
        return self.at(hubs)


@dataclass(frozen=True)
class WindModel(ABC):
    """One model of one city. It is sent to tasks, so it keeps what it works out on disk."""

    city: City

    constants: ClassVar[Mapping[str, float]]  # saved with the results, and part of the cache's keys
    site: ClassVar[str]  # where on a roof it puts the mast, in two words
    summary: ClassVar[str]  # what it allows for, in a sentence or two for the report
    range_basis: ClassVar[str]  # and what its range allows for
    resolves_buildings: ClassVar[bool] = False  # if so, it has no wind below a roof
    has_boundary_layer: ClassVar[bool] = False  # if so, it can give a simulation its inflow
    has_real_air: ClassVar[bool] = False  # if so, the air is thinner on high ground
    knows_terraces: ClassVar[bool] = False  # if so, a row of houses in one outline gets a house's mast
    reach: ClassVar[float] = SEARCH_RADIUS  # m around a roof, within which it needs the surface
    uses_roughness: ClassVar[bool] = True  # whether --roughness and --fetch change its wind
    usual_turbulence: ClassVar[str | None] = None  # the published model that gives its T.I., unless it has its own
    rehearsal: ClassVar[str | None] = None  # a module that compiles its slowest loops: see `compiling`
    since_format: ClassVar[int] = 1  # results folders of an earlier format hold an earlier version of it

    @property
    @abstractmethod
    def shared_error(self) -> float:
        """The standard error that all roofs share, as a share of the speed."""

    def prepare(self, land_cover: dict[str, np.ndarray] | None, notes: Notes, runner: Runner) -> None:  # noqa: B027
        """Any work on the whole city that must come before any question. Its files go in the city's `folder`."""

    def regional_wind(self, inputs: RunInputs, block: Grid) -> np.ndarray:
        """The wind at 10 m over open, level country, as (row, col, sector), for a block of the cells."""
        return inputs.climate.regional_speed[block.slices_in(self.city.cells)][..., None] * inputs.climate.speed_share

    @abstractmethod
    def cell_wind(self, inputs: RunInputs, block: Grid, is_mapped: np.ndarray) -> CellWind:
        """The wind over those cells of a block that `is_mapped` marks. Their profiles are already stored."""

    @abstractmethod
    def local_wind(self, bounds: Bounds) -> LocalWind:
        """The model, made ready for questions at any points within `bounds`."""

    def surface_on(self, window: Grid) -> Surface:
        """The obstacles on a window of the pixels, with any that the model supposes beyond the data."""
        return self.city.surface.read(window)

    def approaching(
        self, sector: int, x: np.ndarray, y: np.ndarray, heights: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """A cup's speed and the friction velocity in m/s at each height, of the wind that enters a patch of ground.

        `x` and `y` are points that cover the patch, as (downwind, across). A model needs `has_boundary_layer`.
        """
        raise NotImplementedError

    def roof_window(self, tile: Grid) -> Grid:
        """The pixels that `roof_wind` needs for a tile."""
        return tile.padded(math.ceil(self.reach / tile.pixel))

    @abstractmethod
    def roof_wind(self, tile: Grid, buildings: "BuildingLabels", roof_mast: float, sitings: list[Siting]) -> RoofWind:
        """The wind `roof_mast` m over a tile's roofs, and each building's site. `buildings` covers its window."""

    def count_estimates(self, speeds: np.ndarray, low: np.ndarray, high: np.ndarray) -> Sequence[np.ndarray]:
        """The speeds behind a count and behind its range, from those of the buildings' hubs."""
        return speeds, low, high
