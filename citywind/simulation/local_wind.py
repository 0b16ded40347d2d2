"""The simulated wind at hubs, in the form that every wind model gives."""

from dataclasses import dataclass

import numpy as np

from citywind.models.interface import Hubs, HubWind, LocalWind, WindModel
from citywind.physics.rotor import STRIP_OFFSETS, rotor_equivalent_speed
from citywind.physics.uncertainty import range_around
from citywind.simulation.domain import Domain
from citywind.simulation.flow import DEVIATION, FITTED, SPEED, Flow


@dataclass(frozen=True)
class SimulatedWind(LocalWind):
    """The `screening` wind stands in for the sectors that were not simulated, and beyond the domain."""

    model: WindModel
    screening: LocalWind
    flows: dict[int, Flow]

    @property
    def domain(self) -> Domain:
        return next(iter(self.flows.values())).domain

    def covers(self, hubs: Hubs) -> np.ndarray:
        """Whether each hub lies within the domain's radius, and under its top."""
        ground, size = self.domain.ground, self.domain.size
        is_near = np.hypot(hubs.x - ground.x, hubs.y - ground.y) <= size.radius
        return is_near & (ground.at(hubs.x, hubs.y).relief + hubs.heights <= size.top)

    def _read(self, field: int, hubs: Hubs, otherwise: np.ndarray) -> np.ndarray:
        """A field as (hub, sector). There is no wind inside a building."""
        values = otherwise.copy()
        is_covered = self.covers(hubs)
        x, y = hubs.x[is_covered], hubs.y[is_covered]
        levelled = self.domain.ground.at(x, y).relief + hubs.heights[is_covered]
        for sector, flow in self.flows.items():
            values[is_covered, sector] = np.nan_to_num(flow.at(field, x, y, levelled))
        return values

    def _with_range(self, hubs: Hubs, screened: HubWind) -> HubWind:
        rose = self.model.city.rose
        speeds = self._read(SPEED, hubs, screened.speeds)
        deviations = self._read(DEVIATION, hubs, screened.speeds * screened.intensities / 100)
        mean = rose.weighted(speeds)
        # The directions share their gusts, so what the averaging left in each is taken not to cancel.
        cell = self.domain.size.cell
        of_cells = FITTED.cell_error * cell / np.maximum(hubs.masts, cell)
        error = screened.own_error * (1 - rose.frequency[list(self.flows)].sum())
        for sector, flow in self.flows.items():
            error = error + rose.frequency[sector] * speeds[:, sector] * np.hypot(of_cells, flow.hub_error)
        error = np.where(self.covers(hubs), error, screened.own_error)
        change = mean / np.maximum(rose.weighted(screened.speeds), 1e-9)
        columns = screened.columns | {
            "roof_error": error,
            "shelter_factor": screened.columns["shelter_factor"] * change,
        }
        intensities = 100 * deviations / np.maximum(speeds, 1e-9)
        return HubWind(speeds, intensities, *range_around(mean, error, self.model.shared_error), error, columns)

    def at(self, hubs: Hubs, roughness: str | None = None, turbulence: str | None = None) -> HubWind:
        screened = self.screening.at(hubs, roughness, turbulence)
        wind = self._with_range(hubs, screened)
        return wind._replace(intensities=screened.intensities) if turbulence else wind

    def at_turbines(self, hubs: Hubs, rotor_diameter: float | None) -> HubWind:
        wind = self.at(hubs)
        rises = STRIP_OFFSETS * (rotor_diameter or 0)
        strips = (hubs._replace(heights=np.maximum(hubs.heights + rise, 0.01)) for rise in rises)
        rotor_speeds = rotor_equivalent_speed(np.array([self.at(strip).speeds for strip in strips]))
        columns = wind.columns | {"rotor_wind_speed": self.model.city.rose.weighted(rotor_speeds)}
        return wind._replace(columns=columns, rotor_speeds=rotor_speeds)
