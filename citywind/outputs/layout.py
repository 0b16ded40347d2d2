"""Where each file lies in a results folder."""

from citywind.maps.layers import FETCH_MAPS
from citywind.outputs.variables import describe, map_names
from citywind.settings.run import Settings
from citywind.store.profiles import MEAN_HEIGHTS, PROFILES

FORMAT_VERSION = 4

SUMMARY = "summary.json"
NETCDF = "city.nc"
PROJECT = "city.qgz"
REPORT = "report.html"
ROOFS = "roofs/wind_speed.tif"
ROOFS_ON_MASTS = "roofs/wind_speed_on_mast.tif"
BUILDINGS = "buildings.gpkg"
PARQUET = "buildings.parquet"
GROUND_SITES = "ground_sites.parquet"
GROUPS = "groups.csv"
ZONES = "model/zones.parquet"
SHORTLIST = "shortlist.csv"
COUNTS = "turbine_counts.csv"
AREA_COUNTS = "turbine_counts_by_area.csv"


def with_styles(rasters: list[str]) -> list[str]:
    return [name for raster in rasters for name in (raster, raster.removesuffix(".tif") + ".qml")]


def planned_files(settings: Settings) -> list[str]:
    """What a run will write, as far as its settings tell."""
    names = map_names(settings.response_times)
    rasters = [f"maps/{name}.tif" for name in names] + [f"fetch/{name}.tif" for name in FETCH_MAPS]
    rasters += [f"sectors/{name}.tif" for name in names if describe(name).directional]
    files = [SUMMARY, NETCDF, PROJECT, REPORT, PROFILES, MEAN_HEIGHTS, *with_styles(rasters)]
    if settings.only != "maps":
        files += [
            *with_styles([ROOFS, ROOFS_ON_MASTS]),
            PARQUET,
            SHORTLIST,
            COUNTS,
            *([AREA_COUNTS] if settings.boundary else []),
        ]
        files += [GROUND_SITES] * bool(settings.ground) + [GROUPS] * bool(settings.group_by)
        files += [] if settings.no_geopackage else [BUILDINGS]
    return files
