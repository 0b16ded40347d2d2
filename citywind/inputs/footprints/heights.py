"""Heights as footprint files write them, and Ordnance Survey's Building Height Attribute."""

import numpy as np
import pandas as pd

from citywind.errors import InputError
from citywind.inputs.files import WORKBOOK_SUFFIXES, File, find_files
from citywind.inputs.tables.cells import Layout
from citywind.inputs.tables.headers import find_layout, first_lines, headless_layout
from citywind.inputs.units import FOOT

STOREY = 3.0  # m
TALLEST = 1000.0
_LOWEST_STOREY = 1.5  # m
_TALLEST_STOREY = 6.0  # m
_TALLEST_ROOF = 40.0  # m
_TALLEST_SPIRE = 170.0  # m
_HEIGHT = r"""^["\s~]*(?P<number>\d+(?:[.,]\d+)?)\s*(?:(?P<metres>m|metres?|meters?)|(?P<feet>ft|feet|')\s*(?:(?P<inches>\d+)\W*)?)?["\s]*(?:;.*)?$"""  # noqa: E501
_ATTRIBUTE_COLUMNS = "toid version process_date tile AbsHMin AbsH2 AbsHMax RelH2 RelHMax confidence".split()  # noqa: SIM905


def parse_heights(values: pd.Series, unit: float = 1.0) -> np.ndarray:
    """Metres from 12, "12 m", "12,5", "40 ft" or 40'6", and NaN from anything else. A bare number is in `unit`."""
    if pd.api.types.is_numeric_dtype(values):
        metres = values.to_numpy(float, na_value=np.nan) * unit
    else:
        parts = values.astype("string").str.lower().str.extract(_HEIGHT)
        number = parts["number"].str.replace(",", ".").astype("Float64").to_numpy(float, na_value=np.nan)
        inches = parts["inches"].astype("Float64").to_numpy(float, na_value=0.0)
        metres = np.select(
            [parts["feet"].notna(), parts["metres"].notna()], [(number + inches / 12) * FOOT, number], number * unit
        )
    return np.where((metres > 0) & (metres < TALLEST), metres, np.nan)


def checked_by_levels(heights: np.ndarray, levels: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Heights in m that agree with the numbers of storeys, and which of them did not. Either may be NaN.

    A church or a hall has one storey, and may be as tall as a spire. A height that is far too low is only doubted.
    """
    is_too_tall = heights > np.where(levels <= 1, _TALLEST_SPIRE, _TALLEST_STOREY * levels + _TALLEST_ROOF)
    is_too_low = (levels >= 3) & (heights < _LOWEST_STOREY * levels)
    # One building may have tall storeys. If most have, the column means something else.
    storeys = np.where(levels >= 2, heights / levels, np.nan)
    is_odd = (storeys > _TALLEST_STOREY + 1) | (storeys < _LOWEST_STOREY)
    is_odd &= is_odd.sum() > max(np.isfinite(storeys).sum() / 2, 5)
    return np.where(is_too_tall | np.isnan(heights), STOREY * levels, heights), is_too_tall | is_too_low | is_odd


def seem_to_be_feet(heights: np.ndarray, levels: np.ndarray) -> bool:
    """Whether most storeys would be about ten units tall."""
    per_storey = (heights / levels)[np.isfinite(heights) & (levels >= 2)]
    return len(per_storey) >= 10 and bool(np.percentile(per_storey, 25) > 2.4 / FOOT)


def toid_digits(toids: pd.Series) -> pd.Series:
    """A TOID is written with or without its prefix and leading zeros."""
    return toids.astype("string").str.lower().str.replace("^(osgb)?0*", "", regex=True)


def _attribute_layout(file: File) -> Layout:
    lines = first_lines(file)
    if "toid" in "".join(lines).lower():
        return find_layout(file, "toid", "the columns TOID and RelHMax")
    layout = headless_layout(
        file, lines, _ATTRIBUTE_COLUMNS, lambda cells: len(cells) >= 9 and cells[0].lower().startswith("osgb")
    )
    if layout is None:
        raise InputError(
            f"{file} is not a Building Height Attribute file. Give the CSV as Ordnance Survey supplies it."
        )
    return layout


def read_height_attribute(source: str) -> pd.Series:
    """Height to the top of the roof, by TOID."""
    parts = []
    for file in find_files(source, (".csv", *WORKBOOK_SUFFIXES), "CSV files"):
        layout = _attribute_layout(file)
        toid = layout.required(r"toid$", "TOIDs")
        height = layout.required(r"^rel ?h ?max|^relative height max", "heights, RelHMax,")
        table = layout.read()
        parts.append(pd.Series(parse_heights(pd.Series(table.numbers(height))), toid_digits(table.text(toid))))
    heights = pd.concat(parts)
    return heights[~heights.index.duplicated()]
