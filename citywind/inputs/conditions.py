"""The wind, the turbine, the land cover and the boundary of a run."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from citywind.grid import Grid, fetch_margin
from citywind.inputs.crs import LONLAT, outside_error, reproject
from citywind.inputs.turbines.catalogue import read_turbine
from citywind.inputs.wind.climate import Climate, read_climate
from citywind.inputs.wind.gust_curves import read_gust_curve
from citywind.inputs.wind.masts import MastCorrection, read_masts
from citywind.messages import counted
from citywind.notices.codes import Code
from citywind.notices.notes import Notes
from citywind.physics.constants import AIR_DENSITY
from citywind.physics.energy import PowerCurve
from citywind.physics.gusts import GustCurve
from citywind.settings.run import Settings

if TYPE_CHECKING:
    from citywind.inputs.choices import Choices
    from citywind.inputs.footprints.boundary import Boundary
    from citywind.inputs.land.water import MappedWater

# A kW of small turbine costs 1,000 to 15,000, and a kWh 0.03 to 1, in euros or dollars. That bounds their ratio.
_COST_IN_KWH_PER_KW = 1000, 500_000


@dataclass(frozen=True)
class Conditions:
    """The inputs that can change without the LiDAR being read again."""

    climate: Climate
    turbine: PowerCurve
    gust_curve: GustCurve | None
    land_cover: dict[str, np.ndarray] | None
    boundary: "Boundary | None"
    notes: Notes
    choices: "Choices | None"  # none for maps alone
    masts: pd.DataFrame | None = None  # name, x, y, height and measured
    correction: MastCorrection | None = None
    water: "MappedWater | None" = None  # if there is open ground to search


def _read_masts(settings: Settings, cells: Grid, notes: Notes) -> pd.DataFrame | None:
    if not settings.masts:
        return None
    masts, is_lonlat = read_masts(settings.masts, settings.encoding, notes)
    if is_lonlat:
        masts["x"], masts["y"] = reproject(masts["x"].to_numpy(), masts["y"].to_numpy(), LONLAT, cells.crs)
    west, south, east, north = cells.bounds
    for name in masts["name"][~(masts["x"].between(west, east) & masts["y"].between(south, north))]:
        cure = "Give x,y in that CRS, or columns named longitude and latitude."
        raise outside_error(f"The mast {name} in {settings.masts}", cells, cure)
    notes.inputs["masts"] = counted(len(masts), "mast")
    return masts


def note_odd_prices(cost: float, price: float, turbine: PowerCurve, notes: Notes) -> None:
    """Warns if the cost and the price cannot be in one unit."""
    least, most = _COST_IN_KWH_PER_KW
    if not least <= cost / price / turbine.rated_power <= most:
        notes.warn(Code.ODD_PRICES, cost=cost, price=price, kwh=cost / price, rated_power=turbine.rated_power)


def note_air(settings: Settings, follows_terrain: bool, notes: Notes) -> None:
    """Says which density of air the energy is for."""
    if settings.air_density:
        notes.assume(Code.AIR_DENSITY_GIVEN, density=settings.air_density)
    elif follows_terrain:
        notes.assume(Code.AIR_DENSITY_FROM_TERRAIN)
    else:
        notes.assume(Code.AIR_DENSITY_AT_SEA_LEVEL, density=AIR_DENSITY)


def note_money(settings: Settings, turbine: PowerCurve, notes: Notes) -> None:
    """Says on what terms the money is worked out, and what is missing."""
    notes.assume(
        Code.TERMS_OF_MONEY,
        losses=settings.losses,
        upkeep=settings.upkeep,
        lifetime=settings.lifetime,
        discount_rate=settings.discount_rate,
    )
    if not (settings.turbine_cost and settings.energy_price):
        notes.assume(Code.VERDICT_BY_WIND)
    else:
        note_odd_prices(settings.turbine_cost, settings.energy_price, turbine, notes)
    if 0 < settings.discount_rate < 0.2 or 0 < settings.upkeep < 0.1 or 0 < settings.losses < 0.5:
        notes.warn(Code.SMALL_PERCENTAGE)
    if turbine.rotor_diameter is None:
        notes.assume(Code.ROTOR_UNKNOWN)


def read_conditions(settings: Settings, cells: Grid, assumed_crs: str) -> Conditions:
    """Reads every input but the surface, for the city's `cells`. `assumed_crs` is for files with none."""
    notes = Notes()
    climate = read_climate(settings, cells, assumed_crs, notes)
    of_turbine = Notes()
    turbine = read_turbine(settings.turbine, of_turbine, settings.rotor_diameter)
    choices = None
    if settings.only != "maps":
        from citywind.inputs.choices import read_choices

        choices = read_choices(settings, turbine, cells, assumed_crs, notes)
        for option in choices.options:
            note_money(option.settings_of(settings), option.curve, notes)
    if not choices or not all(option.name for option in choices.options):
        notes.extend(of_turbine)
    gust_curve = land_cover = boundary = water = None
    if settings.gust_curve:
        gust_curve = read_gust_curve(settings.gust_curve)
        notes.inputs["gust_curve"] = f"{len(gust_curve.excess_energy)} points, in place of the published fit"
    if settings.land_cover:
        from citywind.inputs.land.cover import read_fractions
        from citywind.inputs.surface.rasters import find_rasters

        rasters = find_rasters(settings.land_cover, "land_cover")
        with_fetch = cells.padded(fetch_margin(cells))
        land_cover = read_fractions(settings.land_cover, rasters, settings.land_classes, with_fetch, assumed_crs, notes)
    if settings.land_cover and settings.ground:
        from citywind.inputs.land.water import MappedWater

        water = MappedWater.of(settings, cells, assumed_crs)
    if settings.boundary or settings.bounds:
        from citywind.inputs.footprints.boundary import read_boundary

        boundary = read_boundary(settings, cells, assumed_crs, notes)
    if settings.city_extends:
        notes.assume(Code.CITY_EXTENDED, city_extends=settings.city_extends)
    return Conditions(
        climate,
        turbine,
        gust_curve,
        land_cover,
        boundary,
        notes,
        choices,
        _read_masts(settings, cells, notes),
        water=water,
    )
