"""A stored disc's points, as the roof model meets them."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Self

import numpy as np
import pandas as pd
from cases import HUB, PARCEL, ROOF, STREET, Sample
from discs import FOLDER, Disc, city_run

from citywind.models.interface import Hubs, WindModel
from citywind.models.roof.boundary_layer.building import boundary_layer_of
from citywind.models.roof.height_pyramid import Opacities
from citywind.models.roof.local_wind import RoofScaleWind
from citywind.models.roof.shelter import Obstacles
from citywind.physics.wakes import WakeConstants
from citywind.results.reader import model_of

ROTOR = 2.5  # m, of the generic turbine
LEAST_PIXELS = PARCEL**2 / 4  # of a parcel that has a hub


@dataclass(frozen=True)
class DiscPoints:
    """`truth` is the simulated speed in m/s, as (point, sector). The points are in reading order."""

    model: WindModel
    hubs: Hubs
    truth: np.ndarray

    @classmethod
    def read(cls, data: Path, disc: Disc) -> Self:
        model = model_of(city_run(data, disc.city))
        with np.load(FOLDER / f"{disc.name}.npz") as stored:
            order = np.lexsort((stored["x"], -stored["y"]))
            x, y, height, speed = (stored[name][order].astype(float) for name in ("x", "y", "height", "speed"))
        return cls(model, Hubs.over(model.city.surface.sample(x, y), x, y, height), speed)

    @cached_property
    def wind(self) -> RoofScaleWind:
        hubs = self.hubs
        return RoofScaleWind(self.model.city, (hubs.x.min(), hubs.y.min(), hubs.x.max(), hubs.y.max()))

    def hopeful(self, speeds: np.ndarray) -> np.ndarray:
        """In each parcel of roof and for each mast, the point that these mean speeds prefer."""
        rows, cols = self.model.city.surface.grid.index(self.hubs.x, self.hubs.y)
        points = pd.DataFrame(
            {"speed": speeds, "row": rows // PARCEL, "col": cols // PARCEL, "mast": self.hubs.masts.round()}
        )
        parcels = points[self.hubs.roofs > 0].groupby(["row", "col", "mast"]).speed
        return np.sort(parcels.idxmax()[parcels.size() >= LEAST_PIXELS].to_numpy())

    def over_the_rose(self) -> pd.DataFrame:
        """The installed model's mean and range beside the truth. `is_hub` marks the points that it would choose."""
        wind = self.wind.at_turbines(self.hubs, ROTOR)
        ours = wind.speeds.mean(axis=1)
        columns = {"ours": ours, "low": wind.low, "high": wind.high, "truth": self.truth.mean(axis=1)}
        is_hub = np.isin(np.arange(len(ours)), self.hopeful(ours))
        return pd.DataFrame(
            columns | {"mast": self.hubs.masts.round(), "is_open": self.hubs.roofs == 0, "is_hub": is_hub}
        )


class DiscSample(Sample):
    """Some of a disc's points in one sector. Speeds are over the regional wind with its hills."""

    def __init__(self, points: DiscPoints, by_kind: list[Obstacles], chosen: np.ndarray, sector: int) -> None:
        x, y, grounds, roofs, heights = (values[chosen] for values in points.hubs)
        self.grounds, self.roofs, self.heights = np.array([grounds, roofs, heights], np.float32)
        self.patches = [obstacles.patches(x, y, sector) for obstacles in by_kind]
        self.speeds, gusts = boundary_layer_of(points.model.city).profiles(sector, x, y).swapaxes(0, 1)
        self.mean, self.gusts = (self._at(profiles, self.heights) for profiles in (self.speeds, gusts))
        self.regional = points.wind.regional_at(x, y, heights)[:, sector]
        self.truth = points.truth[chosen, sector] / self.regional


def disc_samples(points: DiscPoints, constants: WakeConstants, count: int) -> tuple[list[DiscSample], np.ndarray]:
    """For each sector, the hubs and about `count` points at random over roofs and open places; and the kind of each."""
    window = points.wind.window
    by_kind = [Obstacles(window, points.model.surface_on(window), 8, Opacities(*unit)) for unit in np.eye(2)]
    everywhere = np.arange(len(points.truth))
    samples = (DiscSample(points, by_kind, everywhere, sector) for sector in range(8))
    kinds = np.where(points.hubs.roofs > 0, ROOF, STREET)
    kinds[points.hopeful(sum(sample.speed(constants) * sample.regional for sample in samples))] = HUB
    random = np.random.default_rng(0)
    others = [random.choice(np.flatnonzero(kinds == kind), count // 2) for kind in (ROOF, STREET) if kind in kinds]
    chosen = np.sort(np.concatenate([np.flatnonzero(kinds == HUB), *others]))
    return [DiscSample(points, by_kind, chosen, sector) for sector in range(8)], kinds[chosen]
