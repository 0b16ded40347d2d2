"""The one table of the buildings' columns: what each means, how it is rounded and totalled, and where it is shown."""

import re
from collections.abc import Iterable, Mapping
from enum import Enum, Flag, auto
from typing import Any, NamedTuple

from citywind.physics.siting import WAKE_REACH


class Total(Enum):
    """How a column is summed up over many buildings."""

    SUM = auto()  # which counts a column of yes and no
    MEDIAN = auto()


class Shown(Flag):
    """Where a column appears, besides the layers of all the buildings."""

    NOWHERE = 0
    SHORTLIST = auto()  # shortlist.csv
    OWN_SITES = auto()  # the table that `site` gives for several buildings
    SCREEN = auto()  # the short tables of the terminal and the report
    PRINT = auto()  # the report's table, but only on paper
    MAP = auto()  # the data behind the report's map and its popups
    BEST_ROOF = auto()  # `best_roof` in summary.json


class Column(NamedTuple):
    """`units` are as CF writes them. A number is rounded once, to its `decimals`, wherever it is rounded at all."""

    long_name: str
    units: str = ""
    decimals: int | None = None
    shown: Shown = Shown.NOWHERE
    heading: str = ""  # in the short tables
    total: Total | None = None
    is_boolean: bool = False
    is_money: bool = False
    caution: str = ""  # the mark that a listed site gets if this column is true
    ramp: str = "viridis"


_LISTED = Shown.SHORTLIST | Shown.OWN_SITES
_MAPPED = _LISTED | Shown.MAP
_MONEY = _MAPPED | Shown.BEST_ROOF

# In the order in which tables show them. A {} stands for a response time.
COLUMNS = {
    "rank": Column("Rank by energy, from 1", shown=_LISTED | Shown.SCREEN, heading="Rank"),
    "id": Column("Identifier from the footprints", shown=_MAPPED | Shown.SCREEN, heading="Site"),
    "name": Column("Name from the footprints", shown=_MAPPED | Shown.SCREEN, heading="Name"),
    "address": Column("Address from the footprints", shown=_MAPPED | Shown.SCREEN, heading="Address"),
    "latitude": Column("Latitude; in the shortlist only", "°", 6, _LISTED | Shown.PRINT, "Latitude"),
    "longitude": Column("Longitude; in the shortlist only", "°", 6, _LISTED | Shown.PRINT, "Longitude"),
    "area": Column("Footprint area", "m2", 0),
    "x": Column("The turbine's easting; in buildings.parquet only", "m", 2, Shown.MAP),
    "y": Column("The turbine's northing; in buildings.parquet only", "m", 2, Shown.MAP),
    "roof_height": Column("Height of the roof under the mast", "m", 1, _LISTED, ramp="cividis"),
    "mast_height": Column("Mast above the roof", "m", 1, Shown.MAP | Shown.BEST_ROOF, ramp="cividis"),
    "hub_height": Column("Hub height above ground", "m", 1, _MAPPED | Shown.PRINT, "Hub (m)", ramp="cividis"),
    "wind_speed": Column("Mean wind at hub height", "m s-1", 2, _MONEY | Shown.SCREEN, "Wind (m/s)"),
    "wind_speed_low": Column("Low estimate of the wind, P90", "m s-1", 2, _MAPPED | Shown.PRINT, "Low (m/s)"),
    "wind_speed_high": Column("High estimate of the wind, P10", "m s-1", 2, _MAPPED | Shown.PRINT, "High (m/s)"),
    "turbulence_intensity": Column(
        "Turbulence intensity", "percent", 1, _MAPPED | Shown.PRINT, "T.I. (%)", ramp="magma"
    ),
    "excess_energy_{}s": Column("Excess energy in gusts, {} s response", "percent", 1, ramp="magma"),
    "annual_energy": Column("Energy in a year, before losses", "kWh", 0, _LISTED, total=Total.SUM),
    "gust_energy": Column("Most that gusts could add in a year", "kWh", 0),
    "capacity_factor": Column("Capacity factor", "1", 3, Shown.SHORTLIST),
    "payback_years": Column(
        "Simple payback without losses or upkeep, if a cost and a price are given",
        "years",
        1,
        Shown.OWN_SITES,
        total=Total.MEDIAN,
    ),
    "co2_saved": Column("CO2 saved in a year, if a carbon factor is given", "kg", 0, Shown.OWN_SITES, total=Total.SUM),
    "net_energy": Column("Energy in a year after losses", "kWh", 0, _MONEY | Shown.SCREEN, "Net kWh a year", Total.SUM),
    "net_energy_low": Column("Low estimate of that energy, P90", "kWh", 0, _LISTED),
    "net_energy_high": Column("High estimate of that energy, P10", "kWh", 0, _LISTED),
    "chance_viable": Column("Chance that the wind reaches the viable speed", "1", 2, _MONEY),
    "break_even_kwh": Column(
        "Most that the installed turbine may cost, as the price of this much energy", "kWh", 0, _MONEY
    ),
    "break_even_cost": Column(
        "Most that the installed turbine may cost, if a price is given", "", 0, _MONEY, is_money=True
    ),
    "cost_of_energy": Column(
        "Cost of each kWh over the turbine's life, if its cost is given", "", 3, _MONEY, is_money=True
    ),
    "net_present_value": Column(
        "All income less all costs in today's money, if a cost and a price are given",
        "",
        0,
        _MONEY | Shown.SCREEN,
        "Net value",
        Total.SUM,
        is_money=True,
    ),
    "verdict": Column("worth measuring, marginal or no", shown=_LISTED | Shown.SCREEN, heading="Verdict"),
    "verdict_reason": Column("The reason for the verdict", shown=_MAPPED),
    "roof_error": Column(
        "Standard error of the wind that is this roof's own; roof model only", "m s-1", 2, ramp="magma"
    ),
    "shelter_factor": Column("Share of the wind that near wakes leave, speed-up included; roof model only", "1", 2),
    "hill_factor": Column("Wind over that on level ground; roof model only", "1", 2),
    "steep_terrain": Column(
        "The ground is past the range of the hill model; roof model only",
        shown=_MAPPED,
        total=Total.SUM,
        is_boolean=True,
        caution="steep",
    ),
    "surroundings_guessed": Column(
        f"The data end within {WAKE_REACH:g} m, so what lies beyond is guessed; roof model only",
        shown=_MAPPED,
        total=Total.SUM,
        is_boolean=True,
        caution="edge of data",
    ),
    "sheltered": Column("Hub below the mean height, or under 2 m above the roof", is_boolean=True),
    "blocked_share": Column("Share of the wind that something upwind blocks", "1", 2, ramp="magma"),
    "rotor_wind_speed": Column("Rotor-equivalent wind, which gives the energy; roof model only", "m s-1", 2, _LISTED),
    "air_density": Column("Density of the air at the hub; roof model, or if it is given", "kg m-3", 3),
    "chance_pays": Column(
        "Chance that the turbine pays for itself, if a cost and a price are given",
        "1",
        2,
        _MONEY | Shown.SCREEN,
        "Chance it pays",
    ),
    "is_planned": Column(
        "The building is only planned; with --planned only", shown=_MAPPED, is_boolean=True, caution="planned"
    ),
    "option": Column("The option that was chosen; with --options only", shown=_MAPPED | Shown.SCREEN, heading="Option"),
    "installed_cost": Column("Its installed cost; with --options only", "", 0, _MONEY, is_money=True),
    "mount": Column("roof or ground; with --ground only", shown=_MAPPED),
    "tip_height": Column("Height of a blade's tip above the ground", "m", 1, _LISTED, ramp="cividis"),
    "neighbour_distance": Column("To the nearest other building or dwelling, if one is within 1 km", "m", 1, _LISTED),
    "noise": Column("Sound level there, if the sound power is given", "dB(A)", 1, _MAPPED, ramp="magma"),
    "area_name": Column("The boundary's polygon that holds the site; with --boundary only", shown=_MAPPED),
    "status": Column("ok, or why there is no estimate"),
}


def table_key(name: str) -> tuple[str, str]:
    """The key under which a name stands in a table, and the response time that fills its {}, if it has one."""
    timed = re.fullmatch(r"(.*_)([\d.]+)s", name)
    return (f"{timed[1]}{{}}s", timed[2]) if timed else (name, "")


def shown_in(place: Shown, present: Iterable[str] = COLUMNS) -> list[str]:
    """The names of the columns that appear in any of these places and are `present`, in the table's order."""
    available = set(present)
    return [name for name, column in COLUMNS.items() if column.shown & place and name in available]


def decimals_of(names: Iterable[str]) -> dict[str, int]:
    """The decimals of those names that are columns of numbers."""
    return {name: digits for name in names if name in COLUMNS and (digits := COLUMNS[name].decimals) is not None}


def cautions_of(site: Mapping[Any, Any]) -> str:
    """The marks that go with a site wherever it is listed."""
    marked = (column for name, column in COLUMNS.items() if column.caution and site.get(name) is True)
    return ", ".join(column.caution for column in marked)


def in_order(names: Iterable[str]) -> list[str]:
    """The names in the table's order. Those that it lacks, such as a new model's, come last."""
    places = {name: place for place, name in enumerate(COLUMNS)}
    return sorted(names, key=lambda name: places.get(table_key(name)[0], len(places)))
