"""CityGML and CityJSON, as a footprint and a height for each building or part of one."""

import json
import re
from collections.abc import Iterator
from typing import Any, NamedTuple, TypeAlias
from xml.etree import ElementTree

import numpy as np
import pyarrow as pa
import pyproj
import shapely

from citywind.errors import InputError
from citywind.inputs.crs import named_crs
from citywind.inputs.files import File
from citywind.inputs.tables.text import read_text

_FLAT = 1.0  # m
_ROOF_RISE = 4.0  # m
_BUILT = ("Building", "BuildingPart")
_NOT_THE_BODY = re.compile("consistsOfBuildingPart|buildingPart|[iI]nstallation|[rR]oom|TerrainIntersection|address")
_GERMAN_SYSTEMS = {"ETRS89_UTM32": 25832, "ETRS89_UTM33": 25833, **{f"DE_DHDN_3GK{n}": 31464 + n for n in (2, 3, 4, 5)}}
_Polygon: TypeAlias = list[np.ndarray]  # rings of x, y and z


class _Body(NamedTuple):
    identifier: str | None
    name: str | None
    height: float
    outline: bytes | None


def is_city_model(file: File) -> bool:
    """Whether the file is CityGML or CityJSON, by its first bytes."""
    if not file.has_suffix(".gml", ".xml", ".json", ".jsonl", ".gz"):
        return False
    return re.search(rb'opengis\.net/citygml|"CityJSON"|"CityObjects"', file.start(20_000)) is not None


def _body(identifier: str | None, name: str | None, measured: Any, polygons: list[_Polygon]) -> _Body:
    """One building or part. Its outline is the union of all its faces, seen from above."""
    faces = np.array(
        [shapely.Polygon(rings[0][:, :2], [hole[:, :2] for hole in rings[1:]]) for rings in polygons], object
    )
    faces = shapely.make_valid(faces[shapely.area(faces) > 1e-6 * shapely.length(faces) ** 2], method="structure")
    altitudes = np.concatenate([rings[0][:, 2] for rings in polygons])
    try:
        height = float(measured)
    except (TypeError, ValueError):
        height = 0.0
    outline = shapely.to_wkb(shapely.union_all(faces)) if len(faces) else None
    # The attribute may reach to the ridge, or leave out a cellar. One that is far from the solid is something else.
    solid = float(np.ptp(altitudes))
    is_borne_out = height > 0 and (solid < _FLAT or solid / 2 <= height <= solid + max(solid / 2, _ROOF_RISE))
    return _Body(identifier, name, height if is_borne_out else solid, outline)


def _system(name: str | None) -> str | None:
    german = next((code for key, code in _GERMAN_SYSTEMS.items() if key in (name or "")), None)
    found = re.search(r"(?i)EPSG(?:/0/|:[\d.]*:|:|\.xml#)(\d{4,5})", name or "")
    try:
        return named_crs(f"EPSG:{german or (found and found[1])}") if german or found else None
    except pyproj.exceptions.CRSError:
        return None


def _tag(element: ElementTree.Element) -> str:
    return element.tag.rpartition("}")[2]


def _body_elements(element: ElementTree.Element) -> Iterator[ElementTree.Element]:
    for child in element:
        if not _NOT_THE_BODY.search(_tag(child)):
            yield child
            yield from _body_elements(child)


def _gml_ring(ring: ElementTree.Element) -> np.ndarray:
    lists = [child for child in ring if _tag(child) in ("posList", "pos", "coordinates")]
    numbers = np.array(" ".join(child.text or "" for child in lists).replace(",", " ").split(), float)
    is_flat = bool(lists) and lists[0].get("srsDimension") == "2"
    return np.pad(numbers.reshape(-1, 2), ((0, 0), (0, 1))) if is_flat else numbers.reshape(-1, 3)


def _read_gml(file: File) -> tuple[list[_Body], str | None]:
    bodies = []
    system = None
    with file.open() as stream:
        for _, element in ElementTree.iterparse(stream):
            system = system or element.get("srsName")
            if _tag(element) in _BUILT:
                found = [
                    part for part in _body_elements(element) if _tag(part) in ("Polygon", "PolygonPatch", "Triangle")
                ]
                rings = ([_gml_ring(ring) for ring in part.iterfind("*/{*}LinearRing")] for part in found)
                if polygons := [polygon for polygon in rings if polygon and all(len(ring) >= 4 for ring in polygon)]:
                    identifier = next((value for key, value in element.items() if key.endswith("}id")), None)
                    measured = element.findtext("{*}measuredHeight") or element.findtext("{*}height/*/{*}value")
                    bodies.append(_body(identifier, element.findtext("{*}name"), measured, polygons))
            if _tag(element) in ("cityObjectMember", "appearanceMember"):
                element.clear()
    crs = _system(system)
    # GML gives the axes in the CRS's own order. The short form of its name has always meant east first.
    if crs and pyproj.CRS(crs).axis_info[0].direction == "north" and re.match("http.*/def/|urn:ogc", system or ""):
        turned = shapely.transform(shapely.from_wkb([body.outline for body in bodies]), lambda points: points[:, ::-1])
        bodies = [body._replace(outline=wkb) for body, wkb in zip(bodies, shapely.to_wkb(turned), strict=True)]
    return bodies, crs


def _json_polygons(boundaries: list[Any], vertices: np.ndarray) -> Iterator[_Polygon]:
    if boundaries and isinstance(boundaries[0], list) and boundaries[0] and isinstance(boundaries[0][0], int):
        if all(len(ring) >= 3 for ring in boundaries):
            yield [vertices[ring] for ring in boundaries]
        return
    for part in boundaries:
        if isinstance(part, list):
            yield from _json_polygons(part, vertices)


def _read_json(file: File) -> tuple[list[_Body], str | None]:
    text = read_text(file)
    bodies = []
    documents = (
        [json.loads(line) for line in text.splitlines() if line.strip()]
        if file.has_suffix(".jsonl")
        else [json.loads(text)]
    )
    transform = documents[0].get("transform", {"scale": 1, "translate": 0})
    for document in documents:
        vertices = np.reshape(document["vertices"], (-1, 3)) * transform["scale"] + transform["translate"]
        objects = document["CityObjects"]
        for identifier, found in objects.items():
            parts = [objects.get(child, {}) for child in found.get("children", [])]
            is_in_parts = any(part.get("type") in _BUILT and part.get("geometry") for part in parts)
            shapes = [
                shape for shape in found.get("geometry", []) if not (is_in_parts and float(shape.get("lod", 0)) < 1)
            ]
            if found["type"] in _BUILT and shapes:
                finest = max(shapes, key=lambda shape: float(shape.get("lod", 0)))
                about = found.get("attributes") or {}
                if polygons := list(_json_polygons(finest["boundaries"], vertices)):
                    bodies.append(_body(identifier, about.get("name"), about.get("measuredHeight"), polygons))
    return bodies, _system(documents[0].get("metadata", {}).get("referenceSystem"))


def read_city_model(file: File) -> tuple[pa.Table, str | None]:
    """The columns id, name, height and geometry, and their CRS."""
    try:
        bodies, crs = _read_gml(file) if b"opengis.net/citygml" in file.start(20_000) else _read_json(file)
    except InputError:
        raise
    except (
        ElementTree.ParseError,
        ValueError,
        KeyError,
        IndexError,
        TypeError,
        RecursionError,
        shapely.GEOSException,
    ) as error:
        raise InputError(f"{file} is not whole CityGML or CityJSON ({error}). Download it again.") from None
    kinds = {"id": pa.string(), "name": pa.string(), "height": pa.float64(), "geometry": pa.binary()}
    return pa.Table.from_pylist([dict(zip(kinds, body, strict=True)) for body in bodies], pa.schema(kinds)), crs
