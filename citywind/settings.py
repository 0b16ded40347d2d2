"""The one settings model behind flags, TOML files and `citywind.run`."""

import os
from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self, TypeVar, get_args, get_origin

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    ValidationInfo,
    field_validator,
    model_validator,
)

from citywind.errors import InputError, suggestion
from citywind.physics.roughness import RoughnessMethod
from citywind.physics.turbulence import TurbulenceModel

FORMAT_VERSION = 1


def _as_text(value: Any) -> Any:
    return os.fspath(value) if isinstance(value, os.PathLike) else value


def _as_number_or_text(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("it must be a speed in m/s or a file")
    try:
        return float(value.lower().removesuffix("m/s").replace(",", ".")) if isinstance(value, str) else _as_text(value)
    except ValueError:
        return value


def as_list(value: Any) -> Any:
    if isinstance(value, str):
        return value.replace(",", " ").split()
    return [value] if isinstance(value, int | float) else list(value)


Source = Annotated[str | None, BeforeValidator(_as_text)]
Wind = Annotated[float | str | None, BeforeValidator(_as_number_or_text)]
Crs = Annotated[str | None, BeforeValidator(lambda value: None if value is None else str(value))]
Seconds = Annotated[tuple[Annotated[float, Field(ge=1, le=600)], ...], BeforeValidator(as_list)]
Speeds = Annotated[tuple[Annotated[float, Field(gt=0, le=30)], ...], BeforeValidator(as_list)]
SpeedUnit = Literal["m/s", "knots", "km/h", "mph"]


def option(default: Any, group: str, description: str, *, path: bool = False, **limits: Any) -> Any:
    """A setting. `group` heads it in the help, and a `path` in a TOML file is relative to that file."""
    return Field(default, description=description, json_schema_extra={"group": group, "path": path}, **limits)


class Options(BaseModel):
    """The settings of one command."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)

    @field_validator("*", mode="before")
    @classmethod
    def _choice_in_any_case(cls, value: Any, info: ValidationInfo) -> Any:
        return value.strip().lower() if isinstance(value, str) and choices(cls, str(info.field_name)) else value


def kinds(model: type[Options], name: str) -> list[Any]:
    """Every type that is part of a setting's type."""
    found = [model.model_fields[name].annotation]
    for kind in found:
        found += get_args(kind)
    return found


def choices(model: type[Options], name: str) -> list[str]:
    return [choice for kind in kinds(model, name) if get_origin(kind) is Literal for choice in get_args(kind)]


def about(model: type[Options], name: str) -> dict[str, Any]:
    """The `group` and `path` that `option` was given."""
    extra = model.model_fields[name].json_schema_extra
    return extra if isinstance(extra, dict) else {}


def in_groups(model: type[Options]) -> list[str]:
    """The settings' names, group by group, with the city first."""
    groups = {name: about(model, name)["group"] for name in model.model_fields}
    order = ["City", *groups.values()]
    return sorted(groups, key=lambda name: order.index(groups[name]))


def explanation(model: type[Options], name: str) -> str:
    """A setting's description with its choices and its default, for the help and the manual."""
    field, listed = model.model_fields[name], ", ".join(choices(model, name))
    default = ",".join(map(str, field.default)) if isinstance(field.default, tuple) else field.default
    ending = (
        " Required." if field.is_required() else "" if default is None or default is False else f" Default: {default}."
    )
    return f"{field.description}{f' One of: {listed}.' if listed else ''}{ending}"


class WindOptions(Options):
    """The regional wind, and the turbine that stands in it."""

    wind: Wind = option(None, "Wind", "Regional wind: a mean in m/s, a raster of means, NOABL or a record.", path=True)
    wind_height: float | None = option(
        None, "Wind", "Height of that wind in m. By default what its file says, or 10.", ge=1, le=300
    )
    wind_roughness: float = option(0.14, "Wind", "Roughness length under that wind, in m.", gt=0, le=3)
    wind_unit: SpeedUnit | None = option(None, "Wind", "Unit of a table's speeds. By default what it says, or m/s.")
    speed_column: str | None = option(None, "Wind", "The speed column, in a table that has several.")
    direction_column: str | None = option(None, "Wind", "The direction column, in a table that has several.")
    weibull_k: float | None = option(None, "Wind", "Weibull shape. By default from the record, or 1.8.", ge=1, le=4)
    turbine: Source = option(
        "generic", "Turbine", "Power curve: generic, an NREL turbine-models name, or a CSV.", path=True
    )
    best_share: float = option(10, "Turbine", "Total the energy of this best percentage of sites.", gt=0, le=100)


class Settings(WindOptions):
    """Everything that `citywind run` takes. Lengths are in metres and speeds in m/s."""

    dsm: Source = option(None, "City", "Surface elevations: a file, a folder of tiles, a glob or a zip.", path=True)
    dtm: Source = option(None, "City", "Terrain elevations, in the same forms.", path=True)
    heights: Source = option(None, "City", "Instead of the DSM: heights above ground.", path=True)
    points: Source = option(None, "City", "Instead of the DSM: LAS or LAZ points.", path=True)
    footprints: Source = option(None, "City", "Building polygons, or MasterMap. FILE#LAYER picks a layer.", path=True)
    height_column: str | None = option(None, "City", "The footprints' height, used where no LiDAR is given.")
    id_column: str | None = option(None, "City", "The footprints' identifier.")
    building_heights: Source = option(None, "City", "MasterMap's Building Height Attribute, as CSV.", path=True)
    planned: Source = option(None, "City", "Polygons with heights: buildings to add to the city.", path=True)
    woodland: Source = option(None, "City", "Woodland polygons.", path=True)
    canopy: Source = option(None, "City", "A raster of vegetation heights above ground.", path=True)
    land_cover: Source = option(None, "City", "Classes for open cells, and the fetch beyond the LiDAR.", path=True)
    land_classes: Source = option(None, "City", "Their meaning: worldcover, corine, umep or a CSV.", path=True)
    boundary: Source = option(None, "City", "Map and count inside these polygons, and per polygon.", path=True)
    name_column: str | None = option(None, "City", "The boundary polygons' name.")
    crs: Crs = option(None, "City", "The CRS of files that carry none, such as EPSG:27700.")
    height_unit: Literal["m", "ft"] | None = option(
        None, "City", "Unit of the heights. By default the LiDAR's own, or m."
    )

    rose: Source = option(None, "Wind", "Directions: a record, or a CSV of direction,frequency[,speed].", path=True)
    wind_error: float = option(10, "Wind", "Standard error of the regional wind, in percent.", ge=0, le=50)

    sectors: int = option(8, "Model", "Number of compass sectors.", ge=4, le=36)
    cell: float = option(250, "Model", "Side of a map cell, in m.", ge=20, le=5000)
    pixel: float = option(2, "Model", "Side of a working pixel, in m. It must divide the cell.", ge=0.25, le=10)
    fetch: Literal["wedge", "grid"] = option("wedge", "Model", "Pool the fetch upwind, or on a fixed 5 km grid.")
    city_extends: float = option(5000, "Model", "How far the city goes on where the data end, in m.", ge=0, le=1e5)
    above_mean: float = option(10, "Model", "The maps' height above the mean obstacle height, in m.", gt=0, le=500)
    hub_height: float | None = option(None, "Model", "Instead: the maps' height above ground, in m.", gt=0, le=500)
    response_times: Seconds = option((1, 10, 60), "Model", "Response times of the gust maps, in s.", min_length=1)
    roughness: RoughnessMethod = option("mh", "Model", "Roughness method.")
    turbulence: TurbulenceModel = option("roth", "Model", "Turbulence model.")
    gust_curve: Source = option(None, "Model", "An excess energy curve from `citywind gusts`.", path=True)

    response_time: float = option(10, "Turbine", "The turbine's response time, in s.", ge=1, le=600)
    turbine_cost: float | None = option(None, "Turbine", "Installed cost of one turbine, for payback.", gt=0)
    energy_price: float | None = option(None, "Turbine", "Value of one kWh, in the same currency.", gt=0)
    carbon_factor: float | None = option(None, "Turbine", "kg of CO2 saved per kWh.", ge=0, le=2)

    small_mast: float = option(2, "Counting", "Mast on a small building, in m.", gt=0, le=100)
    large_mast: float = option(5, "Counting", "Mast on a large building, in m.", gt=0, le=100)
    large_area: float = option(150, "Counting", "Footprint from which a building is large, in m².", ge=0)
    roof_mast: float = option(3, "Counting", "Height of the roof map above every roof pixel, in m.", gt=0, le=100)
    area_per_turbine: float = option(100, "Counting", "Roof area for one turbine, in m².", gt=0)
    viable_speed: float = option(4, "Counting", "Mean speed from which a site is viable, in m/s.", gt=0, le=30)
    thresholds: Speeds | None = option(None, "Counting", "Speeds to count at. By default 2 to 7 in steps of 0.25.")

    out: Source = option(None, "Running", "The results folder.", path=True)
    only: Literal["maps"] | None = option(None, "Running", "Stop before roofs and buildings.")
    workers: int | None = option(None, "Running", "Local cores to use. By default all.", ge=1)
    scheduler: str | None = option(None, "Running", "Address of a running dask.distributed scheduler.")
    tile: float | None = option(None, "Running", "Side of one task's tile, in m. It changes no result.", gt=0)
    cache: Source = option(None, "Running", "A folder of finished tiles for several runs to share.", path=True)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        surfaces = [f"--{name}" for name in ("dsm", "heights", "points") if getattr(self, name)]
        problems = [
            (len(surfaces) > 1, f"{' and '.join(surfaces)} each give the surface. Keep one."),
            (self.dsm and not self.dtm, "--dsm needs --dtm. For heights above ground, use --heights."),
            (self.dtm and not surfaces and not self.footprints, "--dtm needs --dsm, the surface above it."),
            (
                not surfaces and not self.footprints,
                "There is no city to map. Give --dsm and --dtm, --heights, --points, or --footprints with heights.",
            ),
            (self.wind is None, "There is no wind. Give --wind: a long-term mean in m/s, or a weather record."),
            (
                abs(self.cell / self.pixel - round(self.cell / self.pixel)) > 1e-9,
                f"Pixels of {self.pixel:g} m do not fit a cell of {self.cell:g} m. Make --cell a multiple of --pixel.",
            ),
            (
                self.hub_height is not None and self.above_mean != type(self).model_fields["above_mean"].default,
                "--above-mean and --hub-height each set the maps' height. Keep one.",
            ),
            (
                (self.turbine_cost is None) != (self.energy_price is None),
                "Payback needs both --turbine-cost and --energy-price.",
            ),
        ]
        for found, message in problems:
            if found:
                raise ValueError(message)
        return self


def has_lidar(settings: Settings) -> bool:
    return bool(settings.dsm or settings.heights or settings.points)


def counted_speeds(settings: Settings) -> list[float]:
    return sorted({*(settings.thresholds or [2 + step / 4 for step in range(21)]), settings.viable_speed})


Model = TypeVar("Model", bound=Options)


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def checked(model: type[Model], values: Mapping[str, Any], origin: str = "") -> Model:
    """Settings from values, where None means not given. Any fault is an InputError in plain words."""
    for name in values.keys() - model.model_fields.keys():
        raise InputError(f"{origin}There is no setting '{name}'. {suggestion(name, model.model_fields)}")
    try:
        return model(**{name: value for name, value in values.items() if value is not None})
    except ValidationError as error:
        fault = error.errors()[0]
        cause = fault["msg"].removeprefix("Value error, ").replace("Input should", "it should")
        if fault["type"] == "missing":
            name = str(fault["loc"][0])
            cause = f"{flag(name)} is missing: {model.model_fields[name].description}"
        elif fault["loc"]:
            cause = f"{flag(str(fault['loc'][0]))} cannot be {fault['input']!r}: {cause}."
        raise InputError(origin + cause) from None
