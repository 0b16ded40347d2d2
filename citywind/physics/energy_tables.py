"""A turbine's yearly energy at very many hubs, from a table of exact energies."""

from functools import lru_cache

import numpy as np

from citywind.physics.compass import WindRose
from citywind.physics.compiled.interpolation import linear
from citywind.physics.energy import PowerCurve, annual_energy, switched_off_if_negative

SPEED_STEP = 0.02  # m/s; interpolating between exact energies this close is off by under 0.1 kWh per kW
_FASTEST = 60.0  # m/s: no mean wind comes near it


@lru_cache(maxsize=64)
def _energy_table(speeds: tuple[float, ...], powers: tuple[float, ...], shape: float) -> np.ndarray:
    return annual_energy(np.arange(0, _FASTEST + 1, SPEED_STEP), PowerCurve("", speeds, powers, 1), shape)


def energy_tables(shapes: np.ndarray, curve: PowerCurve) -> np.ndarray:
    """kWh in a year, as (sector, mean speed in steps of SPEED_STEP)."""
    return np.array([_energy_table(tuple(curve.speeds), tuple(curve.powers), float(shape)) for shape in shapes])


def sector_energies(speeds: np.ndarray, shapes: np.ndarray, curve: PowerCurve) -> np.ndarray:
    """kWh in a year that blew wholly from each sector, for mean speeds in m/s with the sector as their last axis."""
    tables = energy_tables(shapes, curve)
    places = np.ascontiguousarray(np.clip(speeds, 0, _FASTEST) / SPEED_STEP, float)
    return linear(tables, places.reshape(-1, len(shapes))).reshape(places.shape)


def hub_energy(speeds: np.ndarray, rose: WindRose, curve: PowerCurve) -> np.ndarray:
    """kWh in a year at each hub, from mean speeds in m/s with the sector as their last axis."""
    return switched_off_if_negative(rose.weighted(sector_energies(speeds, rose.weibull_shape, curve)))
