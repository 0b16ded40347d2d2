"""The settings of every command but `run` and `check`. Lengths are in metres and speeds in m/s."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator

from citywind.settings import Crs, Options, Seconds, Source, SpeedUnit, WindOptions, as_list, option

DateOrder = Literal["day-first", "month-first"]
Point = Annotated[tuple[float, float], BeforeValidator(as_list)]
SiteClass = Literal["broadleaf", "needleleaf", "grass", "shrub", "water", "soil", "suburban", "urban"]


def _as_pairs(value: Any) -> Any:
    if not isinstance(value, str):
        return value
    pairs = [pair.split("=") if "=" in pair else [pair, "1"] for pair in as_list(value)]
    if any(len(pair) != 2 for pair in pairs):
        raise ValueError("write it as suburban=0.7,grass=0.3")
    return {name.lower(): share.removesuffix("%") for name, share in pairs}


class SiteOptions(Options):
    at: Point = option(..., "Site", "The place as X,Y in the results' CRS.")
    lonlat: bool = option(False, "Site", "--at is longitude,latitude.")
    height: float | None = option(
        None, "Site", "Hub height above ground, in m. By default a mast above the roof, or the maps'.", gt=0, le=1000
    )
    viable_speed: float | None = option(
        None, "Site", "Find the mast that reaches this speed. By default the run's.", gt=0, le=30
    )
    turbine: Source = option(None, "Site", "A power curve, by name or as CSV. By default the run's.", path=True)


class CompareOptions(Options):
    out: Source = option(None, "Output", "A folder for maps and a GeoPackage of the changes.", path=True)


class ValidateOptions(Options):
    lonlat: bool = option(False, "Masts", "x and y are longitude and latitude.")
    out: Source = option(
        None, "Output", "A folder for the plot and tables. By default `validation` in the results.", path=True
    )


class GustOptions(Options):
    u_column: str | None = option(None, "Record", "One horizontal component's column, if its name is unusual.")
    v_column: str | None = option(None, "Record", "The other one's.")
    wind_unit: SpeedUnit | None = option(None, "Record", "Unit of the speeds. By default what the file says, or m/s.")
    rate: float | None = option(None, "Record", "Samples a second, for files without times.", gt=0, le=1000)
    date_order: DateOrder | None = option(None, "Record", "How to read a date such as 01/02/2024.")
    response_times: Seconds = option(
        (1, 2, 5, 10, 20, 30, 60, 120), "Analysis", "Whole seconds to sweep.", min_length=1
    )
    out: Source = option(None, "Output", "A folder for the tables, the plot and the fitted curve.", path=True)


class LandUseOptions(WindOptions):
    fractions: Annotated[dict[str, float] | None, BeforeValidator(_as_pairs)] = option(
        None, "One site", "The land use of the surrounding kilometre, as suburban=0.7,grass=0.3."
    )
    site_class: SiteClass | None = option(None, "One site", "The turbine's own surroundings. By default the commonest.")
    land_cover: Source = option(None, "A map", "Instead: a raster of land-cover classes.", path=True)
    land_classes: Source = option(None, "A map", "Their meaning: worldcover, corine, umep or a CSV.", path=True)
    population: Source = option(None, "A map", "A raster of people per pixel, for household totals.", path=True)
    cell: float = option(1000, "A map", "Side of a map cell, in m.", ge=50, le=10_000)
    crs: Crs = option(None, "A map", "The CRS of files that carry none, such as EPSG:27700.")
    out: Source = option(None, "A map", "A folder for the maps.", path=True)
    hub_height: float | None = option(None, "Turbine", "Hub height above ground, in m.", gt=0, le=150)
    above_mean: float | None = option(
        None, "Turbine", "Instead: above the class's roofs or canopy. By default 10 m.", gt=0, le=100
    )
    households: float | None = option(None, "Households", "Their number, spread over the built-up land.", gt=0)
    household_size: float = option(2.35, "Households", "People per household, for --population.", gt=0)


class WorksheetOptions(Options):
    wind: float = option(..., "Wind", "Mean speed at the station, in m/s.", gt=0, le=20)
    wind_height: float = option(10, "Wind", "Height of that wind, in m.", ge=2, le=300)
    wind_roughness: float = option(0.03, "Wind", "Roughness length at the station, in m.", gt=0, le=1)
    weibull_k: float = option(1.4, "Wind", "Weibull shape.", ge=1, le=4)
    air_density: float = option(1.2, "Wind", "In kg/m³.", ge=0.5, le=1.6)
    height: float = option(..., "Building", "Its height, in m.", gt=0, le=1000)
    width: float | None = option(None, "Building", "Across the wind, in m. By default its height.", gt=0)
    length: float | None = option(None, "Building", "Along the wind, in m. By default its height.", gt=0)
    mean_height: float = option(..., "District", "Mean height of the buildings around, in m.", gt=0, le=300)
    plan_area_density: float = option(0.33, "District", "Share of the ground that they cover.", gt=0, lt=1)
    spacing: float | None = option(
        None, "District", "Gap to the next building upwind, in m. By default the height.", gt=0
    )
    edge_distance: float | None = option(
        None, "District", "To the city's upwind edge, in m. By default 100 heights.", gt=0
    )
    swept_area: float | None = option(None, "Turbine", "The rotor's area in m², for the energy.", gt=0)
    efficiency: float = option(0.3, "Turbine", "Share of the wind's power that it takes.", gt=0, le=0.6)
    hours: float = option(8766, "Turbine", "Running hours in a year.", gt=0, le=8784)


class McpOptions(Options):
    speed_column: str | None = option(None, "Site record", "Its speed column, if it has several.")
    direction_column: str | None = option(None, "Site record", "Its direction column, if it has several.")
    wind_height: float | None = option(
        None, "Site record", "Its height in m. By default from the column's name.", ge=1, le=300
    )
    wind_unit: SpeedUnit | None = option(None, "Site record", "Unit of its speeds. By default what it says, or m/s.")
    reference_speed_column: str | None = option(None, "Reference record", "Its speed column, if it has several.")
    reference_direction_column: str | None = option(
        None, "Reference record", "Its direction column, if it has several."
    )
    reference_at: Point | None = option(None, "Reference record", "Longitude,latitude to take from an ERA5 grid.")
    date_order: DateOrder | None = option(None, "Analysis", "How to read a date such as 01/02/2024.")
    method: Literal["variance-ratio", "linear"] = option(
        "variance-ratio", "Analysis", "The method whose record is written."
    )
    sectors: int = option(12, "Analysis", "Number of sectors of the reference direction.", ge=1, le=36)
    out: Source = option(None, "Output", "A CSV file for the long-term record, to give as --wind.", path=True)
