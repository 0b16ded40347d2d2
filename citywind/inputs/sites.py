"""The user's own buildings, as a file of ids, of points or of outlines."""

from dataclasses import dataclass

import numpy as np
import shapely

from citywind.errors import InputError
from citywind.grid import envelope
from citywind.inputs.crs import LONLAT, are_degrees, reproject
from citywind.inputs.files import TABLE_SUFFIXES, VECTOR_SUFFIXES, File, find_files, split_layer
from citywind.inputs.references import local_sources
from citywind.inputs.tables.cells import Layout, Table
from citywind.inputs.tables.headers import first_lines, split_cells
from citywind.inputs.units import words

_ID = r"^((building|osm) )?(id|ids|toid|identifier)$|^buildings?$"
_X = r"^(x|easting|east|lon|lng|long|longitude)\b"
_Y = r"^(y|northing|north|lat|latitude)\b"
_NAME = r"^((site|building) )?name$|^(site|address|label)$"
_TITLE_LINES = 20


@dataclass(frozen=True)
class Wanted:
    """One entry: what to call it, and either a building's id or a shape in the results' CRS."""

    label: str
    identifier: str | None = None
    shape: shapely.Geometry | None = None


def _separator(line: str) -> str:
    return max(",;\t|", key=line.count)


def _table(file: File) -> Table:
    """The file's table. A bare list of ids has no header and may hold no number, so a header is known only by its
    names.
    """
    lines = first_lines(file)
    for position, line in enumerate(lines[:_TITLE_LINES]):
        separator = _separator(line)
        layout = Layout(file, separator, split_cells(line, separator), position + 1, lines[:position])
        if layout.matching(_ID) or (layout.matching(_X) and layout.matching(_Y)):
            return layout.read()
    if any(len(list(filter(None, split_cells(line, _separator(line))))) > 1 for line in lines):
        raise InputError(
            f"{file} has no column named id, and no columns x and y, or longitude and latitude. Add a header."
        )
    return Layout(file, _separator(lines[0]), ["id"], 0, []).read()


def _from_table(file: File, crs: str, is_lonlat: bool) -> list[Wanted]:
    table = _table(file)
    ids, names, x, y = (next(iter(table.layout.matching(pattern)), None) for pattern in (_ID, _NAME, _X, _Y))
    labelled = next((column for column in (names, ids) if column is not None), None)
    lines = [f"line {line}" for line in table.cells.index]
    labels = (
        lines if labelled is None else [label or line for label, line in zip(table.text(labelled), lines, strict=True)]
    )
    # Beside coordinates, an id is the user's own.
    if x is None or y is None:
        assert ids is not None
        return [
            Wanted(label, identifier)
            for label, identifier in zip(labels, table.text(ids).str.removeprefix("'"), strict=True)
        ]
    east, north = table.numbers(x), table.numbers(y)
    if (
        is_lonlat
        or words(table.layout.names[x]).startswith("l")
        or are_degrees(envelope(np.column_stack([east, north] * 2)))
    ):
        east, north = reproject(east, north, LONLAT, crs)
    return [Wanted(label, shape=point) for label, point in zip(labels, shapely.points(east, north), strict=True)]


def _from_layer(file: File, layer: str | None, crs: str) -> list[Wanted]:
    import geopandas as gpd

    from citywind.inputs.footprints.layers import PARQUET, reading

    local_sources(file)
    with reading(file):
        frame = gpd.read_parquet(file.path) if file.has_suffix(*PARQUET) else gpd.read_file(file.gdal_path, layer=layer)
    if not isinstance(frame, gpd.GeoDataFrame):
        raise InputError(f"{file} has no points or outlines. For ids alone, give a CSV.")
    is_mislabelled = frame.crs and frame.crs.is_geographic and not are_degrees(frame.total_bounds)  # as GeoJSON may be
    frame = frame if is_mislabelled or not frame.crs else frame.to_crs(crs)
    named = Layout(file, "", list(map(str, frame)), 0, [])
    column = next(iter(named.matching(_NAME) + named.matching(_ID)), None)
    labels = [""] * len(frame) if column is None else frame.iloc[:, column].astype("string").fillna("")
    return [
        Wanted(label or f"feature {row}", shape=shape)
        for row, (label, shape) in enumerate(zip(labels, frame.make_valid(), strict=True), 1)
    ]


def read_sites(source: str, crs: str, is_lonlat: bool) -> list[Wanted]:
    """Every entry of the file, with its shape in `crs`."""
    path, part = split_layer(source)
    file = find_files(path, (*TABLE_SUFFIXES, *VECTOR_SUFFIXES, ".kml"), "table or layer of sites")[0]
    if file.has_suffix(*TABLE_SUFFIXES):
        return _from_table(find_files(source, TABLE_SUFFIXES, "table of sites")[0], crs, is_lonlat)
    return _from_layer(file, part, crs)
