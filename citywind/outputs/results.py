"""A results folder, opened."""

import io
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from citywind.errors import InputError
from citywind.grid import Grid
from citywind.outputs import layout
from citywind.outputs.answer import answer
from citywind.outputs.folder import settle
from citywind.outputs.netcdf import BY_SECTOR, read_netcdf
from citywind.outputs.surface_tiles import SurfaceTiles
from citywind.outputs.templating import render
from citywind.settings import FORMAT_VERSION, Settings
from citywind.storage import read_json

if TYPE_CHECKING:
    import geopandas as gpd
    import xarray as xr
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_LARGEST_HELD = 32 * 2**20  # bytes


@dataclass(frozen=True, repr=False, eq=False)
class Results:
    """One run's results. Get one from `run` or `open_results`."""

    folder: Path
    summary: dict[str, Any]
    # Small files are held from the start, so that these results outlive the next run into the same folder.
    _held: dict[str, bytes] = field(default_factory=dict)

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

        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", ".*non conformant file extension")  # of a file held in memory
            layer = gpd.read_file(self._source(layout.BUILDINGS), layer=name, use_arrow=True)
        # Whole numbers come back as reals if any is missing.
        whole = ["rank", "id"] if pd.api.types.is_float_dtype(layer["id"]) else ["rank"]
        return layer.astype(dict.fromkeys(whole, "Int64") | {"sheltered": "boolean"})

    @cached_property
    def buildings(self) -> "gpd.GeoDataFrame":
        """Every footprint, with its estimate or the reason why it has none."""
        return self._layer("buildings")

    @cached_property
    def turbines(self) -> "gpd.GeoDataFrame":
        """The best position on each building that has an estimate, best first."""
        return self._layer("turbines").sort_values("rank", ignore_index=True)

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

    @property
    def rose(self) -> pd.DataFrame:
        """Each sector's frequency, regional mean speed and Weibull shape."""
        return pd.DataFrame(self.summary["rose"])

    @property
    def settings(self) -> Settings:
        """What the run was asked. `citywind.run(results.settings, wind=5, out=...)` varies it."""
        return Settings(**self.summary["settings"])

    def plot(
        self, what: str = "wind_speed", *, sector: str | float | None = None, ax: "Axes | None" = None, **style: Any
    ) -> "Figure":
        """Draw a map or a chart, and return its figure.

        `what` is the name of a map, or one of: roofs, buildings, surface, rose, counts, roof_area, profiles,
        turbulence_models, gust_curve, response_time, capacity_factor. `sector` picks a direction, by name or in
        degrees. For maps, `style` goes to matplotlib: `vmin`, `vmax`, `cmap`.
        """
        from citywind.outputs.plots import plot

        return plot(self, what, sector, ax, style)

    def __repr__(self) -> str:
        return "\n".join([f"citywind results in {self.folder}", *answer(self.summary)])

    def _repr_html_(self) -> str:
        return render(
            "results.html", folder=str(self.folder), sentences=answer(self.summary), warnings=self.summary["warnings"]
        )


def cells_of(results: Results) -> Grid:
    return Grid(**results.summary["model"]["cells"])


def surface_of(results: Results) -> SurfaceTiles:
    cells = cells_of(results)
    pixels = cells.subdivided(round(cells.pixel / results.summary["settings"]["pixel"]))
    for name in results.summary["files"]:
        if name.startswith(layout.SURFACE) and not (results.folder / name).exists():
            current_file(results, name)
    return SurfaceTiles(results.folder / layout.SURFACE, pixels, results.summary["model"]["tile_pixels"])


def current_file(results: Results, name: str) -> Path:
    """The path of one of the results' files, if it is still theirs."""
    if name not in results.summary["files"]:
        cure = "with --boundary" if name == layout.AREA_COUNTS else "without --only maps"
        raise InputError(f"The run in {results.folder} wrote no {name}. Run it again {cure}.")
    if not (results.folder / name).exists():
        raise InputError(f"{results.folder / name} is missing. Restore it, or run again.")
    if read_json(results.folder / layout.SUMMARY) != results.summary:
        raise InputError(f"{results.folder} has been run again since these results were opened. Open it anew.")
    return results.folder / name


def open_results(folder: str | Path | Results) -> Results:
    """Open the folder that a run wrote."""
    if isinstance(folder, Results):
        return folder
    path = Path(folder).expanduser().absolute()
    settle(path)
    try:
        summary = read_json(path / layout.SUMMARY)
        version, _ = summary["format_version"], summary["model"]
    except (OSError, ValueError, KeyError, TypeError):
        raise InputError(
            f"{folder} is not a results folder: it has no summary.json of a run. Give a run's --out."
        ) from None
    if version != FORMAT_VERSION:
        raise InputError(f"{folder} has format version {version}, which is newer than this citywind. Upgrade citywind.")
    files = [
        name
        for name in (layout.NETCDF, layout.BUILDINGS, layout.COUNTS, layout.AREA_COUNTS)
        if name in summary["files"]
    ]
    small = [name for name in files if (path / name).exists() and (path / name).stat().st_size <= _LARGEST_HELD]
    return Results(path, summary, {name: (path / name).read_bytes() for name in small})
