"""Formats that are slow to parse are parsed once, into a temporary Arrow file."""

import shutil
import tempfile
import weakref
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import pyarrow as pa

from citywind.inputs.files import File


class Spool:
    """Batches on disk, with their geometry as WKB. The file is deleted with this object."""

    def __init__(self, batches: Iterable[pa.RecordBatch], schema: pa.Schema, geometry_column: str) -> None:
        self.geometry_column = geometry_column
        self.path = Path(tempfile.mkdtemp(prefix="citywind-")) / "rows.arrow"
        weakref.finalize(self, shutil.rmtree, self.path.parent, ignore_errors=True)
        with pa.ipc.new_stream(str(self.path), schema) as writer:
            for batch in batches:
                writer.write_batch(batch)

    def __iter__(self) -> Iterator[pa.RecordBatch]:
        with pa.OSFile(str(self.path)) as source:
            yield from pa.ipc.open_stream(source)


@contextmanager
def scratch_copy(file: File) -> Iterator[str]:
    """A temporary copy of a GML file. GDAL can keep its notes beside a copy, which saves it a pass through the file."""
    with tempfile.TemporaryDirectory(prefix="citywind-") as folder:
        copy = Path(folder) / "copy.gml"
        with file.open() as stream, copy.open("wb") as target:
            shutil.copyfileobj(stream, target, 2**20)
        for suffix in (".xsd", ".gfs") if not file.members else ():
            with suppress(OSError):
                shutil.copyfile(file.path.with_suffix(suffix), copy.with_suffix(suffix))
        yield str(copy)
