"""What people call a building: its name and its address, from the usual columns, and any others that they ask for."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import pandas as pd
import pyarrow as pa

from citywind.inputs.footprints.layers import Layer

_NAMES = (
    "name",
    "names",
    "building:name",
    "building_name",
    "name1_text",
    "naam",
    "nom",
    "nombre",
    "nome",
    "namn",
    "namn1",
    "navn",
    "nimi",
    "nazwa",
    "bezeichnung",
)
_ADDRESSES = (
    "address",
    "addr:full",
    "full_address",
    "adres",
    "adresse",
    "adress",
    "direccion",
    "indirizzo",
    "osoite",
    "lagebeztxt",
)
_PARTS = {
    "number": ("addr:housenumber", "house_number", "huisnummer", "hausnummer", "hausnr", "husnummer", "numero"),
    "street": (
        "addr:street",
        "street",
        "street_name",
        "straatnaam",
        "straat",
        "openbare_ruimte",
        "strasse",
        "nom_voie",
        "vejnavn",
        "calle",
    ),
    "town": ("addr:city", "city", "woonplaats", "nom_commune"),
}
_NUMBER_FIRST = ("addr", "street", "nom_voie")  # streets whose number goes before them


@dataclass(frozen=True)
class Labels:
    """A layer's fields for each part of a label, and those to keep."""

    found: dict[str, str | None]
    selected: dict[str, str]

    @classmethod
    def of(cls, layer: Layer, keep: Sequence[str]) -> Self:
        """Finds them in a layer. `keep` has the names of --keep-columns."""
        usual = {"name": _NAMES, "address": _ADDRESSES, "tags": ("other_tags", "tags"), **_PARTS}
        return cls(
            {part: layer.field(*names) for part, names in usual.items()},
            {name: layer.chosen_field(name) for name in keep},
        )

    @property
    def fields(self) -> list[str | None]:
        return [*self.found.values(), *self.selected.values()]

    def _text(self, values: dict[str | None, pd.Series], part: str, tag: str) -> pd.Series | None:
        if field := self.found[part]:
            column = values[field].convert_dtypes() if pd.api.types.is_float_dtype(values[field]) else values[field]
            text = column.astype("string[pyarrow]").str.strip()
            return text.mask(text == "")
        # GDAL and OSMnx keep the tags that have no column in one, as "key"=>"value" or as JSON.
        pattern = rf'"{tag}"(?:=>|: ?|, )"((?:[^"\\]|\\.)*)"'
        return values[tags].astype("string").str.extract(pattern)[0] if (tags := self.found["tags"]) else None

    def _address(self, values: dict[str | None, pd.Series]) -> pd.Series | None:
        whole = self._text(values, "address", "addr:full")
        tags = {"number": "housenumber", "street": "street", "town": "city"}
        number, street, town = (self._text(values, part, f"addr:{tag}") for part, tag in tags.items())
        if street is None:
            return whole
        if number is not None:
            is_first = (self.found["street"] or "addr").lower().startswith(_NUMBER_FIRST)
            street = (number + " " + street if is_first else street + " " + number).fillna(street)
        street = street if town is None else (street + ", " + town).fillna(street)
        return street if whole is None else whole.fillna(street)

    def table(self, values: dict[str | None, pd.Series], count: int) -> pa.Table:
        """The name, the address and the user's columns for `count` features, from their `values` by field."""
        name = self._text(values, "name", "name")
        if name is not None and name.str.startswith("{").any():
            name = name.map(_primary, na_action="ignore")
        columns = {"name": name, "address": self._address(values)}
        texts = {
            key: pa.nulls(count, pa.string())
            if text is None
            else pa.array(text.astype("string[pyarrow]")).cast(pa.string())
            for key, text in columns.items()
        }
        return pa.table(
            texts | {f"{SOURCE_PREFIX}{key}": pa.array(values[field]) for key, field in self.selected.items()}
        )


SOURCE_PREFIX = "source_"
"""Starts the name of a kept column, until it is known not to clash with one of ours."""


def _primary(names: str) -> str | None:
    """The main name among those that Overture keeps together as JSON."""
    try:
        return json.loads(names).get("primary") if names.startswith("{") else names
    except ValueError:
        return names


def blank_labels(count: int) -> pa.Table:
    """A table of `count` buildings with no name and no address."""
    return pa.table(dict.fromkeys(("name", "address"), pa.nulls(count, pa.string())))
