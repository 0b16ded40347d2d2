"""The QGIS project: the folder's layers in groups, with the styles that each file already carries."""

import math
import re
import sqlite3
import urllib.parse
import zipfile
from contextlib import closing
from pathlib import Path
from typing import Any, NamedTuple

import pyproj

from citywind.errors import redacted
from citywind.grid import Grid
from citywind.outputs import layout
from citywind.outputs.gis.styles import building_style
from citywind.outputs.templating import render
from citywind.outputs.variables import GROUPS, describe, map_names, on_masts_title
from citywind.physics.compass import sector_names
from citywind.settings.run import Settings
from citywind.version import __version__

_FRAME = 200, 172  # mm: the map on a page of A4
_VECTOR_TITLES = {
    "turbines": "Turbine sites",
    "buildings": "Buildings",
    "areas": "Boundary",
}


class _Layer(NamedTuple):
    name: str
    source: str
    provider: str
    style: str
    is_shown: bool

    @property
    def id(self) -> str:
        return "citywind_" + re.sub(r"\W+", "_", self.name, flags=re.ASCII).lower()


def _body(style: str) -> str:
    """What lies inside a style's <qgis> element, which is what a project holds."""
    return style[style.index(">") + 1 : style.rindex("</qgis>")]


def _raster(folder: Path, path: str, name: str, *, band: int = 1, is_shown: bool = False) -> _Layer:
    style = _body((folder / path).with_suffix(".qml").read_text(encoding="utf-8"))
    return _Layer(name, f"./{path}", "gdal", style.replace('band="1" opacity', f'band="{band}" opacity'), is_shown)


def _roof_layers(folder: Path, settings: Settings) -> list[_Layer]:
    rasters = [
        _raster(folder, layout.ROOFS_ON_MASTS, on_masts_title(settings), is_shown=True),
        _raster(folder, layout.ROOFS, f"Mean wind {settings.roof_mast:g} m above every roof (m/s)"),
    ]
    if settings.no_geopackage:
        style = _body(building_style({}))
        return [_Layer(_VECTOR_TITLES["buildings"], f"./{layout.PARQUET}", "ogr", style, True), *rasters]
    with closing(sqlite3.connect(folder / layout.BUILDINGS)) as database:
        styles = dict(database.execute("SELECT f_table_name, styleQML FROM layer_styles"))
    vectors = [
        _Layer(title, f"./{layout.BUILDINGS}|layername={table}", "ogr", _body(styles[table]), True)
        for table, title in _VECTOR_TITLES.items()
        if table in styles
    ]
    return [*vectors, *rasters]


def _street_map(settings: Settings) -> _Layer:
    """The layer starts switched off, so that QGIS fetches no tile."""
    source = f"type=xyz&url={urllib.parse.quote(settings.basemap, safe=':/')}&zmin=0&zmax=19"
    style = '<pipe><rasterrenderer type="singlebandcolordata" band="1" opacity="1" alphaBand="-1"/></pipe>'
    return _Layer(f"Street map, {settings.basemap_credit}", source, "wms", style, False)


def _literal(text: str) -> str:
    """Breaks up "[%", because a layout's label would run the text after it as an expression."""
    return text.replace("[%", "[ %")


def _file_names(settings: Settings) -> list[str]:
    """Names the input files, for a run that was given no credits."""
    sources = (getattr(settings, name) for name in ("dsm", "heights", "points", "dtm", "canopy", "footprints", "wind"))
    return [f"Data: {', '.join(Path(redacted(source)).name for source in sources if isinstance(source, str))}."]


def _page(cells: Grid) -> dict[str, Any]:
    """The map's extent on the layout, in the shape of its frame, and the length in m of a segment of its scale bar."""
    x, y = cells.centre
    across = cells.pixel * max(cells.cols, cells.rows * _FRAME[0] / _FRAME[1])
    up = across * _FRAME[1] / _FRAME[0]
    power = 10 ** math.floor(math.log10(across / 8))
    segment = max(power * multiple for multiple in (1, 2, 5) if power * multiple <= across / 8)
    return {"frame": _FRAME, "extent": (x - across / 2, y - up / 2, x + across / 2, y + up / 2), "segment": segment}


def write_project(path: Path, title: str, cells: Grid, settings: Settings, verdict: str) -> None:
    """Writes a QGIS project of the layers that lie beside `path`, with a print layout under the `verdict`."""
    folder = path.parent
    has_roofs = settings.only != "maps"
    groups = {"Roofs": _roof_layers(folder, settings)} if has_roofs else {}
    groups |= {group: [] for group in GROUPS}
    for name in map_names(settings.response_times):
        variable = describe(name)
        is_shown = name == "wind_speed" and not has_roofs
        groups[variable.group].append(_raster(folder, f"maps/{name}.tif", variable.label, is_shown=is_shown))
    for name, subject in ("wind_speed", "Wind"), ("turbulence_intensity", "Turbulence"):
        groups[f"{subject} by direction"] = [
            _raster(folder, f"sectors/{name}.tif", f"{subject} from {sector} ({describe(name).symbol})", band=band)
            for band, sector in enumerate(sector_names(settings.sectors), start=1)
        ]
    groups["Background"] = [_street_map(settings)]
    authority = cells.crs if cells.crs.startswith("EPSG:") else ""
    wkt = pyproj.CRS(cells.crs).to_wkt()
    project = render(
        "project.qgs",
        title=title,
        groups=groups,
        bounds=cells.bounds,
        wkt=wkt,
        credit=settings.basemap_credit,
        authority=authority,
        page=_page(cells),
        verdict=_literal(verdict),
        heading=_literal(f"Wind for small turbines: {title}"),
        credits=_literal(
            "\n".join([*(settings.credits or _file_names(settings)), f"Made with citywind {__version__}."])
        ),
    )
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("city.qgs", project)
