"""The city's polygons on disk, filed by squares of ground, so that a task reads only its own.

Each task that reads a piece of the source writes Arrow files with a batch for each square. An index lists the batches.
"""

import shutil
import uuid
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa

from citywind.array_files import load_array
from citywind.disk import replacing
from citywind.grid import Bounds, touching
from citywind.inputs.footprints.batches import is_multipolygon
from citywind.inputs.footprints.features import Features
from citywind.progress import stop_if_cancelled
from citywind.store.footprint_rows import (
    MEASURED_COLUMNS,
    SHAPE_COLUMNS,
    as_polygons,
    as_rows,
    boxes_of,
    conformed,
    is_label,
    label_fields,
    no_rows,
)
from citywind.store.polygons import Polygons

SQUARE = 4000.0  # m
KEYS_PER_FILE = 2**20
_FILES_PER_PIECE = 2**16
_ROWS_PER_FILE = 60_000  # or the first batch's end after that
_ENTRY = np.dtype(
    [
        *(
            (name, np.int64)
            for name in ("file", "batch", "square", "buildings", "woods", "heightless", "parted", "toids")
        ),
        ("box", float, 4),
    ]
)


def z_order(boxes: np.ndarray, side: float) -> np.ndarray:
    """The place of each box's centre on a curve through squares, along which near places are near on the ground."""
    centres = np.nan_to_num(boxes[:, :2] + boxes[:, 2:]) / 2
    steps = (np.floor(centres / side).astype(np.int64) + 2**29) % 2**30
    for shift, mask in zip(
        (16, 8, 4, 2, 1),
        (0xFFFF0000FFFF, 0xFF00FF00FF00FF, 0xF0F0F0F0F0F0F0F, 0x3333333333333333, 0x5555555555555555),
        strict=True,
    ):
        steps = (steps | steps << shift) & mask
    return steps[:, 0] | steps[:, 1] << 1


def _entry(rows: pa.Table, file: int, batch: int, square: int) -> tuple:
    is_wood = rows["is_woodland"].to_numpy()
    boxes = boxes_of(rows)
    heightless = np.isnan(rows["heights"].to_numpy()) & ~rows["is_underground"].to_numpy()
    parted = is_multipolygon(rows["geometry"]).fill_null(False).to_numpy() & ~is_wood
    box = *np.fmin.reduce(boxes[:, :2]), *np.fmax.reduce(boxes[:, 2:])
    toids = len(rows) - rows["toid"].null_count
    return file, batch, square, (~is_wood).sum(), is_wood.sum(), heightless.sum(), parted.sum(), toids, box


def _write_file(folder: Path, file: int, tables: list[pa.Table]) -> list[tuple]:
    first = tables[0].schema
    schema = pa.schema(
        [*(field for field in first if not is_label(field.name)), *label_fields([part.schema for part in tables])]
    )
    rows = pa.concat_tables([conformed(table, schema) for table in tables])
    squares = z_order(boxes_of(rows), SQUARE)
    order = np.argsort(squares, kind="stable")
    entries = []
    rows = rows.take(order).combine_chunks()
    with replacing(folder / f"{file}.arrow") as path, pa.ipc.new_file(str(path), schema) as writer:
        for batch, (square, start, count) in enumerate(
            zip(*np.unique(squares[order], return_index=True, return_counts=True), strict=True)
        ):
            writer.write_table(in_square := rows.slice(start, count))
            entries.append(_entry(in_square, file, batch, square))
    return entries


def write_piece(folder: Path, number: int, batches: Iterable[Features], within: Bounds | None = None) -> np.ndarray:
    """Files one piece of the source, and returns its part of the index."""
    file = number * _FILES_PER_PIECE
    waiting = []
    entries = []
    count = 0
    for features in batches:
        stop_if_cancelled()
        rows = as_rows(features, file * KEYS_PER_FILE + count)
        count += len(rows)
        rows = rows.take(touching(boxes_of(rows), within)) if within else rows
        waiting += [rows] if len(rows) else []
        if count >= _ROWS_PER_FILE:
            entries += _write_file(folder, file, waiting) if waiting else []
            file = file + 1
            waiting = []
            count = 0
    return np.array(entries + (_write_file(folder, file, waiting) if waiting else []), _ENTRY)


@dataclass(frozen=True)
class Footprints:
    folder: Path

    @cached_property
    def index(self) -> np.ndarray:
        return load_array(self.folder / "index.npy")

    @cached_property
    def labels(self) -> pa.Schema:
        """The identifier, the name, the address and the kept columns."""
        return pa.ipc.read_schema(pa.py_buffer((self.folder / "labels.schema").read_bytes()))

    def _batches(self, entries: np.ndarray, columns: list[str] | None) -> Iterator[pa.Table]:
        for file, batch in zip(entries["file"], entries["batch"], strict=True):
            with pa.memory_map(str(self.folder / f"{file}.arrow")) as source:
                rows = pa.table(pa.ipc.open_file(source).get_batch(batch))
                yield rows.select(columns) if columns else rows

    def _once(self, rows: pa.Table, chosen: np.ndarray) -> pa.Table:
        """The chosen rows in the order of the source, without repeats."""
        keys = rows["keys"].to_numpy()
        order = chosen[np.argsort(keys[chosen], kind="stable")]
        return rows.take(order[~np.isin(keys[order], load_array(self.folder / "repeats.npy"))])

    def near(self, bounds: Bounds) -> Polygons:
        """The buildings and woods whose boxes overlap `bounds`, in the order of the source."""
        entries = self.index[touching(self.index["box"], bounds)]
        if not len(entries):
            return Polygons.of(np.empty(0, object))
        rows = pa.concat_tables(self._batches(entries, SHAPE_COLUMNS))
        return as_polygons(self._once(rows, touching(boxes_of(rows), bounds)))

    def squares(self) -> list[np.ndarray]:
        """The entries of each square that has buildings, in Z order."""
        entries = self.index[self.index["buildings"] > 0]
        entries = entries[np.argsort(entries["square"], kind="stable")]
        return np.split(entries, np.flatnonzero(np.diff(entries["square"])) + 1) if len(entries) else []

    def buildings(self, entries: np.ndarray) -> pa.Table:
        """The rows of the buildings in some entries of the index, with outlines and labels."""
        parts = list(self._batches(entries, None)) or [no_rows()]
        selected = [parts[0].schema.field(name) for name in (*MEASURED_COLUMNS, "geometry", "is_planned")]
        rows = pa.concat_tables(conformed(part, pa.schema([*selected, *self.labels])) for part in parts)
        return self._once(rows, np.flatnonzero(~rows["is_woodland"].to_numpy()))

    def finish(self, indexes: Sequence[np.ndarray]) -> None:
        """Joins the pieces. MasterMap repeats a feature in every chunk that it touches, so a TOID is kept once."""
        index = np.concatenate([np.empty(0, _ENTRY), *indexes])
        repeats = [np.empty(0, np.int64)]
        named = np.flatnonzero(index["toids"])
        for _, places in pd.Series(named).groupby(index["square"][named]):
            entries = index[places]
            rows = pa.concat_tables(self._batches(entries, ["keys", "toid", "is_woodland"]))
            toids = pd.Series(pd.arrays.ArrowExtensionArray(rows["toid"]))
            is_repeat = (toids.duplicated() & toids.notna()).to_numpy(bool)
            is_wood = rows["is_woodland"].to_numpy()
            repeats.append(rows["keys"].to_numpy()[is_repeat])
            entry = np.repeat(places.to_numpy(), entries["buildings"] + entries["woods"])
            np.subtract.at(index["woods"], entry[is_repeat & is_wood], 1)
            np.subtract.at(index["buildings"], entry[is_repeat & ~is_wood], 1)
        with_buildings = index[index["buildings"] > 0]
        firsts = with_buildings[np.unique(with_buildings["file"], return_index=True)[1]]
        labels = label_fields([rows.schema for rows in self._batches(firsts, None)] or [no_rows().schema])
        (self.folder / "labels.schema").write_bytes(labels.serialize().to_pybytes())
        np.save(self.folder / "repeats.npy", np.concatenate(repeats))
        np.save(self.folder / "index.npy", index)


@contextmanager
def new_footprint_store(folder: Path) -> Iterator[Footprints]:
    """A store to write pieces to and to finish, which then becomes `folder`."""
    partial = folder.with_name(f"partial-{uuid.uuid4().hex[:12]}")
    partial.mkdir()
    try:
        yield Footprints(partial)
        try:
            partial.rename(folder)
        except OSError:
            if not folder.is_dir():  # or else a run that shares the cache was first
                raise
    finally:
        shutil.rmtree(partial, ignore_errors=True)
    pa.default_memory_pool().release_unused()
