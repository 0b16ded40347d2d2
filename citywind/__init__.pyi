# Written by docs/scripts/api.py, from the settings models.

from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Literal

from geopandas import GeoDataFrame
from pandas import DataFrame
from xarray import DataArray

from citywind import physics as physics
from citywind.physics import PowerCurve
from citywind.version import __version__ as __version__
from citywind.errors import Cancelled as Cancelled
from citywind.errors import InputError as InputError
from citywind.errors import RunError as RunError
from citywind.example.demo import demo as demo
from citywind.example.town import make_town as make_town
from citywind.methods.turbines import turbines as turbines
from citywind.outputs.findings import Findings as Findings
from citywind.results.results import Results as Results
from citywind.results.results import open_results as open_results
from citywind.settings.run import Settings as Settings

def download(place: str | None = None, *,
    progress: bool | Callable[[str, int, int], object] = True,
    radius: float | None = None,
    bounds: Sequence[float] | float | str | None = None,
    boundary: str | Path | GeoDataFrame | None = None,
    years: int | None = 10,
    reanalysis: Literal['nasa-power', 'open-meteo'] | None = 'nasa-power',
    no_lidar: bool | None = False,
    address: Mapping[str, str] | str | None = None,
    out: str | Path | None = None,
    dry_run: bool | None = False,
    try_services: bool | None = False) -> Findings:
    """Fetch open data for a place, and write a city.toml for `run`.

    It has not yet run against the live services. A service that fails costs only its own layer, and the same call
    resumes. Raises `RunError` if there are no buildings, or there is no wind, in the end.

    Parameters
    ----------
    place
        A town, perhaps with its country, such as "Leeds, GB". Or else give `bounds` or `boundary`.
    progress
        Whether to show progress bars on a terminal or in a notebook. Or else a function, which is called with the
        name of the stage, the steps done and their total. It can stop the work by raising `Cancelled`.
    radius
        How far the area reaches each way from the town's centre, such as 3000 or 3km. By default it follows
        from the population. Valid from 100, up to 50000.
    bounds
        In place of a town: west,south,east,north in degrees.
    boundary
        In place of a town: a file of polygons.
    years
        The number of whole years of wind. Default: 10. Valid from 1, up to 25.
    reanalysis
        The second source of wind. Open-Meteo is free for non-commercial use only. One of: nasa-power, open-
        meteo. Default: nasa-power.
    no_lidar
        Leave out the LiDAR, which is most of the download.
    address
        Another address for a service that has moved. It may be repeated. --dry-run lists the names.
    out
        The folder for the data and for city.toml.
    dry_run
        Name the place, the sources and the size, and fetch nothing.
    try_services
        In place of a download, ask each service for a small sample, and say which work.

    Returns
    -------
    `Findings`, with the table `sources`. Its `settings_file` is what `run` takes.
    """

def run(settings_file: Settings | str | Path | None = None, /, *,
    progress: bool | Callable[[str, int, int], object] = True,
    dsm: str | Path | DataArray | None = None,
    dtm: str | Path | DataArray | None = None,
    heights: str | Path | DataArray | None = None,
    points: str | Path | None = None,
    footprints: str | Path | GeoDataFrame | None = None,
    height_column: str | None = None,
    id_column: str | None = None,
    keep_columns: Sequence[str | Path] | str | Path | None = None,
    building_heights: str | Path | DataFrame | None = None,
    planned: str | Path | GeoDataFrame | None = None,
    woodland: str | Path | GeoDataFrame | None = None,
    canopy: str | Path | DataArray | None = None,
    land_cover: str | Path | DataArray | None = None,
    land_classes: str | Path | DataFrame | None = None,
    boundary: str | Path | GeoDataFrame | None = None,
    bounds: Sequence[float] | float | str | None = None,
    name_column: str | None = None,
    encoding: str | None = None,
    crs: str | int | None = None,
    override_crs: bool | None = False,
    height_unit: Literal['m', 'dm', 'cm', 'ft'] | None = None,
    wind: float | str | Path | DataFrame | DataArray | None = None,
    wind_height: float | None = None,
    wind_roughness: float | None = None,
    wind_unit: Literal['m/s', 'knots', 'km/h', 'mph', 'ft/s', 'cm/s', 'beaufort'] | None = None,
    speed_column: str | None = None,
    direction_column: str | None = None,
    weibull_k: float | None = None,
    rose: str | Path | DataFrame | None = None,
    wind_at: Sequence[float] | float | str | None = None,
    masts: str | Path | DataFrame | None = None,
    wind_error: float | None = 10,
    estimated_heights: float | None = 0,
    turbine: str | Path | PowerCurve | DataFrame | Sequence[PowerCurve] | None = 'generic',
    best_share: float | None = 10,
    response_time: float | None = 10,
    rotor_diameter: float | None = None,
    air_density: float | None = None,
    model: Literal['roof', 'published'] | None = 'roof',
    sectors: int | None = 8,
    cell: float | None = 250,
    pixel: float | None = 2,
    fetch: Literal['wedge', 'grid'] | None = 'wedge',
    city_extends: float | None = 5000,
    gaps: Literal['unknown', 'water'] | None = 'unknown',
    above_mean: float | None = 10,
    hub_height: float | None = None,
    response_times: Sequence[float] | float | str | None = (1, 10, 60),
    roughness: Literal['mh', 'macdonald', 'kanda', 'raupach', 'rule-of-thumb'] | None = 'mh',
    turbulence: Literal['roth', 'iec', 'ishihara', 'ds472', 'mertens', 'esdu'] | None = None,
    gust_curve: str | Path | DataFrame | None = None,
    turbine_cost: float | None = None,
    energy_price: float | None = None,
    losses: float | None = 17.0,
    upkeep: float | None = 2.5,
    lifetime: int | None = 20,
    discount_rate: float | None = 3.5,
    carbon_factor: float | None = None,
    grant: float | None = 0,
    currency: str | None = None,
    options: str | Path | DataFrame | None = None,
    ground: str | Path | GeoDataFrame | None = None,
    ground_mast: float | None = 15,
    exclude: str | Path | GeoDataFrame | None = None,
    max_tip_height: float | None = None,
    noise_limit: float | None = None,
    sound_power: float | None = None,
    dwellings: str | Path | GeoDataFrame | None = None,
    small_mast: float | None = 2,
    large_mast: float | None = 5,
    large_area: float | None = 150,
    roof_mast: float | None = 3,
    area_per_turbine: float | None = 100,
    viable_speed: float | None = 4,
    thresholds: Sequence[float] | float | str | None = None,
    shortlist: int | None = 20,
    group_by: Sequence[str | Path] | str | Path | None = None,
    basemap: str | None = 'https://tile.openstreetmap.org/{z}/{x}/{y}.png',
    credits: Sequence[str | Path] | str | Path | None = None,
    basemap_credit: str | None = '© OpenStreetMap contributors',
    out: str | Path | None = None,
    only: Literal['maps'] | None = None,
    no_geopackage: bool | None = False,
    workers: int | None = None,
    scheduler: str | None = None,
    tile: float | None = None,
    cache: str | Path | None = None) -> Results:
    """Map a city and assess its roofs.

    Raises `InputError` for a file or setting that cannot be used, and `RunError` if the work cannot be finished.

    Parameters
    ----------
    settings_file
        A TOML file or a `Settings`, which the keywords override.
    progress
        Whether to show progress bars on a terminal or in a notebook. Or else a function, which is called with the
        name of the stage, the steps done and their total. It can stop the work by raising `Cancelled`.
    dsm
        The digital surface model: the altitude of roofs, trees and ground. It may be a file, a folder, a
        pattern or a zip.
    dtm
        The digital terrain model: the altitude of the bare ground. It also gives the hills.
    heights
        A raster of heights above the ground, in place of --dsm.
    points
        LAS or LAZ point clouds, in place of --dsm.
    footprints
        The outlines of the buildings. To pick one layer, write FILE#LAYER.
    height_column
        The footprints' column of heights. It is used only if there is no LiDAR.
    id_column
        The footprints' column that identifies each building.
    keep_columns
        Columns of the footprints to carry into the results.
    building_heights
        The CSV of MasterMap's Building Height Attribute.
    planned
        The outlines and heights of buildings to add to the city.
    woodland
        The outlines of woods.
    canopy
        A raster of vegetation heights above ground.
    land_cover
        A raster of land cover, for water, woods and the land beyond the LiDAR.
    land_classes
        What its codes mean: worldcover, corine, umep or a CSV.
    boundary
        Map and count only inside these polygons, and give a count for each.
    bounds
        Map only this box. Give west,south,east,north in degrees, or in the data's coordinates.
    name_column
        The boundary's column that names each polygon.
    encoding
        The encoding of names in shapefiles and tables, such as cp1250. By default it is detected.
    crs
        The coordinate system of files that name none, such as EPSG:27700.
    override_crs
        Take --crs for the LiDAR and the footprints, even where they name another.
    height_unit
        The unit of the heights. By default it is the file's own, or m. One of: m, dm, cm, ft.
    wind
        The regional wind: a long-term mean in m/s, a weather record, or a raster of means.
    wind_height
        The height in m at which that wind was measured. By default it is what its file says, or 10. Valid
        from 1, up to 300.
    wind_roughness
        The roughness length in m of the ground under that wind. By default it is 0.03 for a station, or
        else 0.14. Valid over 0, up to 3.
    wind_unit
        The unit of the record's speeds. By default it is what the file says, or m/s. One of: m/s, knots,
        km/h, mph, ft/s, cm/s, beaufort.
    speed_column
        The speed column, in a table that has several.
    direction_column
        The direction column, in a table that has several.
    weibull_k
        The Weibull shape of the speeds. By default it is fitted to the record, or is 1.8. Valid from 1, up
        to 4.
    rose
        The wind's directions: a weather record, or a CSV of direction,frequency[,speed].
    wind_at
        The longitude and latitude of the weather station, to allow for the hills there.
    masts
        A CSV of your own masts, as for validate, to correct the wind.
    wind_error
        How uncertain the regional wind is, as a standard error in percent. Default: 10. Valid from 0, up to
        50.
    estimated_heights
        The percentage of the footprints whose heights are only estimates. It widens each roof's range.
        Default: 0. Valid from 0, up to 100.
    turbine
        The turbine: a name from `citywind turbines`, or a file with its power curve. Default: generic.
    best_share
        Total the energy of this best percentage of sites. Default: 10. Valid over 0, up to 100.
    response_time
        The turbine's response time, in s. Default: 10. Valid from 1, up to 600.
    rotor_diameter
        The diameter of the rotor in m, for a power curve that does not give it. Valid over 0, up to 300.
    air_density
        The density of the air in kg/m³. By default it follows the altitude of the terrain. Valid from 0.5,
        up to 1.6.
    model
        The wind model. `roof` gives each roof its own wind, and `published` is the papers' method. One of:
        roof, published. Default: roof.
    sectors
        Number of compass sectors. Default: 8. Valid from 4, up to 36.
    cell
        Side of a map cell, in m. Default: 250. Valid from 20, up to 5000.
    pixel
        Side of a working pixel, in m. It must divide the cell. Default: 2. Valid from 0.25, up to 10.
    fetch
        For the roughness maps: average the ground upwind of each cell, or on a fixed 5 km grid. One of:
        wedge, grid. Default: wedge.
    city_extends
        How far the city goes on where the data end, in m. Default: 5000. Valid from 0, up to 100000.
    gaps
        What lies where the surface has no data. One of: unknown, water. Default: unknown.
    above_mean
        The maps' height above the mean obstacle height, in m. Default: 10. Valid over 0, up to 500.
    hub_height
        The maps' height above the ground in m, in place of --above-mean. Valid over 0, up to 500.
    response_times
        The turbines' response times that the gust maps are made for, in seconds. Default: 1,10,60.
    roughness
        The method for the roughness maps, and for the published model's wind. One of: mh, macdonald, kanda,
        raupach, rule-of-thumb. Default: mh.
    turbulence
        A published formula for turbulence. By default the wind model's own. One of: roth, iec, ishihara,
        ds472, mertens, esdu.
    gust_curve
        An excess energy curve from `citywind gusts`.
    turbine_cost
        The installed cost of one turbine, in any currency. Valid over 0.
    energy_price
        The value of one kWh, in the same currency. Valid over 0.
    losses
        The percentage of the energy that is lost in cables, in the inverter and while the turbine is out of
        order. Default: 17.0. Valid from 0, under 100.
    upkeep
        The yearly cost of maintenance and insurance, as a percentage of the installed cost. Default: 2.5.
        Valid from 0, up to 100.
    lifetime
        The number of years that the turbine runs. Default: 20. Valid from 1, up to 100.
    discount_rate
        The yearly discount rate without inflation, in percent. Default: 3.5. Valid from 0, up to 100.
    carbon_factor
        The kg of CO2 that each kWh saves. Valid from 0, up to 2.
    grant
        A grant for each turbine, which is taken off its cost. Default: 0. Valid from 0.
    currency
        The currency's sign or code, such as £ or EUR. It is only shown.
    options
        A table of what could be bought: name, turbine, mast, cost, and perhaps mount and sound_power.
    ground
        Polygons where a turbine could stand on the ground, such as parks and playing fields.
    ground_mast
        The height of a mast on the ground, in m, unless the options give one. Default: 15. Valid over 0, up
        to 100.
    exclude
        Polygons in which no turbine may stand, such as a conservation area.
    max_tip_height
        The greatest height of a blade's tip above the ground, in m. Valid over 0.
    noise_limit
        The most noise at the nearest other building or dwelling, in dB(A). Valid from 10, up to 100.
    sound_power
        The turbine's sound power level in dB(A), from its maker. Valid from 50, up to 120.
    dwellings
        Points or outlines of the places where noise counts. By default it counts at every other building.
    small_mast
        The height of the mast on a small building, in m. Default: 2. Valid over 0, up to 100.
    large_mast
        The height of the mast on a large building, in m. Default: 5. Valid over 0, up to 100.
    large_area
        The area in m² from which a building counts as large. Default: 150. Valid from 0.
    roof_mast
        How far above every roof the roof map is made, in m. Default: 3. Valid over 0, up to 100.
    area_per_turbine
        The roof area in m² that one turbine needs, for the count by roof area. Default: 100. Valid over 0.
    viable_speed
        The mean wind in m/s from which a roof counts as viable. Default: 4. Valid over 0, up to 30.
    thresholds
        The speeds at which roofs are counted. By default they are 2 to 7 m/s, in steps of 0.25.
    shortlist
        Number of buildings on the shortlist. Default: 20. Valid from 1, up to 1000.
    group_by
        Total the sites in groups.csv, by area_name or by columns of the footprints.
    basemap
        The address of the street map's tiles. They are fetched only when you switch the map on. Default:
        https://tile.openstreetmap.org/{z}/{x}/{y}.png.
    credits
        A credit for the data, for the report and the print layout. It may be repeated.
    basemap_credit
        The credit for those tiles. Default: © OpenStreetMap contributors.
    out
        The results folder.
    only
        With `maps`, stop before the roofs are assessed. One of: maps.
    no_geopackage
        Leave out buildings.gpkg. buildings.parquet holds the same.
    workers
        The number of this machine's cores to use. By default all are used. Valid from 1.
    scheduler
        Address of a running dask.distributed scheduler.
    tile
        Side of one task's tile, in m. It changes no result. Valid over 0.
    cache
        A folder of finished tiles for several runs to share.

    Returns
    -------
    The `Results`, which are also in the folder `out`.
    """

def check(settings_file: Settings | str | Path | None = None, /, *,
    dsm: str | Path | DataArray | None = None,
    dtm: str | Path | DataArray | None = None,
    heights: str | Path | DataArray | None = None,
    points: str | Path | None = None,
    footprints: str | Path | GeoDataFrame | None = None,
    height_column: str | None = None,
    id_column: str | None = None,
    keep_columns: Sequence[str | Path] | str | Path | None = None,
    building_heights: str | Path | DataFrame | None = None,
    planned: str | Path | GeoDataFrame | None = None,
    woodland: str | Path | GeoDataFrame | None = None,
    canopy: str | Path | DataArray | None = None,
    land_cover: str | Path | DataArray | None = None,
    land_classes: str | Path | DataFrame | None = None,
    boundary: str | Path | GeoDataFrame | None = None,
    bounds: Sequence[float] | float | str | None = None,
    name_column: str | None = None,
    encoding: str | None = None,
    crs: str | int | None = None,
    override_crs: bool | None = False,
    height_unit: Literal['m', 'dm', 'cm', 'ft'] | None = None,
    wind: float | str | Path | DataFrame | DataArray | None = None,
    wind_height: float | None = None,
    wind_roughness: float | None = None,
    wind_unit: Literal['m/s', 'knots', 'km/h', 'mph', 'ft/s', 'cm/s', 'beaufort'] | None = None,
    speed_column: str | None = None,
    direction_column: str | None = None,
    weibull_k: float | None = None,
    rose: str | Path | DataFrame | None = None,
    wind_at: Sequence[float] | float | str | None = None,
    masts: str | Path | DataFrame | None = None,
    wind_error: float | None = 10,
    estimated_heights: float | None = 0,
    turbine: str | Path | PowerCurve | DataFrame | Sequence[PowerCurve] | None = 'generic',
    best_share: float | None = 10,
    response_time: float | None = 10,
    rotor_diameter: float | None = None,
    air_density: float | None = None,
    model: Literal['roof', 'published'] | None = 'roof',
    sectors: int | None = 8,
    cell: float | None = 250,
    pixel: float | None = 2,
    fetch: Literal['wedge', 'grid'] | None = 'wedge',
    city_extends: float | None = 5000,
    gaps: Literal['unknown', 'water'] | None = 'unknown',
    above_mean: float | None = 10,
    hub_height: float | None = None,
    response_times: Sequence[float] | float | str | None = (1, 10, 60),
    roughness: Literal['mh', 'macdonald', 'kanda', 'raupach', 'rule-of-thumb'] | None = 'mh',
    turbulence: Literal['roth', 'iec', 'ishihara', 'ds472', 'mertens', 'esdu'] | None = None,
    gust_curve: str | Path | DataFrame | None = None,
    turbine_cost: float | None = None,
    energy_price: float | None = None,
    losses: float | None = 17.0,
    upkeep: float | None = 2.5,
    lifetime: int | None = 20,
    discount_rate: float | None = 3.5,
    carbon_factor: float | None = None,
    grant: float | None = 0,
    currency: str | None = None,
    options: str | Path | DataFrame | None = None,
    ground: str | Path | GeoDataFrame | None = None,
    ground_mast: float | None = 15,
    exclude: str | Path | GeoDataFrame | None = None,
    max_tip_height: float | None = None,
    noise_limit: float | None = None,
    sound_power: float | None = None,
    dwellings: str | Path | GeoDataFrame | None = None,
    small_mast: float | None = 2,
    large_mast: float | None = 5,
    large_area: float | None = 150,
    roof_mast: float | None = 3,
    area_per_turbine: float | None = 100,
    viable_speed: float | None = 4,
    thresholds: Sequence[float] | float | str | None = None,
    shortlist: int | None = 20,
    group_by: Sequence[str | Path] | str | Path | None = None,
    basemap: str | None = 'https://tile.openstreetmap.org/{z}/{x}/{y}.png',
    credits: Sequence[str | Path] | str | Path | None = None,
    basemap_credit: str | None = '© OpenStreetMap contributors',
    out: str | Path | None = None,
    only: Literal['maps'] | None = None,
    no_geopackage: bool | None = False,
    workers: int | None = None,
    scheduler: str | None = None,
    tile: float | None = None,
    cache: str | Path | None = None) -> Findings:
    """Say what each input of `run` holds, how they overlap and what will be assumed. Writes nothing.

    Parameters
    ----------
    settings_file
        A TOML file or a `Settings`, which the keywords override.
    dsm
        The digital surface model: the altitude of roofs, trees and ground. It may be a file, a folder, a
        pattern or a zip.
    dtm
        The digital terrain model: the altitude of the bare ground. It also gives the hills.
    heights
        A raster of heights above the ground, in place of --dsm.
    points
        LAS or LAZ point clouds, in place of --dsm.
    footprints
        The outlines of the buildings. To pick one layer, write FILE#LAYER.
    height_column
        The footprints' column of heights. It is used only if there is no LiDAR.
    id_column
        The footprints' column that identifies each building.
    keep_columns
        Columns of the footprints to carry into the results.
    building_heights
        The CSV of MasterMap's Building Height Attribute.
    planned
        The outlines and heights of buildings to add to the city.
    woodland
        The outlines of woods.
    canopy
        A raster of vegetation heights above ground.
    land_cover
        A raster of land cover, for water, woods and the land beyond the LiDAR.
    land_classes
        What its codes mean: worldcover, corine, umep or a CSV.
    boundary
        Map and count only inside these polygons, and give a count for each.
    bounds
        Map only this box. Give west,south,east,north in degrees, or in the data's coordinates.
    name_column
        The boundary's column that names each polygon.
    encoding
        The encoding of names in shapefiles and tables, such as cp1250. By default it is detected.
    crs
        The coordinate system of files that name none, such as EPSG:27700.
    override_crs
        Take --crs for the LiDAR and the footprints, even where they name another.
    height_unit
        The unit of the heights. By default it is the file's own, or m. One of: m, dm, cm, ft.
    wind
        The regional wind: a long-term mean in m/s, a weather record, or a raster of means.
    wind_height
        The height in m at which that wind was measured. By default it is what its file says, or 10. Valid
        from 1, up to 300.
    wind_roughness
        The roughness length in m of the ground under that wind. By default it is 0.03 for a station, or
        else 0.14. Valid over 0, up to 3.
    wind_unit
        The unit of the record's speeds. By default it is what the file says, or m/s. One of: m/s, knots,
        km/h, mph, ft/s, cm/s, beaufort.
    speed_column
        The speed column, in a table that has several.
    direction_column
        The direction column, in a table that has several.
    weibull_k
        The Weibull shape of the speeds. By default it is fitted to the record, or is 1.8. Valid from 1, up
        to 4.
    rose
        The wind's directions: a weather record, or a CSV of direction,frequency[,speed].
    wind_at
        The longitude and latitude of the weather station, to allow for the hills there.
    masts
        A CSV of your own masts, as for validate, to correct the wind.
    wind_error
        How uncertain the regional wind is, as a standard error in percent. Default: 10. Valid from 0, up to
        50.
    estimated_heights
        The percentage of the footprints whose heights are only estimates. It widens each roof's range.
        Default: 0. Valid from 0, up to 100.
    turbine
        The turbine: a name from `citywind turbines`, or a file with its power curve. Default: generic.
    best_share
        Total the energy of this best percentage of sites. Default: 10. Valid over 0, up to 100.
    response_time
        The turbine's response time, in s. Default: 10. Valid from 1, up to 600.
    rotor_diameter
        The diameter of the rotor in m, for a power curve that does not give it. Valid over 0, up to 300.
    air_density
        The density of the air in kg/m³. By default it follows the altitude of the terrain. Valid from 0.5,
        up to 1.6.
    model
        The wind model. `roof` gives each roof its own wind, and `published` is the papers' method. One of:
        roof, published. Default: roof.
    sectors
        Number of compass sectors. Default: 8. Valid from 4, up to 36.
    cell
        Side of a map cell, in m. Default: 250. Valid from 20, up to 5000.
    pixel
        Side of a working pixel, in m. It must divide the cell. Default: 2. Valid from 0.25, up to 10.
    fetch
        For the roughness maps: average the ground upwind of each cell, or on a fixed 5 km grid. One of:
        wedge, grid. Default: wedge.
    city_extends
        How far the city goes on where the data end, in m. Default: 5000. Valid from 0, up to 100000.
    gaps
        What lies where the surface has no data. One of: unknown, water. Default: unknown.
    above_mean
        The maps' height above the mean obstacle height, in m. Default: 10. Valid over 0, up to 500.
    hub_height
        The maps' height above the ground in m, in place of --above-mean. Valid over 0, up to 500.
    response_times
        The turbines' response times that the gust maps are made for, in seconds. Default: 1,10,60.
    roughness
        The method for the roughness maps, and for the published model's wind. One of: mh, macdonald, kanda,
        raupach, rule-of-thumb. Default: mh.
    turbulence
        A published formula for turbulence. By default the wind model's own. One of: roth, iec, ishihara,
        ds472, mertens, esdu.
    gust_curve
        An excess energy curve from `citywind gusts`.
    turbine_cost
        The installed cost of one turbine, in any currency. Valid over 0.
    energy_price
        The value of one kWh, in the same currency. Valid over 0.
    losses
        The percentage of the energy that is lost in cables, in the inverter and while the turbine is out of
        order. Default: 17.0. Valid from 0, under 100.
    upkeep
        The yearly cost of maintenance and insurance, as a percentage of the installed cost. Default: 2.5.
        Valid from 0, up to 100.
    lifetime
        The number of years that the turbine runs. Default: 20. Valid from 1, up to 100.
    discount_rate
        The yearly discount rate without inflation, in percent. Default: 3.5. Valid from 0, up to 100.
    carbon_factor
        The kg of CO2 that each kWh saves. Valid from 0, up to 2.
    grant
        A grant for each turbine, which is taken off its cost. Default: 0. Valid from 0.
    currency
        The currency's sign or code, such as £ or EUR. It is only shown.
    options
        A table of what could be bought: name, turbine, mast, cost, and perhaps mount and sound_power.
    ground
        Polygons where a turbine could stand on the ground, such as parks and playing fields.
    ground_mast
        The height of a mast on the ground, in m, unless the options give one. Default: 15. Valid over 0, up
        to 100.
    exclude
        Polygons in which no turbine may stand, such as a conservation area.
    max_tip_height
        The greatest height of a blade's tip above the ground, in m. Valid over 0.
    noise_limit
        The most noise at the nearest other building or dwelling, in dB(A). Valid from 10, up to 100.
    sound_power
        The turbine's sound power level in dB(A), from its maker. Valid from 50, up to 120.
    dwellings
        Points or outlines of the places where noise counts. By default it counts at every other building.
    small_mast
        The height of the mast on a small building, in m. Default: 2. Valid over 0, up to 100.
    large_mast
        The height of the mast on a large building, in m. Default: 5. Valid over 0, up to 100.
    large_area
        The area in m² from which a building counts as large. Default: 150. Valid from 0.
    roof_mast
        How far above every roof the roof map is made, in m. Default: 3. Valid over 0, up to 100.
    area_per_turbine
        The roof area in m² that one turbine needs, for the count by roof area. Default: 100. Valid over 0.
    viable_speed
        The mean wind in m/s from which a roof counts as viable. Default: 4. Valid over 0, up to 30.
    thresholds
        The speeds at which roofs are counted. By default they are 2 to 7 m/s, in steps of 0.25.
    shortlist
        Number of buildings on the shortlist. Default: 20. Valid from 1, up to 1000.
    group_by
        Total the sites in groups.csv, by area_name or by columns of the footprints.
    basemap
        The address of the street map's tiles. They are fetched only when you switch the map on. Default:
        https://tile.openstreetmap.org/{z}/{x}/{y}.png.
    credits
        A credit for the data, for the report and the print layout. It may be repeated.
    basemap_credit
        The credit for those tiles. Default: © OpenStreetMap contributors.
    out
        The results folder.
    only
        With `maps`, stop before the roofs are assessed. One of: maps.
    no_geopackage
        Leave out buildings.gpkg. buildings.parquet holds the same.
    workers
        The number of this machine's cores to use. By default all are used. Valid from 1.
    scheduler
        Address of a running dask.distributed scheduler.
    tile
        Side of one task's tile, in m. It changes no result. Valid over 0.
    cache
        A folder of finished tiles for several runs to share.

    Returns
    -------
    `Findings`, with a value for each input.
    """

def assess_site(results: str | Path | Results, *,
    building: Iterable[str | int] | str | int | Path | None = None,
    at: Sequence[float] | float | str | None = None,
    lonlat: bool | None = False,
    height: float | None = None,
    mast: Sequence[float] | float | str | None = None,
    viable_speed: float | None = None,
    turbine: Sequence[str | Path] | str | Path | PowerCurve | DataFrame | Sequence[PowerCurve] | None = None,
    rotor_diameter: float | None = None,
    air_density: float | None = None,
    sites: str | Path | DataFrame | None = None,
    ground: str | Path | GeoDataFrame | None = None,
    ground_mast: float | None = None,
    series: bool | str | Path | None = None,
    demand: str | Path | DataFrame | None = None,
    time_zone: str | None = None,
    date_order: Literal['day-first', 'month-first'] | None = None,
    import_price: float | None = None,
    export_price: float | None = 0,
    turbine_cost: float | None = None,
    energy_price: float | None = None,
    losses: float | None = None,
    upkeep: float | None = None,
    lifetime: int | None = None,
    discount_rate: float | None = None,
    carbon_factor: float | None = None,
    grant: float | None = None,
    currency: str | None = None,
    options: str | Path | DataFrame | None = None,
    exclude: str | Path | GeoDataFrame | None = None,
    max_tip_height: float | None = None,
    noise_limit: float | None = None,
    sound_power: float | None = None,
    dwellings: str | Path | GeoDataFrame | None = None,
    out: str | Path | None = None) -> Findings:
    """The verdict, the wind, the money and siting advice at one place of a mapped city, or for several buildings.

    Parameters
    ----------
    results
        A results folder, or `Results`.
    building
        A building's id. Several ids, or a file of them, give a ranked table.
    at
        A place, in the coordinates of the results.
    lonlat
        Take coordinates as longitude and latitude.
    height
        The hub's height above the ground, in m. By default it is the run's mast on a roof, or else the
        maps' height. Valid over 0, up to 1000.
    mast
        The hub's height above the roof in m, in place of --height. Several are compared.
    viable_speed
        The mean wind in m/s from which a roof counts as viable. By default it is the run's. Valid over 0,
        up to 30.
    turbine
        One or more turbines to compare, by name or as files. By default it is the run's.
    rotor_diameter
        The diameter of the rotor in m, for a power curve that does not give it. Valid over 0, up to 300.
    air_density
        The density of the air in kg/m³. By default it follows the altitude of the terrain. Valid from 0.5,
        up to 1.6.
    sites
        A file of your own buildings, as ids, points or outlines, for a ranked table.
    ground
        Polygons where a turbine could stand on the ground, such as parks and playing fields.
    ground_mast
        The height of a mast on the ground, in m, unless the options give one. Valid over 0, up to 100.
    series
        A CSV file for the speed, direction and power at every time step. In Python, True gives only the
        table.
    demand
        A CSV of time and load (kW), for the share used on site.
    time_zone
        The time zone of the series, and of times that name none, such as Europe/Madrid.
    date_order
        How to read a date such as 01/02/2024 in the load. One of: day-first, month-first.
    import_price
        The price of a kWh that is bought. By default it is --energy-price. Valid over 0.
    export_price
        The price of a kWh that is sold. It needs --demand. Default: 0. Valid from 0.
    turbine_cost
        The installed cost of one turbine, in any currency. Valid over 0.
    energy_price
        The value of one kWh, in the same currency. Valid over 0.
    losses
        The percentage of the energy that is lost in cables, in the inverter and while the turbine is out of
        order. Valid from 0, under 100.
    upkeep
        The yearly cost of maintenance and insurance, as a percentage of the installed cost. Valid from 0,
        up to 100.
    lifetime
        The number of years that the turbine runs. Valid from 1, up to 100.
    discount_rate
        The yearly discount rate without inflation, in percent. Valid from 0, up to 100.
    carbon_factor
        The kg of CO2 that each kWh saves. Valid from 0, up to 2.
    grant
        A grant for each turbine, which is taken off its cost. Valid from 0.
    currency
        The currency's sign or code, such as £ or EUR. It is only shown.
    options
        A table of what could be bought: name, turbine, mast, cost, and perhaps mount and sound_power.
    exclude
        Polygons in which no turbine may stand, such as a conservation area.
    max_tip_height
        The greatest height of a blade's tip above the ground, in m. Valid over 0.
    noise_limit
        The most noise at the nearest other building or dwelling, in dB(A). Valid from 10, up to 100.
    sound_power
        The turbine's sound power level in dB(A), from its maker. Valid from 50, up to 120.
    dwellings
        Points or outlines of the places where noise counts. By default it counts at every other building.
    out
        A folder for the tables, and for a one-page sheet of each building.

    Returns
    -------
    `Findings`, with the tables `rose`, `profile`, `turbulence_models`, `turbines` and `catalogue`. A run from a record
    adds `months`, and `series` if that is asked for. For several buildings, the tables are `sites` and `unmatched`.
    """

def simulate(results: str | Path | Results, *,
    progress: bool | Callable[[str, int, int], object] = True,
    building: str | int | None = None,
    at: Sequence[float] | float | str | None = None,
    lonlat: bool | None = False,
    height: float | None = None,
    mast: Sequence[float] | float | str | None = None,
    viable_speed: float | None = None,
    turbine: Sequence[str | Path] | str | Path | PowerCurve | DataFrame | Sequence[PowerCurve] | None = None,
    rotor_diameter: float | None = None,
    air_density: float | None = None,
    series: bool | str | Path | None = None,
    demand: str | Path | DataFrame | None = None,
    time_zone: str | None = None,
    date_order: Literal['day-first', 'month-first'] | None = None,
    import_price: float | None = None,
    export_price: float | None = 0,
    turbine_cost: float | None = None,
    energy_price: float | None = None,
    losses: float | None = None,
    upkeep: float | None = None,
    lifetime: int | None = None,
    discount_rate: float | None = None,
    carbon_factor: float | None = None,
    grant: float | None = None,
    currency: str | None = None,
    options: str | Path | DataFrame | None = None,
    exclude: str | Path | GeoDataFrame | None = None,
    max_tip_height: float | None = None,
    noise_limit: float | None = None,
    sound_power: float | None = None,
    dwellings: str | Path | GeoDataFrame | None = None,
    out: str | Path | None = None,
    quick: bool | None = False,
    directions: Sequence[float] | float | str | None = None,
    radius: float | None = None,
    resolution: float | None = None,
    workers: int | None = None,
    scheduler: str | None = None) -> Findings:
    """Simulate the wind around one building or place of a mapped city, and judge a turbine there by it.

    It takes minutes. Each direction is kept as it finishes, so the same call resumes, and new prices cost no time.

    Parameters
    ----------
    results
        A results folder of the roof model, or `Results`.
    progress
        As for `run`.
    building
        A building's id.
    at
        A place, in the coordinates of the results.
    lonlat
        Take coordinates as longitude and latitude.
    height
        The hub's height above the ground, in m. By default it is the run's mast on a roof, or else the
        maps' height. Valid over 0, up to 1000.
    mast
        The hub's height above the roof in m, in place of --height. Several are compared.
    viable_speed
        The mean wind in m/s from which a roof counts as viable. By default it is the run's. Valid over 0,
        up to 30.
    turbine
        One or more turbines to compare, by name or as files. By default it is the run's.
    rotor_diameter
        The diameter of the rotor in m, for a power curve that does not give it. Valid over 0, up to 300.
    air_density
        The density of the air in kg/m³. By default it follows the altitude of the terrain. Valid from 0.5,
        up to 1.6.
    series
        A CSV file for the speed, direction and power at every time step. In Python, True gives only the
        table.
    demand
        A CSV of time and load (kW), for the share used on site.
    time_zone
        The time zone of the series, and of times that name none, such as Europe/Madrid.
    date_order
        How to read a date such as 01/02/2024 in the load. One of: day-first, month-first.
    import_price
        The price of a kWh that is bought. By default it is --energy-price. Valid over 0.
    export_price
        The price of a kWh that is sold. It needs --demand. Default: 0. Valid from 0.
    turbine_cost
        The installed cost of one turbine, in any currency. Valid over 0.
    energy_price
        The value of one kWh, in the same currency. Valid over 0.
    losses
        The percentage of the energy that is lost in cables, in the inverter and while the turbine is out of
        order. Valid from 0, under 100.
    upkeep
        The yearly cost of maintenance and insurance, as a percentage of the installed cost. Valid from 0,
        up to 100.
    lifetime
        The number of years that the turbine runs. Valid from 1, up to 100.
    discount_rate
        The yearly discount rate without inflation, in percent. Valid from 0, up to 100.
    carbon_factor
        The kg of CO2 that each kWh saves. Valid from 0, up to 2.
    grant
        A grant for each turbine, which is taken off its cost. Valid from 0.
    currency
        The currency's sign or code, such as £ or EUR. It is only shown.
    options
        A table of what could be bought: name, turbine, mast, cost, and perhaps mount and sound_power.
    exclude
        Polygons in which no turbine may stand, such as a conservation area.
    max_tip_height
        The greatest height of a blade's tip above the ground, in m. Valid over 0.
    noise_limit
        The most noise at the nearest other building or dwelling, in dB(A). Valid from 10, up to 100.
    sound_power
        The turbine's sound power level in dB(A), from its maker. Valid from 50, up to 120.
    dwellings
        Points or outlines of the places where noise counts. By default it counts at every other building.
    out
        A folder for flow.nc, the tables and the sheet. By default it is in the results.
    quick
        Use coarser cells and a shorter time, for a wider range.
    directions
        Simulate only these sectors, in degrees. The roof model gives the rest.
    radius
        How far around the site the wind is wanted, in m. By default 60 to 100. Valid from 10, up to 2000.
    resolution
        The side of a cell, in m. By default it is the finest that the time allows. Valid from 0.1, up to
        50.
    workers
        The number of this machine's cores to use. By default all are used. Valid from 1.
    scheduler
        Address of a running dask.distributed scheduler.

    Returns
    -------
    `Findings`, as from `assess_site`. The table `models` has the roof model's figures beside the simulation's. The
    folder `out` also gets flow.nc and the sheet.
    """

def compare(before: str | Path | Results,
    after: str | Path | Results, *,
    out: str | Path | None = None) -> Findings:
    """What changes between two runs of one city, such as by a new tower or another method.

    Parameters
    ----------
    before
        A results folder, or `Results`.
    after
        Another, with the same CRS and cell size.
    out
        A folder for maps and a GeoPackage of the changes.

    Returns
    -------
    `Findings`. Changes are after minus before.
    """

def validate(results: str | Path | Results,
    masts: str | Path, *,
    lonlat: bool | None = False,
    encoding: str | None = None,
    out: str | Path | None = None) -> Findings:
    """A run's errors against measured mean speeds, by each roughness method.

    Parameters
    ----------
    results
        A results folder, or `Results`.
    masts
        A CSV of x, y, height above ground in m, and long-term mean wind_speed.
    lonlat
        Take x and y as longitude and latitude.
    encoding
        The encoding of the masts' names, such as cp1250. By default it is detected.
    out
        A folder for the plot and tables. By default `validation` in the results.

    Returns
    -------
    `Findings`, with the tables `errors` and `masts`, in m/s.
    """

def gusts(*records: str | Path,
    progress: bool | Callable[[str, int, int], object] = True,
    u_column: str | None = None,
    v_column: str | None = None,
    wind_unit: Literal['m/s', 'knots', 'km/h', 'mph', 'ft/s', 'cm/s', 'beaufort'] | None = None,
    rate: float | None = None,
    date_order: Literal['day-first', 'month-first'] | None = None,
    response_times: Sequence[float] | float | str | None = (1, 2, 5, 10, 20, 30, 60, 120),
    out: str | Path | None = None) -> Findings:
    """Speed, turbulence and gust energy in each 10-minute burst of a sonic anemometer's record.

    Parameters
    ----------
    records
        TOA5 or CSV files, folders, globs or zips.
    progress
        Whether to show progress bars on a terminal or in a notebook. Or else a function, which is called with the
        name of the stage, the steps done and their total. It can stop the work by raising `Cancelled`.
    u_column
        One horizontal component's column, if its name is unusual.
    v_column
        The other horizontal component's column.
    wind_unit
        Unit of the speeds. By default what the file says, or m/s. One of: m/s, knots, km/h, mph, ft/s,
        cm/s, beaufort.
    rate
        Samples a second, for files without times. Valid over 0, up to 1000.
    date_order
        How to read a date such as 01/02/2024. One of: day-first, month-first.
    response_times
        Whole seconds to sweep. Default: 1,2,5,10,20,30,60,120.
    out
        A folder for the tables, the plot and the fitted curve.

    Returns
    -------
    `Findings`, with a table of `bursts` and four that sum them up.

    Source
    ------
    Emejeamara et al. (2015), equations 4 to 7, 10 and 11.
    """

def landuse(*,
    wind: float | str | Path | DataFrame | DataArray | None = None,
    wind_height: float | None = None,
    wind_roughness: float | None = None,
    wind_unit: Literal['m/s', 'knots', 'km/h', 'mph', 'ft/s', 'cm/s', 'beaufort'] | None = None,
    speed_column: str | None = None,
    direction_column: str | None = None,
    weibull_k: float | None = None,
    turbine: str | Path | PowerCurve | DataFrame | Sequence[PowerCurve] | None = 'generic',
    best_share: float | None = 10,
    hub_height: float | None = None,
    above_mean: float | None = None,
    fractions: Mapping[str, float] | str | None = None,
    site_class: Literal['broadleaf', 'needleleaf', 'grass', 'shrub', 'water', 'soil', 'suburban', 'urban'] | None = None,
    land_cover: str | Path | DataArray | None = None,
    land_classes: str | Path | DataFrame | None = None,
    population: str | Path | DataArray | None = None,
    cell: float | None = 1000,
    crs: str | int | None = None,
    out: str | Path | None = None,
    households: float | None = None,
    household_size: float | None = 2.35) -> Findings:
    """Wind and yield from land use: at one site with `fractions`, or mapped from `land_cover`.

    Parameters
    ----------
    wind
        The regional wind: a long-term mean in m/s, a weather record, or a raster of means.
    wind_height
        The height in m at which that wind was measured. By default it is what its file says, or 10. Valid
        from 1, up to 300.
    wind_roughness
        The roughness length in m of the ground under that wind. By default it is 0.03 for a station, or
        else 0.14. Valid over 0, up to 3.
    wind_unit
        The unit of the record's speeds. By default it is what the file says, or m/s. One of: m/s, knots,
        km/h, mph, ft/s, cm/s, beaufort.
    speed_column
        The speed column, in a table that has several.
    direction_column
        The direction column, in a table that has several.
    weibull_k
        The Weibull shape of the speeds. By default it is fitted to the record, or is 1.8. Valid from 1, up
        to 4.
    turbine
        The turbine: a name from `citywind turbines`, or a file with its power curve. Default: generic.
    best_share
        Total the energy of this best percentage of sites. Default: 10. Valid over 0, up to 100.
    hub_height
        Hub height above ground, in m. Valid over 0, up to 150.
    above_mean
        The hub's height above the roofs or trees, in place of --hub-height. By default it is 10 m. Valid
        over 0, up to 100.
    fractions
        The land use of the surrounding kilometre, as suburban=0.7,grass=0.3.
    site_class
        The turbine's own surroundings. By default the commonest. One of: broadleaf, needleleaf, grass,
        shrub, water, soil, suburban, urban.
    land_cover
        A raster of land-cover classes, for a map in place of one site.
    land_classes
        What its codes mean: worldcover, corine, umep or a CSV.
    population
        A raster of people per pixel, for household totals.
    cell
        Side of a map cell, in m. Default: 1000. Valid from 50, up to 10000.
    crs
        The CRS of files that carry none, such as EPSG:27700.
    out
        A folder for the maps.
    households
        The number of households, which is spread over the built-up land. Valid over 0.
    household_size
        People per household, for --population. Default: 2.35. Valid over 0.

    Returns
    -------
    `Findings`, with a table of `sensitivity`.

    Source
    ------
    Best et al. (2008), part 2, equations 2 to 6.
    """

def worksheet(*,
    wind: float,
    wind_height: float | None = 10,
    wind_roughness: float | None = 0.03,
    weibull_k: float | None = 1.4,
    air_density: float | None = 1.2,
    height: float,
    width: float | None = None,
    length: float | None = None,
    mean_height: float,
    plan_area_density: float | None = 0.33,
    spacing: float | None = None,
    edge_distance: float | None = None,
    swept_area: float | None = None,
    efficiency: float | None = 0.3,
    hours: float | None = 8766) -> Findings:
    """Popovac's estimate of the wind and energy over one building.

    Parameters
    ----------
    wind
        Mean speed at the station, in m/s. Required. Valid over 0, up to 20.
    wind_height
        Height of that wind, in m. Default: 10. Valid from 2, up to 300.
    wind_roughness
        Roughness length at the station, in m. Default: 0.03. Valid over 0, up to 1.
    weibull_k
        Weibull shape. Default: 1.4. Valid from 1, up to 4.
    air_density
        The density of the air, in kg/m³. Default: 1.2. Valid from 0.5, up to 1.6.
    height
        The building's height, in m. Required. Valid over 0, up to 1000.
    width
        Its width across the wind, in m. By default it equals the height. Valid over 0.
    length
        Its length along the wind, in m. By default it equals the height. Valid over 0.
    mean_height
        Mean height of the buildings around, in m. Required. Valid over 0, up to 300.
    plan_area_density
        Share of the ground that they cover. Default: 0.33. Valid over 0, under 1.
    spacing
        Gap to the next building upwind, in m. By default the height. Valid over 0.
    edge_distance
        The distance to the city's upwind edge, in m. By default it is 100 times the height. Valid over 0.
    swept_area
        The rotor's area in m², for the energy. Valid over 0.
    efficiency
        Share of the wind's power that it takes. Default: 0.3. Valid over 0, up to 0.6.
    hours
        Running hours in a year. Default: 8766. Valid over 0, up to 8784.

    Returns
    -------
    `Findings`, with each step of the worksheet.

    Source
    ------
    Popovac, equations 1 and 2, and table 1.
    """

def mcp(site: str | Path,
    reference: str | Path, *,
    speed_column: str | None = None,
    direction_column: str | None = None,
    wind_height: float | None = None,
    wind_unit: Literal['m/s', 'knots', 'km/h', 'mph', 'ft/s', 'cm/s', 'beaufort'] | None = None,
    reference_speed_column: str | None = None,
    reference_direction_column: str | None = None,
    reference_at: Sequence[float] | float | str | None = None,
    date_order: Literal['day-first', 'month-first'] | None = None,
    method: Literal['variance-ratio', 'linear'] | None = 'variance-ratio',
    sectors: int | None = 12,
    out: str | Path | None = None) -> Findings:
    """Correct a site's short record to the long term. With `out`, the long-term record is written.

    Parameters
    ----------
    site
        The short record, measured at the site.
    reference
        A long record nearby that overlaps it.
    speed_column
        Its speed column, if it has several.
    direction_column
        Its direction column, if it has several.
    wind_height
        Its height in m. By default from the column's name. Valid from 1, up to 300.
    wind_unit
        Unit of its speeds. By default what it says, or m/s. One of: m/s, knots, km/h, mph, ft/s, cm/s,
        beaufort.
    reference_speed_column
        Its speed column, if it has several.
    reference_direction_column
        Its direction column, if it has several.
    reference_at
        Longitude,latitude to take from an ERA5 grid.
    date_order
        How to read a date such as 01/02/2024. One of: day-first, month-first.
    method
        The method whose record is written. One of: variance-ratio, linear. Default: variance-ratio.
    sectors
        Number of sectors of the reference direction. Default: 12. Valid from 1, up to 36.
    out
        A CSV file for the long-term record. It can be --wind if the mast is outside the city.

    Returns
    -------
    `Findings`, with the tables `methods` and `sectors`.

    Source
    ------
    Best et al. (2008), part 1, section 6.2.
    """
