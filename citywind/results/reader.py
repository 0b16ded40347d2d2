"""A results folder's contents, read when they are asked for."""

import io
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Any

import pandas as pd

from citywind.assessment.columns import COLUMNS
from citywind.disk import read_json
from citywind.errors import InputError
from citywind.grid import Grid
from citywind.messages import Message
from citywind.models.city import City, ModelOptions
from citywind.models.interface import WindModel
from citywind.models.table import MODEL_OF_FORMAT_1, model_class
from citywind.notices.codes import Code
from citywind.notices.notes import Notes
from citywind.outputs import layout
from citywind.outputs.csv_files import read_own_csv
from citywind.outputs.gis.netcdf import BY_SECTOR, read_netcdf
from citywind.outputs.shortlist import LABELS, shortlist_of
from citywind.outputs.summary import RunSummary
from citywind.physics.compass import WindRose
from citywind.progress import Progress
from citywind.results.formats import FIRST_WITH_NUMBERED_IDS, in_present_format
from citywind.settings.run import Settings
from citywind.store.profiles import MODEL_FOLDER, PROFILES, SURFACE, TERRAIN, Profiles
from citywind.store.surface_tiles import SurfaceTiles
from citywind.store.terrain import Terrain
from citywind.tasks import running

if TYPE_CHECKING:
    import geopandas as gpd
    import xarray as xr

_PREPARED = "prepared"  # marks a temporary folder in which an outdated run's model is ready


@dataclass(frozen=True, repr=False, eq=False)
class RunFolder:
    """The data of one run. `Results` adds the ways to show them."""

    folder: Path
    summary: dict[str, Any]
    # Small files are held from the start, so that these results outlive the next run into the same folder.
    _held: dict[str, bytes] = field(default_factory=dict)

    @cached_property
    def _record(self) -> RunSummary:
        return RunSummary.from_json(in_present_format(self.summary))

    @cached_property
    def _scratch(self) -> TemporaryDirectory[str]:
        return TemporaryDirectory(prefix="citywind-")

    def _source(self, name: str) -> io.BytesIO | Path:
        return io.BytesIO(self._held[name]) if name in self._held else current_file(self, name)

    @cached_property
    def _everything(self) -> "xr.Dataset":
        return read_netcdf(self._held.get(layout.NETCDF) or current_file(self, layout.NETCDF).read_bytes())

    @cached_property
    def maps(self) -> "xr.Dataset":
        """The frequency-weighted maps, on (y, x)."""
        return self._everything.drop_dims("sector")

    @cached_property
    def sectors(self) -> "xr.Dataset":
        """The directional maps on (sector, y, x), and each sector's `frequency`. Sectors are in degrees."""
        names = {name: name.removesuffix(BY_SECTOR) for name in map(str, self._everything) if name.endswith(BY_SECTOR)}
        return self._everything[[*names, "frequency"]].rename(names)

    def _layer(self, name: str) -> "gpd.GeoDataFrame":
        import warnings

        import geopandas as gpd

        if layout.PARQUET in self.summary["files"] and layout.BUILDINGS not in self.summary["files"]:
            layer = gpd.read_parquet(self._source(layout.PARQUET)).sort_values("input_order", ignore_index=True)
            if name == "turbines":
                if self.settings.ground:
                    layer = pd.concat(
                        [layer.astype({"id": "string"}), gpd.read_parquet(self._source(layout.GROUND_SITES))]
                    )
                layer = layer[layer["rank"].notna()]
                layer = layer.set_geometry(gpd.points_from_xy(layer["x"], layer["y"], crs=layer.crs))
            layer = layer.drop(columns=["x", "y", "input_order"])
        else:
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", ".*non conformant file extension")  # of a file held in memory
                layer = gpd.read_file(self._source(layout.BUILDINGS), layer=name, use_arrow=True)
        # Whole numbers come back as reals if any is missing.
        whole = ["rank", "id"] if pd.api.types.is_float_dtype(layer["id"]) else ["rank"]
        return layer.astype(
            dict.fromkeys(whole, "Int64")
            | {name: "boolean" for name, column in COLUMNS.items() if column.is_boolean and name in layer}
        )

    @cached_property
    def buildings(self) -> "gpd.GeoDataFrame":
        """Every footprint, with its estimate or the reason why it has none."""
        return self._layer("buildings")

    @cached_property
    def turbines(self) -> "gpd.GeoDataFrame":
        """The best position on each building that has an estimate and on each plot of open ground, best first."""
        return self._layer("turbines").sort_values("rank", ignore_index=True)

    @cached_property
    def shortlist(self) -> pd.DataFrame:
        """The best buildings, with their names, addresses, and latitude and longitude."""
        if layout.SHORTLIST not in self.summary["files"]:
            sites = self.turbines.assign(x=self.turbines.geometry.x, y=self.turbines.geometry.y)
            return shortlist_of(sites, self.settings.shortlist, cells_of(self).crs).astype({"id": "string"})
        table = read_own_csv(self._source(layout.SHORTLIST), LABELS)
        return (
            table.astype({"id": "Int64"})
            if keeps_numbered_ids(self) and not self.settings.ground and self._has_numbered_ids
            else table
        )

    @cached_property
    def _has_numbered_ids(self) -> bool:
        import pyarrow as pa
        import pyarrow.parquet as pq

        source = self._source(layout.PARQUET) if layout.BUILDINGS not in self._held else None
        return (
            pa.types.is_integer(pq.read_schema(source).field("id").type)
            if source
            else self.buildings["id"].dtype.kind == "i"
        )

    @cached_property
    def counts(self) -> pd.DataFrame:
        """Viable sites against the threshold speed."""
        return pd.read_csv(self._source(layout.COUNTS), dtype={"threshold": float})

    @cached_property
    def area_counts(self) -> pd.DataFrame:
        """The same for each polygon of the boundary."""
        return pd.read_csv(
            self._source(layout.AREA_COUNTS), dtype={"threshold": float, "name": str}, keep_default_na=False
        )

    @cached_property
    def groups(self) -> pd.DataFrame:
        """The sites' totals for each value of the `group_by` columns."""
        return read_own_csv(self._source(layout.GROUPS), ["best_id"])

    @property
    def rose(self) -> pd.DataFrame:
        """Each sector's frequency, regional mean speed and Weibull shape."""
        return self._record.rose.copy()

    @property
    def settings(self) -> Settings:
        """What the run was asked. `citywind.run(results.settings, wind=5, out=...)` varies it."""
        return self._record.settings


def summary_of(results: RunFolder) -> RunSummary:
    """A run's summary as a typed record, whichever release wrote it."""
    return results._record


def keeps_numbered_ids(results: RunFolder) -> bool:
    """Whether answers about this folder give whole-number ids as integers. Each answers as its release did."""
    return results.summary["format_version"] >= FIRST_WITH_NUMBERED_IDS


def cells_of(results: RunFolder) -> Grid:
    """The grid of a run's maps."""
    return summary_of(results).model.cells


def surface_of(results: RunFolder) -> SurfaceTiles:
    """The obstacles that a run stored. It is an error if any tile is missing."""
    cells = cells_of(results)
    pixels = cells.subdivided(round(cells.pixel / results.settings.pixel))
    for name in results.summary["files"]:
        if name.startswith((SURFACE, TERRAIN)) and not (results.folder / name).exists():
            current_file(results, name)
    return SurfaceTiles(results.folder / SURFACE, pixels, summary_of(results).model.tile_pixels)


def current_file(results: RunFolder, name: str) -> Path:
    """The path of one of the results' files, if it is still theirs."""
    if name not in results.summary["files"]:
        cures = {layout.AREA_COUNTS: Message("with {--boundary}"), layout.GROUPS: Message("with {--group-by}")}
        cure = cures.get(name, Message("without {--only maps}"))
        raise InputError(
            Message(
                "The run in {folder} wrote no {name}. Run it again {cure}.", folder=results.folder, name=name, cure=cure
            )
        )
    if not (results.folder / name).exists():
        raise InputError(f"{results.folder / name} is missing. Restore it, or run again.")
    if read_summary(results.folder) != results.summary:
        raise InputError(f"{results.folder} has been run again since these results were opened. Open it anew.")
    return results.folder / name


def is_outdated(results: RunFolder) -> bool:
    """Whether the run's wind model has been corrected since."""
    model = model_class(results.settings.model)
    constants = summary_of(results).model.constants
    return results.summary["format_version"] < model.since_format or constants not in (None, dict(model.constants))


def note_outdated(results: RunFolder, notes: Notes) -> None:
    """Warns if a new answer will not agree with the folder's stored figures."""
    if is_outdated(results):
        notes.warn(Code.OUTDATED_FOLDER, version=results.summary["version"])
        if results.settings.land_cover or results.settings.gaps == "water":
            notes.warn(Code.LAND_COVER_NOT_KEPT)


def model_of(results: RunFolder) -> WindModel:
    """The run's wind model, ready for new questions. An outdated one is prepared anew, in a temporary folder."""
    for name in results.summary["files"]:
        if name.startswith(f"{MODEL_FOLDER}/") and not (results.folder / name).exists():
            current_file(results, name)
    current_file(results, PROFILES)
    cells = cells_of(results)
    options = ModelOptions.of(results.settings)
    folder = results.folder / MODEL_FOLDER
    if is_outdated(results):
        folder = Path(results._scratch.name)
    city = City(
        Profiles(results.folder, cells),
        surface_of(results),
        Terrain.of(results.folder / TERRAIN, cells),
        WindRose(*(results.rose[name].to_numpy() for name in ("frequency", "weibull_k"))),
        summary_of(results).model.latitude,
        options,
        folder,
        summary_of(results).masts,
    )
    model = model_class(results.settings.model)(city)
    if is_outdated(results) and not (folder / _PREPARED).exists():
        with running(folder, None, None, Progress()) as runner:
            model.prepare(None, Notes(), runner)
        (folder / _PREPARED).touch()
    return model


def read_summary(folder: Path) -> dict[str, Any]:
    """With what earlier formats left unsaid."""
    summary = read_json(folder / layout.SUMMARY)
    if summary["format_version"] == 1:
        summary["settings"]["model"] = MODEL_OF_FORMAT_1
    return summary
