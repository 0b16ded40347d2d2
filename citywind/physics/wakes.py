"""The wind at one point among buildings and trees: their wakes, the bubble on a roof, and the speed-up above it.

The point sees its surroundings as a row of patches along the wind. Each patch upwind sheds a wake, whose edge deepens
with distance. What stands above all that is upwind of it is exposed: its wake is stronger, and arches up. The point's
own roof is among the patches, so an exposed wall makes a bubble behind itself, and a sheltered one makes none. Uneven
roofs shelter more than level ones, over which the wind skims.

Lengths are in m. compiled/wakes.py does the same as `shelter`, in compiled loops.
"""

from typing import NamedTuple

import numpy as np

from citywind.physics.arrays import Values
from citywind.physics.boundary_layer import OPEN_FRICTION, open_country_speed

UPWIND = np.array([*(136 / 2 ** (np.arange(11) / 2)), 2.2], np.float32)
DOWNWIND = np.array([3, 8, 20], np.float32)
DISTANCES = np.append(UPWIND, -DOWNWIND)
"""To each patch: upwind from the furthest, and then downwind. They lie close enough to leave no stripes."""

FADING = 1 - (UPWIND / 180) ** 2
"""Far patches count for less and less, as the boundary layer takes their wakes over."""

MOMENTS = 4
"""A patch holds the means over its ground of h, h², h³, and h² × the altitude, each times an obstacle's opacity."""

TINY = np.float32(1e-4)  # m², which keeps a patch with no obstacle from dividing by zero
SMALLEST_SQUARE = np.float32(0.3)  # m², which does the same for its cover
SURFACE_LAYER = np.float32(0.1)  # m: on a roof the wind falls to 0 over this depth, which no simulation resolves
SPEED_UP_DEPTH = np.float32(12)  # m above a roof at which three quarters of its speed-up have faded
GUST_RATIO = 2.4  # σu/u* in the neutral surface layer, over open country and over cities (Roth, 2000)
_AT_ONE_METRE = float(open_country_speed(1.0))


class WakeConstants(NamedTuple):
    """The fitted constants of the wakes. Those with no unit are pure numbers, or multiples of a distance."""

    tree_opacity: float  # of a crown, where a building's is 1
    screening: float  # how fully a patch hides those behind it, per share of ground that it covers
    spill_height: float  # m: higher up a wall, the air goes round it more than over it
    bubble_rise: float  # a wake climbs by √(this × the exposed height × the distance)
    step_rise: float  # and by this times the deviation of the heights in its patch, which ridges and steps make
    wake_fall: float  # and it sinks by this, per distance
    wake_spread: float  # the depth of a wake's edge, per distance
    edge_depth: float  # m that the edge starts with
    uneven_spread: float  # how much deeper it is among obstacles of mixed heights
    wake_strength: float
    exposed_strength: float
    blockage_strength: float  # of what stands downwind
    blockage_spread: float
    speed_up: float  # over a roof that stands above its surroundings
    descent: float  # m from which faster air comes down between the wakes
    wake_share: float  # of the neighbourhood's loss of speed, which the wakes account for instead
    street_mixing: float  # m: between buildings, eddies mix the air down to the ground from this height
    sparse_cover: float  # the cover at which half of that applies
    clearing_share: float  # of the neighbourhood's loss of speed, which a place with no obstacle near is spared


class GustConstants(NamedTuple):
    """The fitted constants of the turbulence intensity."""

    resolved_gusts: float  # σu/u* of the eddies that obstacles make, which the simulations resolve
    gust_growth: float  # the power of the speed ratio with which their T.I. rises in a wake
    wake_gusts: float  # the deviation that a wake adds, per speed that it takes
    skimming_calm: float  # the share of the gusts that is missing where the wind skims over roofs of one height
    skimming_unevenness: float  # at which half of that applies
    highest_intensity: float  # percent, which a cup reads where the mean wind vanishes


class Shelter(NamedTuple):
    """What the obstacles near by do to the wind. Each field has a value for each point."""

    speed_ratio: np.ndarray  # to the wind between the wakes
    enclosure: np.ndarray  # from 0, with nothing near that is as tall as the point, towards 1
    unevenness: np.ndarray  # the deviation of the heights of the obstacles upwind, as a share of their size


NO_SHELTER = Shelter(np.float32(1), np.float32(0), np.float32(0))  # type: ignore[arg-type]


def _inside(depths: np.ndarray) -> np.ndarray:
    """Rises smoothly from 0 to 1, as a point goes from half an edge's depth above a wake's top to as far below it."""
    share = np.clip(depths + 0.5, 0, 1)
    return share * share * (3 - 2 * share)


def _exposed_heights(heights: np.ndarray, covers: np.ndarray, constants: WakeConstants) -> np.ndarray:
    """How far each patch stands above all that are upwind of it. Upwind of the furthest stands more of the same."""
    exposed = np.empty_like(heights)
    skyline = np.minimum(constants.screening * covers[0], 1) * heights[0]
    for patch, (height, cover) in enumerate(zip(heights, covers, strict=True)):
        exposed[patch] = np.maximum(height - skyline, 0)
        skyline = skyline + np.minimum(constants.screening * cover, 1) * exposed[patch]
    return exposed / (1 + exposed / constants.spill_height)


def _unevenness(patches: np.ndarray) -> np.ndarray:
    mean, square, cube = np.tensordot(FADING, patches[: len(UPWIND), :3], 1) + TINY
    return np.sqrt(np.maximum(1 - square * square / (mean * cube), 0))


def shelter(
    patches: np.ndarray, grounds: np.ndarray, roofs: np.ndarray, heights: np.ndarray, constants: WakeConstants
) -> Shelter:
    """`patches` is (distance, moment, point). The points' `grounds` are altitudes, and the rest are above those."""
    mean, square, cube, with_altitude = patches.swapaxes(0, 1)
    tall = cube / (square + TINY)  # the height of the taller obstacles
    cover = np.minimum(square / (tall * tall + SMALLEST_SQUARE), 1)
    above_point = with_altitude / (square + TINY) - grounds + tall - heights

    up = slice(len(UPWIND))
    far = UPWIND[:, None]
    counted = cover[up] * FADING[:, None]
    exposed = _exposed_heights(tall[up], cover[up], constants)
    steps = np.sqrt(np.maximum(tall * (tall - square / (mean + TINY)), 0))[up]  # the deviation of their heights
    strengths = constants.wake_strength * tall[up] / far + constants.exposed_strength * exposed / (far + exposed)
    rise = np.sqrt(constants.bubble_rise * far * exposed) + constants.step_rise * steps - constants.wake_fall * far
    unevenness = _unevenness(patches)
    depths = (constants.wake_spread * far + constants.edge_depth) * (1 + constants.uneven_spread * unevenness)
    wakes = counted * strengths * _inside((above_point[up] + rise) / depths)

    down = slice(len(UPWIND), None)
    ahead = DOWNWIND[:, None]
    blockage = (
        cover[down]
        * tall[down]
        / (ahead + tall[down])
        * _inside(above_point[down] / (constants.blockage_spread * ahead))
    )

    drops = np.maximum(roofs - mean, 0)
    masts = np.maximum(heights - roofs, 0)
    prominence = (drops / (drops + np.abs(DISTANCES)[:, None])).sum(axis=0) * roofs / (roofs + 2 * masts + TINY)
    prominence /= (1 + (masts / SPEED_UP_DEPTH) ** 2) ** 2
    gain = (1 + constants.speed_up * prominence) * np.where(roofs > 0, masts / (masts + SURFACE_LAYER), 1)

    # The cover, times the square of the obstacles' mean height over the point's.
    crowding = (counted * tall[up]).mean(axis=0) ** 2 / (counted.mean(axis=0) + TINY)
    return Shelter(
        gain / (1 + wakes.sum(axis=0) + constants.blockage_strength * blockage.sum(axis=0)),
        crowding / (crowding + constants.sparse_cover * heights * heights + TINY),
        unevenness,
    )


def source_height(height: Values, constants: WakeConstants) -> Values:
    """The height in m from which faster air comes down to a point among obstacles."""
    return np.hypot(height, constants.descent)


def open_speeds(height: Values, constants: WakeConstants) -> tuple[Values, Values]:
    """The wind of open country at a height, and the same if eddies mixed it down as they do between buildings."""
    level = open_country_speed(height)
    return level, open_country_speed(np.hypot(height, constants.street_mixing)) * np.minimum(level / _AT_ONE_METRE, 1)


def given_back(
    mean: Values, at_source: Values, level: Values, mixed: Values, enclosure: Values, constants: WakeConstants
) -> Values:
    """The sum behind `between_the_wakes`, from the `open_speeds`. The compiled loops share it."""
    in_a_clearing = (mean + constants.clearing_share * (at_source - mean)) * level
    return in_a_clearing + constants.wake_share * enclosure * (at_source * mixed - in_a_clearing)


def between_the_wakes(
    mean: Values, at_source: Values, height: Values, enclosure: Values, constants: WakeConstants
) -> Values:
    """The wind that reaches a point before its own shelter, as a share of the regional wind.

    `mean` and `at_source` are the neighbourhood's at the point's height and at its source, each over that of open
    country. The mean already holds the drag of the obstacles near by. So the part that their wakes take again is first
    given back, and nothing counts twice.
    """
    return given_back(mean, at_source, *open_speeds(height, constants), enclosure, constants)


def large_eddy_intensity(height: Values, constants: GustConstants) -> Values:
    """The T.I. in percent of eddies too large for obstacles to make or stop. They bring open country to GUST_RATIO."""
    ratio = max(GUST_RATIO**2 - constants.resolved_gusts**2, 0) ** 0.5
    return 100 * ratio * OPEN_FRICTION / np.maximum(open_country_speed(height), TINY)


def cup_intensity(friction: Values, shelter: Shelter, large_eddies: Values, constants: GustConstants) -> Values:
    """The T.I. in percent that a cup reads. Gusts from every side raise its mean, so it has a ceiling.

    `friction` is the neighbourhood's friction velocity over the wind between the wakes.
    """
    ratio = np.maximum(shelter.speed_ratio, 0.01)
    skimming = np.sqrt(shelter.enclosure) / (1 + shelter.unevenness / constants.skimming_unevenness)
    ambient = 100 * constants.resolved_gusts * (1 - constants.skimming_calm * skimming) * friction
    ambient = ambient / ratio**constants.gust_growth
    of_wakes = 100 * constants.wake_gusts * np.maximum(1 / ratio - 1, 0)
    unbounded = np.sqrt(ambient**2 + of_wakes**2 + large_eddies**2)
    return unbounded / np.hypot(1, unbounded / constants.highest_intensity)
