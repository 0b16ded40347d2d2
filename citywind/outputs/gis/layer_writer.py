"""Handing layers to GDAL, in this process or in another.

pyogrio holds Python's lock while it writes, which stops every other thread. So for a large city this file is run as a
script, and is told of each batch of rows once it is on disk. It imports nothing of citywind, so it starts quickly.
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
from tempfile import TemporaryDirectory
from typing import NamedTuple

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


def _feed(writer: subprocess.Popen, layers: Sequence[Layer], folder: str, between_steps: Callable[[], None]) -> None:
    """Tells the writer of each batch of rows once it is on disk, and waits for it to finish."""
    assert writer.stdin
    for name, kind, rows in layers:
        # An empty batch comes first, so that a layer with no rows still has its columns.
        for number, batch in enumerate(chain([rows.schema.empty_table()], rows)):
            file = f"{folder}/{name}-{number}.arrows"
            with pa.ipc.new_stream(file, rows.schema) as stream:
                stream.write(batch)
            writer.stdin.write(json.dumps([name, kind, file]).encode() + b"\n")
            writer.stdin.flush()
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
    with TemporaryDirectory(dir=path.parent) as folder, (Path(folder) / "errors").open("w+b") as errors:
        command = [sys.executable, "-P", __file__, str(path), crs]
        with suppress(BrokenPipeError), subprocess.Popen(command, stdin=subprocess.PIPE, stderr=errors) as writer:
            try:
                _feed(writer, layers, folder, between_steps)
            except BrokenPipeError:
                raise  # the writer has failed by itself, and says why
            except BaseException:
                writer.kill()
                raise
        if writer.wait():
            errors.seek(0)
            raise OSError(errors.read().decode(errors="replace").strip().rpartition("\n")[2] or "GDAL was stopped")


def _layers_told(lines: Iterable[str]) -> Iterator[Layer]:
    """The layers that `_feed` tells of. Each is to be read to its end before the next."""
    for (name, kind), told in groupby(map(json.loads, lines), itemgetter(0, 1)):
        streams = (pa.ipc.open_stream(pa.OSFile(file)) for _, _, file in told)
        schema = next(streams).schema
        yield Layer(name, kind, pa.RecordBatchReader.from_batches(schema, chain.from_iterable(streams)))


if __name__ == "__main__":
    # pyogrio imports these if it can, which takes half a second, and needs none of them here.
    sys.modules.update(dict.fromkeys(("pandas", "geopandas", "pyproj", "shapely")))  # type: ignore[arg-type]
    # The file is a draft until the run has finished, so it needs no protection from a crash.
    os.environ.update(OGR_SQLITE_SYNCHRONOUS="OFF", OGR_SQLITE_JOURNAL="OFF")
    write_layers(Path(sys.argv[1]), sys.argv[2], _layers_told(sys.stdin))
