"""What the polygons mean: which are buildings and which woodland, their identifiers and their heights."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal, Self

import numpy as np
import pandas as pd
import pyarrow as pa

from citywind.errors import InputError
from citywind.grid import Bounds
from citywind.inputs.crs import height_unit, reproject_bounds
from citywind.inputs.footprints.altitudes import BAG_ID, ROOFS_OF_3DBAG, BagAltitudes, ground_column, is_altitude
from citywind.inputs.footprints.batches import read_batches
from citywind.inputs.footprints.building_parts import BuildingParts
from citywind.inputs.footprints.heights import STOREY, checked_by_levels, parse_heights, seem_to_be_feet, toid_digits
from citywind.inputs.footprints.labels import Labels
from citywind.inputs.footprints.layers import PARQUET, Layer, other_layers, pieces_of
from citywind.inputs.units import FOOT, length_unit_in, words
from citywind.messages import Message
from citywind.notices.codes import Code
from citywind.notices.notes import Notes, Values
from citywind.physics.land_use import LAND_CLASSES
from citywind.settings.fields import id_text

Role = Literal["footprints", "woodland", "planned"]
LIKELY_LAYERS = {
    "footprints": "topographicarea|building|footprint|^pand$|^batiment$",
    "woodland": "wood|forest|tree",
    "planned": "plan",
}

_UNIT_NAMES = {1.0: "metres", 0.1: "decimetres", 0.01: "centimetres", FOOT: "feet"}
_IDENTIFIERS = (
    "toid",
    "os_topo_toid",
    "osid",
    "id",
    "osm_id",
    "@id",
    "building_id",
    "objekt_id",
    "uuid",
    "gml_id",
    "fid",
    "identificatie",
    "cleabs",
)
_HEIGHTS = (
    "height",
    "building:height",
    "relhmax",
    "relativeheightmaximum",
    "height_m",
    "measuredheight",
    "height_ft",
    "height_feet",
    "height_relativemax_m",
    "hauteur",
    *ROOFS_OF_3DBAG,
)
_LEVELS = (
    "building:levels",
    "levels",
    "num_floors",
    "floors",
    "storeys",
    "numberOfFloorsAboveGround",
    "storeysAboveGround",
    "numberOfFloors",
    "nombre_d_etages",
    "nb_etages",
    "b3_bouwlagen",
)
_COUNTS_STOREYS = r"floors|numfloor|\blevels\b|stor(ey|ie)s|geschosse?\b|etage[ns]|plantas|piani|bouwlagen|kondygn"
_UNDERGROUND = {
    "is_underground": "^(?:true|1|t|yes)$",
    "location": "^underground$",
    "parking": "^underground$",
    "building": "^underground$",
    "other_tags": '"(?:location|parking)"=>"underground"',
    "relatievehoogteligging": "^-",
}
_NOT_NO = "^(?:[^n]|n[^o]|no.)"
_MASTERMAP_BUILDING = r"\b(?:building|glasshouse)\b"
_MASTERMAP_WOODLAND = r"coniferous trees(?:$|[^ ]| [^(])|coppice|orchard"  # but not "Trees (Scattered)"


@dataclass(frozen=True)
class Features:
    """A batch of polygons. `heights` is None if the LiDAR gives them, and NaN where they are missing."""

    shapes: np.ndarray
    outlines: pa.Array  # the same, as little-endian WKB
    ids: pd.Series
    heights: np.ndarray | None
    is_woodland: np.ndarray
    toids: pd.Series | None = None  # MasterMap repeats a feature in every chunk that it touches
    is_underground: np.ndarray | None = None
    labels: pa.Table | None = None  # name, address, and any kept columns
    is_planned: bool = False


@dataclass(frozen=True)
class Columns:
    identifier: str | None
    other_identifier: str | None
    height: str | None
    levels: str | None
    group: str | None
    term: str | None
    osm_building: str | None
    osm_part: str | None
    underground: dict[str, str]  # fields, and what in them says so
    ground: str | None  # its altitude, where `height` is an altitude too


def find_columns(layer: Layer, id_column: str | None, height_column: str | None) -> Columns:
    group = layer.field("descriptiveGroup", "descGroup")
    height = layer.field(*_HEIGHTS)
    levels = layer.field(*_LEVELS)
    if height_column:
        height = layer.chosen_field(height_column)
        if height == levels or re.search(_COUNTS_STOREYS, words(height)):
            levels = height
            height = None
    identifier = layer.chosen_field(id_column) if id_column else layer.field(*_IDENTIFIERS)
    # A shapefile cuts descriptiveGroup and descriptiveTerm to the same ten letters, and numbers the second.
    term = layer.field("descript_1", "descripti1", "descTerm", "descriptiveTerm")
    return Columns(
        identifier=identifier,
        other_identifier=layer.field("osm_way_id") if identifier == layer.field("osm_id") else None,
        height=height,
        levels=levels,
        group=group,
        term=term if group and term != group else None,
        osm_building=layer.field("building") if layer.field("osm_id", "@id") else None,
        osm_part=layer.field("building:part"),
        underground={found: mark for name, mark in _UNDERGROUND.items() if (found := layer.field(name))},
        ground=ground_column(layer, height) if height else None,
    )


def _as_numbers(column: pd.Series) -> pd.Series:
    return pd.to_numeric(column.astype(object), errors="coerce").astype(float)


def _contains(text: pd.Series | None, pattern: str, count: int) -> np.ndarray:
    if text is None:
        return np.zeros(count, bool)
    return text.astype("string[pyarrow]").str.contains(pattern, case=False).to_numpy(bool, na_value=False)


@dataclass(frozen=True)
class PolygonSource:
    """The layers behind one setting."""

    role: Role
    layers: list[Layer]
    assumed_crs: str
    id_column: str | None = None
    height_column: str | None = None
    needs_heights: bool = False
    height_attribute: pd.Series | None = None
    height_unit: float | None = None  # metres per unit, if the user said
    keep_columns: tuple[str, ...] = ()
    rows_before: int = 0
    parts: BuildingParts | None = None
    bag: BagAltitudes | None = None

    def within(self, bounds: Bounds, crs: str) -> Self:
        """The source without what lies outside `bounds`, where its format can skip that.

        If buildings are identified by row number, only Parquet can skip rows and still number them rightly.
        """
        layers = [
            replace(layer, window=reproject_bounds(bounds, crs, layer.crs or self.assumed_crs))
            if layer.file.has_suffix(*PARQUET) or find_columns(layer, self.id_column, None).identifier
            else layer
            for layer in self.layers
        ]
        return replace(self, layers=layers)

    def pieces(self) -> Iterator[Self]:
        """The source in pieces that tasks can read, in order. Each has one layer or a part of one."""
        before = 0
        for layer in self.layers:
            for piece in pieces_of(layer):
                yield replace(self, layers=[piece], rows_before=before + (piece.rows.start if piece.rows else 0))
            before += layer.count

    def check(self, notes: Notes) -> None:
        """Refuses layers that lack a needed column, and notes which columns are used."""
        columns = find_columns(self.layers[0], self.id_column, self.height_column)
        Labels.of(self.layers[0], self.keep_columns)
        if columns.group:
            notes.assume(Code.MASTERMAP, role=self.role)
        if self.role == "footprints" and columns.identifier:
            notes.assume(Code.ID_COLUMN, column=columns.identifier)
        elif self.role == "footprints":
            notes.assume(Code.ROW_NUMBERS_AS_IDS)
        if not self.needs_heights or self.role == "woodland" or self.height_attribute is not None:
            return
        layer = next((layer for layer in self.layers if layer.is_of_parts), self.layers[0])
        columns = columns if columns.height or columns.levels else find_columns(layer, None, self.height_column)
        if self.bag:
            notes.assume(
                Code.HEIGHT_COLUMNS, role=self.role, columns=["3DBAG's roofs, less the altitude of their ground"]
            )
            return
        if columns.height and is_altitude(columns.height) and not columns.ground:
            raise InputError(
                f"In {layer.file}, '{columns.height}' is an altitude, and no column has that of the ground. Give the "
                "file as its publisher does, with all its layers and columns."
            )
        if not (columns.height or columns.levels):
            cure = (
                "Name it height."
                if self.role == "planned"
                else Message("Name it with {--height-column}, or give LiDAR.")
            )
            raise InputError(
                Message(
                    "{file} has no column of heights among: {fields}. {cure}{others}",
                    file=self.layers[0].file,
                    fields=list(self.layers[0].fields),
                    cure=cure,
                    others=other_layers(self.layers[0]),
                )
            )
        unit, is_stated = self._unit(self.layers[0], columns)
        unit_name = _UNIT_NAMES.get(round(unit, 4), f"units of {unit:g} m")
        if columns.height and unit != 1 and not is_stated:
            notes.warn(Code.HEIGHT_UNIT_FROM_CRS, role=self.role, unit_name=unit_name)
        found = [f"'{columns.height}' in {unit_name}"] if columns.height else []
        found = [f"{found[0]}, less '{columns.ground}'"] if columns.ground else found
        found += [f"'{columns.levels}' at {STOREY:g} m a storey"] if columns.levels else []
        notes.assume(Code.HEIGHT_COLUMNS, role=self.role, columns=found)

    def _unit(self, layer: Layer, columns: Columns) -> tuple[float, bool]:
        """Metres for each unit of a bare height, and whether that is stated. If not, the map's own unit stands in."""
        if stated := self.height_unit or length_unit_in(columns.height or ""):
            return stated, True
        is_metric = columns.osm_building or columns.osm_part or layer.field("osm_id", "num_floors")
        return (1.0, True) if is_metric else height_unit(layer.definition or layer.crs or self.assumed_crs)

    def with_parts(self, crs: str) -> Self:
        """The source with its building parts already read, since their outlines may lie in any piece."""
        layers = [layer for layer in self.layers if layer.is_of_parts or layer.field("building:part")]
        found = list(replace(self, layers=layers).batches(crs, {}, only_parts=True)) if self.needs_heights else []
        if not found:
            return self
        shapes, heights = (np.concatenate([getattr(batch, name) for batch in found]) for name in ("shapes", "heights"))
        return replace(self, parts=BuildingParts(shapes[np.isfinite(heights)], heights[np.isfinite(heights)]))

    def _above_ground(self, values: dict[str | None, pd.Series], columns: Columns, key: str | None) -> pd.Series | None:
        """The column of heights as it is written, or else the altitudes of the roofs less those of their ground."""
        tops = values.get(columns.height)
        if tops is not None and columns.ground:
            return _as_numbers(tops) - _as_numbers(values[columns.ground])
        if self.bag and (tops is None or is_altitude(str(columns.height))):
            grounds, roofs = (by_id.reindex(values[key]).reset_index(drop=True) for by_id in self.bag)
            return (roofs if tops is None else _as_numbers(tops)) - grounds
        return tops

    def _heights(
        self,
        layer: Layer,
        values: dict[str | None, pd.Series],
        columns: Columns,
        ids: pd.Series,
        doubts: dict[str, Values],
    ) -> np.ndarray:
        heights = np.full(len(ids), np.nan)
        if self.height_attribute is not None:
            heights = self.height_attribute.reindex(toid_digits(ids)).to_numpy()
        unit, is_stated = self._unit(layer, columns)
        if (above_ground := self._above_ground(values, columns, layer.field(BAG_ID))) is not None:
            heights = np.where(np.isnan(heights), parse_heights(above_ground, unit), heights)
        if not columns.levels:
            return heights
        levels = parse_heights(values[columns.levels])
        if not is_stated and seem_to_be_feet(heights, levels):
            raise InputError(
                Message(
                    "In {file}, '{height}' is about ten times '{levels}', so it seems to be in feet. Give "
                    "{--height-unit ft}, or {--height-unit m} if it is in metres.",
                    file=layer.file,
                    height=columns.height,
                    levels=columns.levels,
                )
            )
        checked, is_doubted = checked_by_levels(heights, levels)
        if "aboveground" in columns.levels.lower():  # a cadastre gives yards and cellars 0 floors
            checked[np.isnan(checked) & (_as_numbers(values[columns.levels]) == 0)] = 0
        for row in np.flatnonzero(is_doubted):
            doubts[id_text(ids.iloc[row])] = {"height": heights[row], "storeys": int(levels[row]), "used": checked[row]}
        return checked

    def batches(self, crs: str, doubts: dict[str, Values], only_parts: bool = False) -> Iterator[Features]:
        """The buildings and woods in the working `crs`, with heights in m, a batch at a time.

        Each building whose height and storeys disagree is added to `doubts`, by its id.
        """
        rows_before = self.rows_before
        for layer in self.layers:
            columns = find_columns(layer, self.id_column, self.height_column)
            toid = layer.field("toid", "fid") if columns.group else None
            toid = None if toid == layer.key else toid
            fields = [columns.identifier, columns.other_identifier, columns.group, columns.term, columns.osm_building]
            labels = Labels.of(layer, self.keep_columns)
            fields += labels.fields if self.role != "woodland" else []
            fields += [columns.osm_part, *columns.underground]
            fields += [toid, *([columns.height, columns.levels, columns.ground] if self.needs_heights else [])]
            fields += [layer.field(BAG_ID)] if self.bag else []
            for shapes, outlines, values in read_batches(layer, fields, self.assumed_crs, crs):
                count = len(shapes)
                ids = values.get(columns.identifier, pd.Series(rows_before + 1 + np.arange(count), dtype="Int64"))
                if self.role == "planned":
                    ids = "planned " + ids.astype("string")
                ids = ids.fillna(values[columns.other_identifier]) if columns.other_identifier else ids
                rows_before += count
                is_woodland = np.full(count, self.role == "woodland")
                selected = np.ones(count, bool)
                if columns.group:
                    is_building = _contains(values[columns.group], _MASTERMAP_BUILDING, count)
                    is_woodland = _contains(values.get(columns.term), _MASTERMAP_WOODLAND, count) & ~is_building
                    selected = is_woodland | (is_building & (self.role != "woodland"))
                elif columns.osm_building and self.role == "footprints":
                    tags = (values.get(tag) for tag in (columns.osm_building, columns.osm_part))
                    selected = np.any([_contains(tag, _NOT_NO, count) for tag in tags], axis=0)
                marks = [_contains(values[name], mark, count) for name, mark in columns.underground.items()]
                is_part = _contains(values.get(columns.osm_part), _NOT_NO, count) | layer.is_of_parts
                selected = selected & (is_part | (not only_parts))
                heights = None
                if self.needs_heights:
                    heights = self._heights(layer, values, columns, ids, doubts)
                    heights = np.where(
                        is_woodland & np.isnan(heights), LAND_CLASSES["broadleaf"].canopy_height, heights
                    )
                    if self.parts:
                        heights[~is_part] = self.parts.replace_outlines(shapes[~is_part], heights[~is_part])
                    heights = heights[selected]
                if self.role == "planned" and heights is not None and np.isnan(heights).any():
                    raise InputError(f"{layer.file} has a building with no usable height. Give each one in metres.")
                yield Features(
                    shapes[selected],
                    outlines.filter(selected),
                    ids[selected],
                    heights,
                    is_woodland[selected],
                    values[toid][selected] if toid else None,
                    np.any(marks, axis=0)[selected] if marks else None,
                    labels.table(values, count).filter(selected) if self.role != "woodland" else None,
                    is_planned=self.role == "planned",
                )
