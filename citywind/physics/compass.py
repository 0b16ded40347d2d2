"""Compass sectors. A direction is where the wind comes from, in degrees clockwise from north."""

from typing import NamedTuple

import numpy as np

POINTS = ("N", "NNE", "NE", "ENE", "E", "ESE", "SE", "SSE", "S", "SSW", "SW", "WSW", "W", "WNW", "NW", "NNW")


def sector_centres(count: int) -> np.ndarray:
    """The direction of each of `count` sectors in degrees, from north."""
    return np.arange(count) * 360 / count


def sector_names(count: int) -> list[str]:
    """Compass points where they fit `count` sectors, or else degrees."""
    if len(POINTS) % count == 0:
        return list(POINTS[:: len(POINTS) // count])
    return [f"{centre:.4g}°" for centre in sector_centres(count)]


def sector_of(direction: np.ndarray, count: int) -> np.ndarray:
    """The sector of each direction. One on a border goes clockwise, whatever its rounding error."""
    return np.floor(direction * count / 360 + 0.5 + 1e-9).astype(int) % count


def angle_between(direction: np.ndarray, other: np.ndarray | float) -> np.ndarray:
    """The turn from `other` to `direction`, from −180° to 180°."""
    return (direction - other + 180) % 360 - 180


def sector_shares(directions: np.ndarray, width: float, count: int) -> np.ndarray:
    """How bins of `width` degrees around `directions` divide among the sectors, as (bin, sector).

    Sharing by overlap keeps rounded directions from piling up in the sectors that hold more of the round numbers.
    """
    half_sector = 180 / count
    half_bin = max(width, 1e-6) / 2
    offset = angle_between(directions[:, None], sector_centres(count))
    overlap = np.clip(np.minimum(offset + half_bin, half_sector) - np.maximum(offset - half_bin, -half_sector), 0, None)
    return overlap / overlap.sum(axis=1, keepdims=True)


def upwind_steps(count: int) -> np.ndarray:
    """For each sector, one unit upwind as (south, east): the way that rows and columns run."""
    angles = np.radians(sector_centres(count))
    return np.column_stack([-np.cos(angles), np.sin(angles)]).round(12)


class WindRose(NamedTuple):
    """Each sector's share of the time, and the Weibull shape of its speeds."""

    frequency: np.ndarray
    weibull_shape: np.ndarray

    @property
    def sectors(self) -> int:
        return len(self.frequency)

    def weighted(self, by_sector: np.ndarray) -> np.ndarray:
        """The long-term mean of values that have the sector as their last axis."""
        return np.einsum("...s,s->...", by_sector, self.frequency.astype(by_sector.dtype))
