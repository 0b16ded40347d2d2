"""Footprints whose heights are altitudes, as in the Dutch 3DBAG, Ordnance Survey's NGD and France's BD TOPO."""

import re
from typing import NamedTuple, Self

import pandas as pd
import pyogrio

from citywind.inputs.footprints.layers import Layer, reading

# Columns of the altitude of a roof, and for each kind the columns that may hold that of its ground.
_GROUNDS = {
    r"b3_h_\w+|h_dak_\w+": ("b3_h_maaiveld", "h_maaiveld"),
    r"height_absolute\w+": ("height_absolutemin_m",),
    r"abs_?h(max|2)|absoluteheight\w+": ("abshmin", "absoluteheightminimum"),
    r"altitude_m\w+_toit|z_m\w+_toit": ("altitude_minimale_sol", "z_min_sol"),
}
ROOFS_OF_3DBAG = ("b3_h_dak_70p", "b3_h_70p", "h_dak_70p")
"""The level that 3DBAG's own block model gives a roof: the 70th percentile of its points."""
BAG_ID = "identificatie"


def is_altitude(column: str) -> bool:
    """Whether a publisher is known to give altitudes in a column of this name."""
    return any(re.fullmatch(pattern, column.lower()) for pattern in _GROUNDS)


def ground_column(layer: Layer, column: str) -> str | None:
    """The layer's column of ground altitudes that goes with a column of roof altitudes."""
    return next(
        (layer.field(*names) for pattern, names in _GROUNDS.items() if re.fullmatch(pattern, column.lower())), None
    )


class BagAltitudes(NamedTuple):
    """3DBAG keeps the ground in one layer of a file, and the roofs in others. These are by the building's id."""

    grounds: pd.Series
    roofs: pd.Series

    @classmethod
    def of(cls, layers: list[Layer]) -> Self | None:
        """From the files of these layers, if they are 3DBAG's."""
        found: dict[str, list[pd.Series]] = {"b3_h_maaiveld": [], "b3_h_70p": []}
        for file in dict.fromkeys(
            layer.file for layer in layers if layer.field(BAG_ID) and layer.file.has_suffix(".gpkg")
        ):
            with reading(file):
                names = pyogrio.list_layers(file.gdal_path)[:, 0]
                for name, column in zip(("pand", "lod12_2d"), found, strict=True):
                    if name in names and column in pyogrio.read_info(file.gdal_path, layer=name)["fields"]:
                        rows = pyogrio.read_arrow(
                            file.gdal_path, layer=name, columns=[BAG_ID, column], read_geometry=False
                        )[1]
                        found[column].append(rows.to_pandas().set_index(BAG_ID)[column])
        if not all(found.values()):
            return None
        return cls(*(pd.concat(parts).groupby(level=0).max() for parts in found.values()))
