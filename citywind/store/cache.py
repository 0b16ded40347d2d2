"""What one reading of the LiDAR leaves on disk, under a key that changes with any file or setting behind it."""

import hashlib
import json
import math
import os
import re
import shutil
import uuid
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any, Self

import numpy as np

from citywind.array_files import UNREADABLE, Archive
from citywind.disk import WORK_FOLDER, read_json, replacing, write_json
from citywind.grid import Grid
from citywind.inputs.area import crops_to_boundary
from citywind.inputs.files import POINT_SUFFIXES, RASTER_SUFFIXES, VECTOR_SUFFIXES, WORKBOOK_SUFFIXES, split_layer
from citywind.inputs.references import fingerprint
from citywind.notices.notes import Notes
from citywind.settings.model import about
from citywind.settings.run import Settings
from citywind.settings.stages import WIND_STAGES, Files, Stored
from citywind.store.damage import is_whole
from citywind.store.surface_tiles import SurfaceTiles
from citywind.store.terrain import Terrain
from citywind.version import __version__

_SUFFIXES = {
    Files.RASTERS: RASTER_SUFFIXES,
    Files.POLYGONS: VECTOR_SUFFIXES,
    Files.POINTS: POINT_SUFFIXES,
    Files.TABLES: (".csv", *WORKBOOK_SUFFIXES),
}
_TILES_ACROSS = 4  # along the city's longer side, if the limits allow
_SMALLEST_TILE = 1000  # pixels
_LARGEST_TILE = 3000  # pixels


def _content(values: np.ndarray) -> str:
    """Stands for an array in a key. An array of objects must hold bytes."""
    return hashlib.sha256(b"".join(values) if values.dtype == object else values.tobytes()).hexdigest()


def digest(*parts: Any) -> str:
    """A short key for plain data and arrays."""
    return hashlib.sha256(json.dumps(parts, default=_content).encode()).hexdigest()[:16]


def _state_of(settings: Settings, name: str, run_id: str) -> Any:
    """The setting's value, or else what changes whenever its files do."""
    value = getattr(settings, name)
    files = about(Settings, name)["files"]
    if name == "boundary" and not crops_to_boundary(settings):
        return None  # the data are read whole, so one reading serves every boundary
    if not files or not value:
        return value
    path, layer = split_layer(value)
    is_a_name = name == "land_classes" and not Path(path).expanduser().exists()
    return value if is_a_name else (layer, fingerprint(value, _SUFFIXES[Files(files)], run_id))


def cache_key(settings: Settings, run_id: str, stage: Stored = Stored.SURFACE) -> str:
    """A key that changes with every setting and file on which the stage depends.

    `run_id` stands in for the version of a remote file whose server gives none.
    """
    names = [name for name in Settings.model_fields if stage in Stored(about(Settings, name)["stages"])]
    return digest(__version__, {name: _state_of(settings, name, run_id) for name in names})


@dataclass(frozen=True)
class MeasuredCity:
    """What measuring the tiles found. The areas are in m², per cell."""

    cells: Grid
    assumed_crs: str
    notes: Notes
    valid_area: np.ndarray
    obstacle_area: np.ndarray


@dataclass(frozen=True)
class ModelCache:
    """Where a wind model keeps its slow results for the next run. Its constants are part of every key."""

    root: Path
    name: str
    constants: dict[str, float]
    keys: dict[Stored, str] = field(default_factory=dict)

    def folder(self, subject: str, stage: Stored = Stored.SURFACE, inputs: object = None) -> Path:
        """A folder for one `subject`, and another whenever a setting of its `stage` changes, or the `inputs` do."""
        path = self.root / f"{self.name}-{subject}-{digest(self.constants, self.keys.get(stage), inputs)}"
        path.mkdir(parents=True, exist_ok=True)
        os.utime(path)  # so that it is the one to stay
        return path


@dataclass(frozen=True)
class Cache:
    folder: Path
    settings: Settings
    run_id: str

    @classmethod
    def of(cls, settings: Settings) -> Self:
        """The cache for these settings and the present state of their files."""
        root = Path(settings.cache) if settings.cache else Path(str(settings.out)) / WORK_FOLDER / "cache"
        run_id = uuid.uuid4().hex
        return cls(root.expanduser().absolute() / cache_key(settings, run_id), settings, run_id)

    @property
    def polygons(self) -> Path:
        return self.folder / "polygons"

    @property
    def buildings(self) -> Path:
        """The polygons that hold the buildings: the footprints, or outlines traced from the surface."""
        return self.polygons if self.settings.footprints else self.folder / "traced"

    def for_model(self, name: str, constants: Mapping[str, float]) -> "ModelCache":
        """The part that a wind model may fill."""
        keys = {stage: cache_key(self.settings, self.run_id, stage) for stage in WIND_STAGES | Stored.SITES}
        return ModelCache(self.folder / "models", name, dict(constants), keys)

    def terrain(self, cells: Grid) -> Terrain:
        """Where the terrain under and around the `cells` is stored."""
        return Terrain.of(self.folder / "terrain", cells)

    def tiles(self, cells: Grid) -> SurfaceTiles:
        """Where the surface of the `cells` is stored, and how it is cut into tiles."""
        per_cell = round(self.settings.cell / self.settings.pixel)
        pixels = cells.subdivided(per_cell)
        # A tile decodes a rim of its neighbours' blocks too, so large tiles waste less. Small ones share better.
        usual = min(max(max(pixels.shape) / _TILES_ACROSS, _SMALLEST_TILE), _LARGEST_TILE)
        side = self.settings.tile / self.settings.pixel if self.settings.tile else usual
        return SurfaceTiles(self.folder / "surface", pixels, math.ceil(side / per_cell - 1e-9) * per_cell)

    def _pieces(self, cells: Grid) -> int:
        return len(self.tiles(cells).written()) + len(self.terrain(cells).files())

    def finish(self, measured: MeasuredCity) -> None:
        """Records that every tile is measured."""
        with replacing(self.folder / "areas.npz") as path:
            np.savez_compressed(path, valid=measured.valid_area, obstacle=measured.obstacle_area)
        described = {
            "cells": asdict(measured.cells),
            "assumed_crs": measured.assumed_crs,
            "notes": measured.notes.to_json(),
        }
        write_json(self.folder / "form.json", described | {"tiles": self._pieces(measured.cells)})

    def finished(self) -> MeasuredCity | None:
        """What an earlier run measured, if all of it is still there."""
        try:
            stored = read_json(self.folder / "form.json")
            with Archive(self.folder / "areas.npz") as file:
                areas = file["valid"], file["obstacle"]
        except UNREADABLE:
            return None
        measured = MeasuredCity(
            Grid(**stored["cells"]), stored["assumed_crs"], Notes.from_json(stored["notes"]), *areas
        )
        is_whole = self.polygons.is_dir() and self._pieces(measured.cells) == stored["tiles"]
        return measured if is_whole else None

    def drop_damaged(self) -> None:
        """Removes whatever a power cut or a full disk has left unreadable, so that this run makes it again."""
        for path in list(self.folder.rglob("*")):
            parts = path.relative_to(self.folder).parts
            if any(part.startswith("partial-") for part in parts) or not path.is_file() or is_whole(path):
                continue
            if parts[0] == "models":
                shutil.rmtree(self.folder.joinpath(*parts[:2]), ignore_errors=True)
            elif parts[0] == "surface" or len(parts) == 1:
                path.unlink()
            else:
                shutil.rmtree(self.folder, ignore_errors=True)

    def drop_others(self) -> None:
        """Removes earlier cities and variants from a results folder's own cache. A shared one is left to the user."""
        if not self.settings.cache:
            variants = sorted(self.folder.glob("models/*"), key=lambda path: path.stat().st_mtime_ns)
            latest = {path.name.rpartition("-")[0]: path for path in variants}
            for other in set(variants) - set(latest.values()):
                shutil.rmtree(other, ignore_errors=True)
            for other in self.folder.parent.iterdir():
                if other != self.folder and re.fullmatch("[0-9a-f]{16}", other.name):
                    shutil.rmtree(other, ignore_errors=True)
