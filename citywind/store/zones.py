"""The excluded zones and the dwellings, kept with the results for later questions."""

from pathlib import Path

import pandas as pd
import shapely

from citywind.inputs.zones import Zones


def save_zones(path: Path, zones: Zones) -> None:
    """Writes a row for each shape."""
    rows = [(kind, shape.wkb) for kind, shapes in zones._asdict().items() for shape in shapes]
    pd.DataFrame(rows, columns=["kind", "shape"]).to_parquet(path)


def load_zones(path: Path) -> Zones:
    """What `save_zones` wrote."""
    rows = pd.read_parquet(path)
    return Zones(*(shapely.from_wkb(rows["shape"][rows["kind"] == kind].to_numpy(object)) for kind in Zones._fields))
