"""Reading the footprints into their store, a piece of the source in each task."""

import json
from functools import partial
from pathlib import Path

import numpy as np

from citywind.disk import read_json
from citywind.errors import InputError
from citywind.grid import Bounds, touching
from citywind.inputs.footprints.features import PolygonSource
from citywind.inputs.survey import Survey
from citywind.messages import Message, counted
from citywind.notices.codes import Code
from citywind.notices.notes import Values
from citywind.settings.run import Settings
from citywind.store.footprints import Footprints, new_footprint_store, write_piece
from citywind.tasks import Runner


def _index_piece(folder: Path, number: int, piece: PolygonSource, crs: str, within: Bounds | None) -> np.ndarray:
    doubts: dict[str, Values] = {}
    entries = write_piece(folder, number, piece.batches(crs, doubts), within)
    if doubts:  # kept with the store, so that a run that resumes still warns
        (folder / f"doubts-{number:06}.json").write_text(json.dumps(doubts), encoding="utf-8")
    return entries


def index_footprints(survey: Survey, folder: Path, runner: Runner) -> None:
    """Reads all the survey's polygons into a new store in `folder`."""
    pieces = [piece for source in survey.polygons for piece in source.with_parts(survey.cells.crs).pieces()]
    within = survey.cells.bounds if survey.is_cropped else None
    with new_footprint_store(folder) as store:
        tasks = [partial(_index_piece, store.folder, *piece, survey.cells.crs, within) for piece in enumerate(pieces)]
        is_spooled = any(piece.layers[0].spool for piece in pieces)  # on this machine's own disk
        store.finish(runner.each("Reading footprints", tasks, is_local=is_spooled))


def review_footprints(footprints: Footprints, survey: Survey, settings: Settings) -> None:
    """Counts them into the notes, and refuses a layer with no usable building."""
    index = footprints.index
    notes = survey.notes
    if not index["buildings"][touching(index["box"], survey.cells.bounds)].any():
        raise InputError(
            f"{settings.footprints} has no building within the city's extent. Check the file and its layer."
        )
    buildings, woods, heightless = (int(index[name].sum()) for name in ("buildings", "woods", "heightless"))
    notes.inputs["footprints"] += f"; {counted(buildings, 'building')}" + f", {counted(woods, 'wood')}" * bool(woods)
    if heightless >= buildings:
        raise InputError(
            Message(
                "No footprint in {footprints} has a usable height. Check {--height-column}, or give LiDAR.",
                footprints=settings.footprints,
            )
        )
    doubts: dict[str, Values] = {}
    for path in sorted(footprints.folder.glob("doubts-*.json")):
        doubts |= read_json(path)
    if doubts:
        notes.warn(Code.DOUBTFUL_HEIGHTS, buildings=doubts)
    if heightless:
        notes.warn(Code.HEIGHTLESS_FOOTPRINTS, heightless=heightless)
