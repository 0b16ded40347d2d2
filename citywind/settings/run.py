"""The settings of `run` and `check`."""

from typing import TYPE_CHECKING, Literal, Self

from pydantic import (
    model_validator,
)

from citywind.errors import InputError
from citywind.messages import Message, Setting
from citywind.models.table import DEFAULT_MODEL, MODELS
from citywind.physics.roughness import ROUGHNESS_METHODS
from citywind.physics.turbulence import TURBULENCE_MODELS
from citywind.settings import money
from citywind.settings.fields import Box, Crs, Currency, Encoding, Lines, Names, Point, Seconds, Source, Speeds
from citywind.settings.model import option
from citywind.settings.stages import WIND_STAGES, Files, Stored
from citywind.settings.wind import WindOptions

SETTINGS_VERSION = 1
_CHOICES = "Options and limits"

if TYPE_CHECKING:
    _Model = str
    _Roughness = str
    _Turbulence = str
else:
    _Model = Literal[*MODELS]
    _Roughness = Literal[*ROUGHNESS_METHODS]
    _Turbulence = Literal[*TURBULENCE_MODELS]


class Settings(WindOptions):
    """Everything that `citywind run` takes. Lengths are in metres and speeds in m/s."""

    dsm: Source = option(
        None,
        "City",
        "The digital surface model: the altitude of roofs, trees and ground. It may be a file, a folder, a "
        "pattern or a zip.",
        path=Files.RASTERS,
        stages=Stored.SURFACE,
    )
    dtm: Source = option(
        None,
        "City",
        "The digital terrain model: the altitude of the bare ground. It also gives the hills.",
        path=Files.RASTERS,
        stages=Stored.SURFACE,
    )
    heights: Source = option(
        None,
        "City",
        "A raster of heights above the ground, in place of --dsm.",
        path=Files.RASTERS,
        stages=Stored.SURFACE,
    )
    points: Source = option(
        None, "City", "LAS or LAZ point clouds, in place of --dsm.", path=Files.POINTS, stages=Stored.SURFACE
    )
    footprints: Source = option(
        None,
        "City",
        "The outlines of the buildings. To pick one layer, write FILE#LAYER.",
        path=Files.POLYGONS,
        stages=Stored.SURFACE,
    )
    height_column: str | None = option(
        None, "City", "The footprints' column of heights. It is used only if there is no LiDAR.", stages=Stored.SURFACE
    )
    id_column: str | None = option(
        None, "City", "The footprints' column that identifies each building.", stages=Stored.SURFACE
    )
    keep_columns: Names | None = option(
        None, "City", "Columns of the footprints to carry into the results.", stages=Stored.SURFACE
    )
    building_heights: Source = option(
        None, "City", "The CSV of MasterMap's Building Height Attribute.", path=Files.TABLES, stages=Stored.SURFACE
    )
    planned: Source = option(
        None,
        "City",
        "The outlines and heights of buildings to add to the city.",
        path=Files.POLYGONS,
        stages=Stored.SURFACE,
    )
    woodland: Source = option(None, "City", "The outlines of woods.", path=Files.POLYGONS, stages=Stored.SURFACE)
    canopy: Source = option(
        None, "City", "A raster of vegetation heights above ground.", path=Files.RASTERS, stages=Stored.SURFACE
    )
    land_cover: Source = option(
        None,
        "City",
        "A raster of land cover, for water, woods and the land beyond the LiDAR.",
        path=Files.RASTERS,
        stages=WIND_STAGES,
    )
    land_classes: Source = option(
        None, "City", "What its codes mean: worldcover, corine, umep or a CSV.", path=Files.TABLES, stages=WIND_STAGES
    )
    boundary: Source = option(
        None,
        "City",
        "Map and count only inside these polygons, and give a count for each.",
        path=Files.POLYGONS,
        stages=Stored.SURFACE,
    )
    bounds: Box | None = option(
        None,
        "City",
        "Map only this box. Give west,south,east,north in degrees, or in the data's coordinates.",
        stages=Stored.SURFACE,
    )
    name_column: str | None = option(
        None, "City", "The boundary's column that names each polygon.", stages=Stored.NOTHING
    )
    encoding: Encoding = option(
        None,
        "City",
        "The encoding of names in shapefiles and tables, such as cp1250. By default it is detected.",
        stages=Stored.SURFACE,
    )
    crs: Crs = option(
        None, "City", "The coordinate system of files that name none, such as EPSG:27700.", stages=Stored.SURFACE
    )
    override_crs: bool = option(
        False,
        "City",
        "Take --crs for the LiDAR and the footprints, even where they name another.",
        stages=Stored.SURFACE,
    )
    height_unit: Literal["m", "dm", "cm", "ft"] | None = option(
        None, "City", "The unit of the heights. By default it is the file's own, or m.", stages=Stored.SURFACE
    )

    rose: Source = option(
        None,
        "Wind",
        "The wind's directions: a weather record, or a CSV of direction,frequency[,speed].",
        path=True,
        stages=Stored.SITES,
    )
    wind_at: Point | None = option(
        None,
        "Wind",
        "The longitude and latitude of the weather station, to allow for the hills there.",
        stages=Stored.SITES,
    )
    masts: Source = option(
        None, "Wind", "A CSV of your own masts, as for validate, to correct the wind.", path=True, stages=Stored.SITES
    )
    wind_error: float = option(
        10,
        "Wind",
        "How uncertain the regional wind is, as a standard error in percent.",
        ge=0,
        le=50,
        stages=Stored.SITES,
    )

    estimated_heights: float = option(
        0,
        "Wind",
        "The percentage of the footprints whose heights are only estimates. It widens each roof's range.",
        ge=0,
        le=100,
        stages=Stored.SITES,
    )

    model: _Model = option(
        DEFAULT_MODEL,
        "Model",
        "The wind model. `roof` gives each roof its own wind, and `published` is the papers' method.",
        stages=Stored.SITES,
    )
    sectors: int = option(8, "Model", "Number of compass sectors.", ge=4, le=36, stages=Stored.SURFACE)
    cell: float = option(250, "Model", "Side of a map cell, in m.", ge=20, le=5000, stages=Stored.SURFACE)
    pixel: float = option(
        2, "Model", "Side of a working pixel, in m. It must divide the cell.", ge=0.25, le=10, stages=Stored.SURFACE
    )
    fetch: Literal["wedge", "grid"] = option(
        "wedge",
        "Model",
        "For the roughness maps: average the ground upwind of each cell, or on a fixed 5 km grid.",
        stages=Stored.SITES,
    )
    city_extends: float = option(
        5000, "Model", "How far the city goes on where the data end, in m.", ge=0, le=1e5, stages=WIND_STAGES
    )
    gaps: Literal["unknown", "water"] = option(
        "unknown", "Model", "What lies where the surface has no data.", stages=WIND_STAGES
    )
    above_mean: float = option(
        10, "Model", "The maps' height above the mean obstacle height, in m.", gt=0, le=500, stages=Stored.SITES
    )
    hub_height: float | None = option(
        None,
        "Model",
        "The maps' height above the ground in m, in place of --above-mean.",
        gt=0,
        le=500,
        stages=Stored.SITES,
    )
    response_times: Seconds = option(
        (1, 10, 60),
        "Model",
        "The turbines' response times that the gust maps are made for, in seconds.",
        min_length=1,
        stages=Stored.SITES,
    )
    roughness: _Roughness = option(
        "mh", "Model", "The method for the roughness maps, and for the published model's wind.", stages=Stored.SITES
    )
    turbulence: _Turbulence | None = option(
        None, "Model", "A published formula for turbulence. By default the wind model's own.", stages=Stored.SITES
    )
    gust_curve: Source = option(
        None, "Model", "An excess energy curve from `citywind gusts`.", path=True, stages=Stored.SITES
    )

    response_time: float = option(
        10, "Turbine", "The turbine's response time, in s.", ge=1, le=600, stages=Stored.SITES
    )
    rotor_diameter: float | None = option(None, "Turbine", money.ROTOR, gt=0, le=300, stages=Stored.SITES)
    air_density: float | None = option(None, "Turbine", money.AIR, ge=0.5, le=1.6, stages=Stored.SITES)

    turbine_cost: float | None = option(None, "Money", money.COST, gt=0, stages=Stored.NOTHING)
    energy_price: float | None = option(None, "Money", money.PRICE, gt=0, stages=Stored.NOTHING)
    losses: float = option(17.0, "Money", money.LOSSES, ge=0, lt=100, stages=Stored.NOTHING)
    upkeep: float = option(2.5, "Money", money.UPKEEP, ge=0, le=100, stages=Stored.NOTHING)
    lifetime: int = option(20, "Money", money.LIFETIME, ge=1, le=100, stages=Stored.NOTHING)
    discount_rate: float = option(3.5, "Money", money.DISCOUNT_RATE, ge=0, le=100, stages=Stored.NOTHING)
    carbon_factor: float | None = option(None, "Money", money.CARBON, ge=0, le=2, stages=Stored.NOTHING)

    grant: float = option(0, "Money", money.GRANT, ge=0, stages=Stored.NOTHING)
    currency: Currency = option(None, "Money", money.CURRENCY, stages=Stored.NOTHING)

    # What these files hold is part of the key of the stored sites, apart from the options' costs.
    options: Source = option(None, _CHOICES, money.OPTIONS, path=True, stages=Stored.NOTHING)
    ground: Source = option(None, _CHOICES, money.GROUND, path=True, stages=Stored.NOTHING)
    ground_mast: float = option(15, _CHOICES, money.GROUND_MAST, gt=0, le=100, stages=Stored.SITES)
    exclude: Source = option(None, _CHOICES, money.EXCLUDE, path=True, stages=Stored.NOTHING)
    max_tip_height: float | None = option(None, _CHOICES, money.MAX_TIP_HEIGHT, gt=0, stages=Stored.SITES)
    noise_limit: float | None = option(None, _CHOICES, money.NOISE_LIMIT, ge=10, le=100, stages=Stored.SITES)
    sound_power: float | None = option(None, _CHOICES, money.SOUND_POWER, ge=50, le=120, stages=Stored.SITES)
    dwellings: Source = option(None, _CHOICES, money.DWELLINGS, path=True, stages=Stored.NOTHING)

    small_mast: float = option(
        2, "Counting", "The height of the mast on a small building, in m.", gt=0, le=100, stages=Stored.SHELTER
    )
    large_mast: float = option(
        5, "Counting", "The height of the mast on a large building, in m.", gt=0, le=100, stages=Stored.SHELTER
    )
    large_area: float = option(
        150, "Counting", "The area in m² from which a building counts as large.", ge=0, stages=Stored.SHELTER
    )
    roof_mast: float = option(
        3, "Counting", "How far above every roof the roof map is made, in m.", gt=0, le=100, stages=Stored.SHELTER
    )
    area_per_turbine: float = option(
        100,
        "Counting",
        "The roof area in m² that one turbine needs, for the count by roof area.",
        gt=0,
        stages=Stored.NOTHING,
    )
    viable_speed: float = option(
        4, "Counting", "The mean wind in m/s from which a roof counts as viable.", gt=0, le=30, stages=Stored.SITES
    )
    thresholds: Speeds | None = option(
        None,
        "Counting",
        "The speeds at which roofs are counted. By default they are 2 to 7 m/s, in steps of 0.25.",
        stages=Stored.SITES,
    )

    shortlist: int = option(20, "Report", "Number of buildings on the shortlist.", ge=1, le=1000, stages=Stored.NOTHING)
    group_by: Names | None = option(
        None,
        "Report",
        "Total the sites in groups.csv, by area_name or by columns of the footprints.",
        stages=Stored.NOTHING,
    )
    basemap: str = option(
        "https://tile.openstreetmap.org/{z}/{x}/{y}.png",
        "Report",
        "The address of the street map's tiles. They are fetched only when you switch the map on.",
        pattern=r"^https?://[\w.:-]+/[^\s\"'<>]*$",
        stages=Stored.NOTHING,
    )
    credits: Lines | None = option(
        None,
        "Report",
        "A credit for the data, for the report and the print layout. It may be repeated.",
        stages=Stored.NOTHING,
    )
    basemap_credit: str = option(
        "© OpenStreetMap contributors", "Report", "The credit for those tiles.", stages=Stored.NOTHING
    )

    out: Source = option(None, "Running", "The results folder.", path=True, stages=Stored.NOTHING)
    only: Literal["maps"] | None = option(
        None, "Running", "With `maps`, stop before the roofs are assessed.", stages=Stored.NOTHING
    )
    no_geopackage: bool = option(
        False, "Running", "Leave out buildings.gpkg. buildings.parquet holds the same.", stages=Stored.NOTHING
    )
    workers: int | None = option(
        None,
        "Running",
        "The number of this machine's cores to use. By default all are used.",
        ge=1,
        stages=Stored.NOTHING,
    )
    scheduler: str | None = option(
        None, "Running", "Address of a running dask.distributed scheduler.", stages=Stored.NOTHING
    )
    tile: float | None = option(
        None, "Running", "Side of one task's tile, in m. It changes no result.", gt=0, stages=Stored.SURFACE
    )
    cache: Source = option(
        None, "Running", "A folder of finished tiles for several runs to share.", path=True, stages=Stored.NOTHING
    )

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        surfaces = [Setting(name) for name in ("dsm", "heights", "points") if getattr(self, name)]
        if len(surfaces) > 1:
            raise ValueError(
                Message("{first} and {second} each give the surface. Keep one.", first=surfaces[0], second=surfaces[1])
            )
        problems = [
            (self.dsm and not self.dtm, Message("{--dsm} needs {--dtm}. For heights above ground, use {--heights}.")),
            (
                self.dtm and not surfaces and not self.footprints,
                Message("{--dtm} needs {--dsm}, the surface above it."),
            ),
            (
                not surfaces and not self.footprints,
                Message(
                    "There is no city to map. Give {--dsm} and {--dtm}, {--heights}, {--points}, or {--footprints} "
                    "with heights."
                ),
            ),
            (
                self.keep_columns and not self.footprints,
                Message("{--keep-columns} needs {--footprints}, whose columns they are."),
            ),
            (
                self.bounds and not (self.bounds[0] < self.bounds[2] and self.bounds[1] < self.bounds[3]),
                Message("{--bounds} must be west,south,east,north, each pair from low to high."),
            ),
            (
                self.wind is None,
                Message("There is no wind. Give {--wind}: a long-term mean in m/s, or a weather record."),
            ),
            (
                abs(self.cell / self.pixel - round(self.cell / self.pixel)) > 1e-9,
                Message(
                    "Pixels of {pixel:g} m do not fit a cell of {cell:g} m. Make {--cell} a multiple of {--pixel}.",
                    pixel=self.pixel,
                    cell=self.cell,
                ),
            ),
            (
                self.hub_height is not None and self.above_mean != type(self).model_fields["above_mean"].default,
                Message("{--above-mean} and {--hub-height} each set the maps' height. Keep one."),
            ),
        ]
        for found, message in problems:
            if found:
                raise ValueError(message)
        return self


def has_lidar(settings: Settings) -> bool:
    """Whether heights are measured, and not extruded from footprints."""
    return bool(settings.dsm or settings.heights or settings.points)


def counted_speeds(settings: Settings) -> list[float]:
    """The thresholds of the counts in m/s, in order. The viable speed is among them."""
    return sorted({*(settings.thresholds or [2 + step / 4 for step in range(21)]), settings.viable_speed})


def with_grouped_columns(settings: Settings) -> Settings:
    """The settings, keeping each column of the footprints that the sites are grouped by. `area` means `area_name`."""
    if not settings.group_by:
        return settings
    names = ("area_name" if name.lower() in ("area", "boundary", "area_name") else name for name in settings.group_by)
    group_by = tuple(dict.fromkeys(names))
    needs = {"area_name": "boundary", "option": "options", "mount": "ground"}
    for name in group_by:
        if not getattr(settings, needed := needs.get(name, "footprints")):
            raise InputError(Message("{--group-by} {name} needs {needed}.", name=name, needed=Setting(needed)))
    kept = dict.fromkeys([*(settings.keep_columns or ()), *(name for name in group_by if name not in needs)])
    return settings.model_copy(update={"group_by": group_by, "keep_columns": tuple(kept) or None})
