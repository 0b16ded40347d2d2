"""Mean wind from land use alone, for where there is no LiDAR (Best et al., 2008, part 2). Heights are in metres."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from citywind.physics.arrays import Values, ratio, where
from citywind.physics.constants import OPEN_ROUGHNESS, REFERENCE_HEIGHT, REGIONAL_HEIGHT
from citywind.physics.profile import canopy_decay, log_law
from citywind.physics.roughness import Roughness, raupach, with_effective_height

_SMALLEST_FRACTION = 0.01


class LandClass(NamedTuple):
    roughness_length: Values
    canopy_height: Values
    displacement_height: Values
    frontal_area_density: Values = 0.0


LAND_CLASSES: Mapping[str, LandClass] = {
    "broadleaf": LandClass(0.95, 19.0, 2 / 3 * 19),
    "needleleaf": LandClass(1.075, 20.0, 2 / 3 * 20),
    "grass": LandClass(0.14, 1.4, 0.0),
    "shrub": LandClass(0.18, 1.8, 0.0),
    "water": LandClass(0.0003, 0.0, 0.0),
    "soil": LandClass(0.0003, 0.0, 0.0),
    "suburban": LandClass(0.70, 6.0, 3.1, 0.2),
    "urban": LandClass(1.6, 12.0, 7.0, 0.3),
}
BUILT_CLASSES = ("suburban", "urban")
WOODED_CLASSES = ("broadleaf", "needleleaf")


def taller_buildings() -> Mapping[str, LandClass]:
    """The classes of the report's sensitivity run, with buildings of 8 and 16 m."""
    classes = dict(LAND_CLASSES)
    for name, height in zip(BUILT_CLASSES, (8.0, 16.0), strict=True):
        frontal = classes[name].frontal_area_density
        surface = raupach(frontal, height)
        classes[name] = LandClass(surface.roughness_length, height, surface.displacement_height, frontal)
    return classes


def _shares(fractions: Sequence[Values]) -> list[Values]:
    total = sum(fractions)
    selected = [where(ratio(fraction, total) < _SMALLEST_FRACTION, 0.0, fraction) for fraction in fractions]
    total = sum(selected)
    return [fraction / where(total > 0, total, np.nan) for fraction in selected]


def _largest(shares: Sequence[Values], values: Sequence[Values]) -> Values:
    largest = 0.0
    for share, value in zip(shares, values, strict=True):
        largest = np.maximum(largest, where(share > 0, value, 0.0))
    return largest


def _blending_height(shares: Sequence[Values], surfaces: Sequence[LandClass]) -> Values:
    return np.maximum(10.0, 2 * _largest(shares, [surface.canopy_height for surface in surfaces]))


def _equal_drag_roughness(shares: Sequence[Values], surfaces: Sequence[LandClass], displacement: Values) -> Values:
    blending = _blending_height(shares, surfaces)
    drag: Values = 0.0
    for share, surface in zip(shares, surfaces, strict=True):
        # An absent class may be taller than the blending height.
        depth = np.maximum((blending - surface.displacement_height) / surface.roughness_length, 1.5)
        drag = drag + share * np.log(depth) ** -2.0
    return (blending - displacement) * np.exp(-(drag**-0.5))


def mixed_surface(fractions: Sequence[Values], surfaces: Sequence[LandClass]) -> Roughness:
    """One surface with the drag of a patchwork, and its area-weighted displacement and canopy heights."""
    shares = _shares(fractions)
    displacement = sum(share * surface.displacement_height for share, surface in zip(shares, surfaces, strict=True))
    height = sum(share * surface.canopy_height for share, surface in zip(shares, surfaces, strict=True))
    roughness = _equal_drag_roughness(shares, surfaces, displacement)
    return with_effective_height(displacement, roughness, height)


def blended_roughness(
    fractions: Mapping[str, Values], classes: Mapping[str, LandClass] = LAND_CLASSES
) -> tuple[Values, Values, Values]:
    """One surface with the drag of a patchwork of land classes.

    Parameters
    ----------
    fractions
        The share of each land class, by name: 0 or more. Shares under 1% are dropped.
    classes
        Each class's roughness and heights. By default the report's.

    Returns
    -------
    The blending height, the displacement height and the roughness length, in m.

    Source
    ------
    Best et al. (2008), part 2, equation 3.

    Examples
    --------
    >>> print(f"{blended_roughness({'urban': 1})[2]:.2f}")
    1.60
    """
    shares = _shares(list(fractions.values()))
    surfaces = [classes[name] for name in fractions]
    displacement = _largest(shares, [surface.displacement_height for surface in surfaces])
    return _blending_height(shares, surfaces), displacement, _equal_drag_roughness(shares, surfaces, displacement)


def land_use_wind_speed(
    height: Values,
    regional_wind_speed: Values,
    fractions: Mapping[str, Values],
    site_class: str,
    *,
    classes: Mapping[str, LandClass] = LAND_CLASSES,
    reference_height: float = REFERENCE_HEIGHT,
) -> Values:
    """The mean speed over one land class, amid a patchwork of them.

    Parameters
    ----------
    height
        Height above the ground, in m: over 0.
    regional_wind_speed
        The long-term mean at 10 m over open terrain, in m/s: over 0.
    fractions
        The share of each land class, by name: 0 or more. Shares under 1% are dropped.
    site_class
        The class at the turbine: broadleaf, needleleaf, grass, shrub, water, soil, suburban or urban.
    classes
        Each class's roughness and heights. By default the report's.
    reference_height
        Where the wind no longer feels the surface, in m: above the blending height.

    Returns
    -------
    The speed in m/s.

    Source
    ------
    Best et al. (2008), part 2, equations 2 to 6.

    Examples
    --------
    >>> print(f"{land_use_wind_speed(10, 5, {'grass': 1}, 'grass'):.2f}")
    5.00
    """
    site = classes[site_class]
    blending, displacement, roughness = blended_roughness(fractions, classes)
    # A site too small to count among the fractions still needs room for its own profile.
    blending = np.maximum(blending, 2 * site.canopy_height)
    canopy = site.canopy_height or 10 * site.roughness_length
    return (
        regional_wind_speed
        * log_law(reference_height, REGIONAL_HEIGHT, OPEN_ROUGHNESS)
        * log_law(blending, reference_height, roughness, displacement)
        * log_law(np.maximum(height, canopy), blending, site.roughness_length, site.displacement_height)
        * canopy_decay(height, canopy, site.frontal_area_density)
    )
