"""Handing layers to GDAL, in this process or in another.

pyogrio holds Python's lock while it writes, which stops every other thread. So for a large city this file is run as a
script, and is sent the rows through a pipe. It imports nothing of citywind, so it starts quickly.
"""

import json
import os
import subprocess
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import chain, groupby
from operator import itemgetter
from pathlib import Path
from tempfile import TemporaryFile
from typing import IO, NamedTuple

import pyarrow as pa


class Layer(NamedTuple):
    """`rows` have their WKB in the column geom, and `kind` is a type of geometry, such as Point."""

    name: str
    kind: str
    rows: pa.RecordBatchReader


def write_layers(path: Path, crs: str, layers: Iterable[Layer]) -> None:
    """Adds them to the GeoPackage, or starts one."""
    import pyogrio

    for name, kind, rows in layers:
        pyogrio.write_arrow(
            rows,
            path,
            layer=name,
            driver="GPKG",
            geometry_name="geom",
            geometry_type=kind,
            crs=crs,
            dataset_options={"VERSION": "1.2"},  # which older QGIS opens without a warning
        )


def _feed(writer: subprocess.Popen, layers: Sequence[Layer], between_steps: Callable[[], None]) -> None:
    """Sends the writer each batch of rows, after a line that describes it, and waits for it to finish."""
    assert writer.stdin
    for name, kind, rows in layers:
        # An empty batch comes first, so that a layer with no rows still has its columns.
        for batch in chain([rows.schema.empty_table()], rows):
            between_steps()
            content = pa.BufferOutputStream()
            with pa.ipc.new_stream(content, rows.schema) as stream:
                stream.write(batch)
            writer.stdin.write(json.dumps([name, kind, content.tell()]).encode() + b"\n")
            writer.stdin.write(content.getvalue())
    writer.stdin.close()
    while writer.poll() is None:
        between_steps()
        with suppress(subprocess.TimeoutExpired):
            writer.wait(0.2)


def write_layers_aside(path: Path, crs: str, layers: Sequence[Layer], between_steps: Callable[[], None]) -> None:
    """As `write_layers`, while other threads go on. Raises an OSError with GDAL's words if that fails.

    `between_steps` is called while the writer is awaited. If it raises, the writer is stopped.
    """
    if not Path(sys.executable or "").name.lower().startswith("python"):  # Python is embedded, as in QGIS
        write_layers(path, crs, layers)
        return
    with TemporaryFile(dir=path.parent) as errors:
        command = [sys.executable, "-P", __file__, str(path), crs]
        with (
            suppress(BrokenPipeError),
            subprocess.Popen(command, stdin=subprocess.PIPE, stderr=errors, pipesize=2**20) as writer,
        ):
            try:
                _feed(writer, layers, between_steps)
            except BrokenPipeError:
                raise  # the writer has failed by itself, and says why
            except BaseException:
                writer.kill()
                raise
        if writer.wait():
            errors.seek(0)
            raise OSError(errors.read().decode(errors="replace").strip().rpartition("\n")[2] or "GDAL was stopped")


def _layers_sent(pipe: IO[bytes]) -> Iterator[Layer]:
    """The layers that `_feed` sends. Each is to be read to its end before the next."""
    for (name, kind), batches in groupby(map(json.loads, pipe), itemgetter(0, 1)):
        streams = (pa.ipc.open_stream(pipe.read(size)) for _, _, size in batches)
        schema = next(streams).schema
        yield Layer(name, kind, pa.RecordBatchReader.from_batches(schema, chain.from_iterable(streams)))


if __name__ == "__main__":
    # pyogrio imports these if it can, which takes half a second, and needs none of them here.
    sys.modules.update(dict.fromkeys(("pandas", "geopandas", "pyproj", "shapely")))  # type: ignore[arg-type]
    # The file is a draft until the run has finished, so it needs no protection from a crash.
    os.environ.update(OGR_SQLITE_SYNCHRONOUS="OFF", OGR_SQLITE_JOURNAL="OFF")
    os.environ.update(OGR_SQLITE_PRAGMA="page_size=32768")  # large pages take fewer writes
    write_layers(Path(sys.argv[1]), sys.argv[2], _layers_sent(sys.stdin.buffer))
