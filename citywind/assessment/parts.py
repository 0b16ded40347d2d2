"""The assessed buildings, in a file for each square of ground, and the ways to go through them."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa

from citywind.array_files import load_array
from citywind.assessment.buildings import ORDER
from citywind.assessment.ranking import load_ranks
from citywind.assessment.verdicts import Status
from citywind.disk import replacing
from citywind.progress import stop_if_cancelled
from citywind.store.footprints import KEYS_PER_FILE, SQUARE, z_order


@dataclass(frozen=True)
class Part:
    """One square's buildings on disk. They are in the order of the source, and come from the store's `entries`."""

    path: Path
    entries: np.ndarray

    @property
    def sort_keys(self) -> Path:
        return self.path.with_suffix(".npy")

    def write(self, buildings: pa.Table) -> None:
        """Stores the square's buildings, as `gather_buildings` gives them."""
        with replacing(self.path) as partial, pa.ipc.new_file(str(partial), buildings.schema) as writer:
            writer.write_table(buildings.combine_chunks())

    def read(self) -> pa.Table:
        """The square's buildings, with their ranks filled in."""
        stop_if_cancelled()
        with pa.memory_map(str(self.path)) as source:
            table = pa.ipc.open_file(source).read_all()
        ranks = load_ranks(self.sort_keys, len(table))
        return table.set_column(table.schema.get_field_index("rank"), "rank", pa.array(ranks, mask=ranks == 0))


@dataclass(frozen=True)
class Buildings:
    parts: list[Part]  # in Z order
    schema: pa.Schema
    has_multipolygons: bool
    ground: Part | None = None  # the sites on open ground, which are ranked with the buildings

    @property
    def site_schema(self) -> pa.Schema:
        """That of buildings and ground sites together. The ids of those are text, so then all are."""
        return (
            self.schema.set(self.schema.get_field_index("id"), pa.field("id", pa.string()))
            if self.ground
            else self.schema
        )

    def sites(self, columns: list[str]) -> Iterator[pa.Table]:
        """These columns of every site that has an estimate, a square at a time."""
        schema = pa.schema(map(self.site_schema.field, columns))
        for part in filter(None, [*self.parts, self.ground]):
            table = part.read()
            yield table.select(columns).filter(table["rank"].is_valid()).cast(schema)

    def in_space(self) -> Iterator[pa.Table]:
        """Every building, a square at a time, so that near rows are near on the ground."""
        for part in self.parts:
            table = part.read()
            boxes = np.column_stack([edge.to_numpy() for edge in table["bbox"].flatten()])
            yield table.take(np.argsort(z_order(boxes, SQUARE / 256), kind="stable"))

    def as_in_the_source(self) -> Iterator[pa.Table]:
        """Every building in the order of the footprints' files, some thousands at a time."""
        by_file: dict[int, list[Part]] = {}
        for part in self.parts:
            for file in part.entries["file"].tolist():
                by_file.setdefault(file, []).append(part)
        for file in sorted(by_file):
            pieces = []
            for table in (part.read() for part in by_file[file]):
                start, stop = np.searchsorted(table[ORDER].to_numpy() // KEYS_PER_FILE, [file, file + 1])
                pieces.append(table.slice(start, stop - start))
            yield pa.concat_tables(pieces).sort_by(ORDER)

    def without_estimates(self, count: int) -> pd.DataFrame:
        """Up to `count` buildings that have none. Those outside the boundary come last."""
        columns = [name for name in ("id", "name", "address", "status", "geometry") if name in self.schema.names]
        found = self.schema.empty_table().select(columns)
        for table in (part.read() for part in self.parts):
            found = pa.concat_tables([found, table.select(columns).filter(table["rank"].is_null())])
            is_outside = found["status"].to_numpy() == Status.OUTSIDE_BOUNDARY
            found = found.take(np.argsort(is_outside, kind="stable")[:count])
        return found.to_pandas(types_mapper={pa.int64(): pd.Int64Dtype()}.get)

    def best(self, count: int) -> pd.DataFrame:
        """The `count` best sites, best first."""
        found = [self.site_schema.empty_table()]
        for part in filter(None, [*self.parts, self.ground]):
            if (load_array(part.sort_keys)["rank"][:1] <= count).any():
                table = part.read()
                found.append(table.filter(table["rank"].to_numpy() <= count).cast(self.site_schema))
        table = pa.concat_tables(found).sort_by("rank").drop_columns("bbox")
        return table.to_pandas(types_mapper={pa.int64(): pd.Int64Dtype()}.get)
