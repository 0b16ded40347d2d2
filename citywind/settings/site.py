"""The settings of `site` and `simulate`."""

import zoneinfo
from collections.abc import Iterable
from typing import Annotated, Any

from pydantic import BeforeValidator

from citywind.settings import money
from citywind.settings.fields import Currency, DateOrder, Masts, Names, Point, Source, as_list, id_text
from citywind.settings.model import Options, option


def _as_zone(value: Any) -> Any:
    try:
        return value and zoneinfo.ZoneInfo(str(value)).key
    except (KeyError, ValueError, OSError):
        raise ValueError("it is no time zone. Give one such as Europe/Madrid") from None


def _as_ids(value: Any) -> Any:
    is_one = isinstance(value, str) or not isinstance(value, Iterable)
    return id_text(value) if is_one else tuple(map(id_text, value))


_MONEY = "Money, by default as in the run"
_CHOICES = "Options and limits, by default as in the run"


class HubOptions(Options):
    """What `site` and `simulate` both take."""

    building: Any = option(None, "Site", "Each command declares its own, which keeps this place.")
    at: Point | None = option(None, "Site", "A place, in the coordinates of the results.")
    lonlat: bool = option(False, "Site", "Take coordinates as longitude and latitude.")
    height: float | None = option(
        None,
        "Site",
        "The hub's height above the ground, in m. By default it is the run's mast on a roof, or else the maps' height.",
        gt=0,
        le=1000,
    )
    mast: Masts | None = option(
        None, "Site", "The hub's height above the roof in m, in place of --height. Several are compared.", min_length=1
    )
    viable_speed: float | None = option(
        None,
        "Site",
        "The mean wind in m/s from which a roof counts as viable. By default it is the run's.",
        gt=0,
        le=30,
    )
    turbine: Names | None = option(
        None,
        "Site",
        "One or more turbines to compare, by name or as files. By default it is the run's.",
        path=True,
        max_length=6,
    )
    rotor_diameter: float | None = option(None, "Site", money.ROTOR, gt=0, le=300)
    air_density: float | None = option(None, "Site", money.AIR, ge=0.5, le=1.6)

    series: bool | Source = option(
        None,
        "Hour by hour",
        "A CSV file for the speed, direction and power at every time step. In Python, True gives only the table.",
        path=True,
    )
    demand: Source = option(None, "Hour by hour", "A CSV of time and load (kW), for the share used on site.", path=True)
    time_zone: Annotated[str | None, BeforeValidator(_as_zone)] = option(
        None,
        "Hour by hour",
        "The time zone of the series, and of times that name none, such as Europe/Madrid.",
    )
    date_order: DateOrder | None = option(None, "Hour by hour", "How to read a date such as 01/02/2024 in the load.")
    import_price: float | None = option(
        None, "Hour by hour", "The price of a kWh that is bought. By default it is --energy-price.", gt=0
    )
    export_price: float = option(0, "Hour by hour", "The price of a kWh that is sold. It needs --demand.", ge=0)

    turbine_cost: float | None = option(None, _MONEY, money.COST, gt=0)
    energy_price: float | None = option(None, _MONEY, money.PRICE, gt=0)
    losses: float | None = option(None, _MONEY, money.LOSSES, ge=0, lt=100)
    upkeep: float | None = option(None, _MONEY, money.UPKEEP, ge=0, le=100)
    lifetime: int | None = option(None, _MONEY, money.LIFETIME, ge=1, le=100)
    discount_rate: float | None = option(None, _MONEY, money.DISCOUNT_RATE, ge=0, le=100)
    carbon_factor: float | None = option(None, _MONEY, money.CARBON, ge=0, le=2)
    grant: float | None = option(None, _MONEY, money.GRANT, ge=0)
    currency: Currency = option(None, _MONEY, money.CURRENCY)

    options: Source = option(None, _CHOICES, money.OPTIONS, path=True)
    exclude: Source = option(None, _CHOICES, money.EXCLUDE, path=True)
    max_tip_height: float | None = option(None, _CHOICES, money.MAX_TIP_HEIGHT, gt=0)
    noise_limit: float | None = option(None, _CHOICES, money.NOISE_LIMIT, ge=10, le=100)
    sound_power: float | None = option(None, _CHOICES, money.SOUND_POWER, ge=50, le=120)
    dwellings: Source = option(None, _CHOICES, money.DWELLINGS, path=True)


class SiteOptions(HubOptions):
    building: Annotated[str | tuple[str, ...] | None, BeforeValidator(_as_ids)] = option(
        None,
        "Site",
        "A building's id. Several ids, or a file of them, give a ranked table.",
    )
    sites: Source = option(
        None, "Site", "A file of your own buildings, as ids, points or outlines, for a ranked table.", path=True
    )
    ground: Source = option(None, "Site", money.GROUND, path=True)
    ground_mast: float | None = option(None, "Site", money.GROUND_MAST, gt=0, le=100)
    out: Source = option(
        None, "Output", "A folder for the tables, and for a one-page sheet of each building.", path=True
    )


class SimulateOptions(HubOptions):
    building: Annotated[str | None, BeforeValidator(id_text)] = option(None, "Site", "A building's id.")
    out: Source = option(
        None, "Output", "A folder for flow.nc, the tables and the sheet. By default it is in the results.", path=True
    )
    quick: bool = option(False, "Simulation", "Use coarser cells and a shorter time, for a wider range.")
    directions: Annotated[tuple[float, ...], BeforeValidator(as_list)] | None = option(
        None, "Simulation", "Simulate only these sectors, in degrees. The roof model gives the rest.", min_length=1
    )
    radius: float | None = option(
        None, "Simulation", "How far around the site the wind is wanted, in m. By default 60 to 100.", ge=10, le=2000
    )
    resolution: float | None = option(
        None, "Simulation", "The side of a cell, in m. By default it is the finest that the time allows.", ge=0.1, le=50
    )
    workers: int | None = option(
        None, "Running", "The number of this machine's cores to use. By default all are used.", ge=1
    )
    scheduler: str | None = option(None, "Running", "Address of a running dask.distributed scheduler.")
