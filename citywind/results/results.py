"""What `run` and `open_results` give."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from citywind.errors import InputError
from citywind.messages import Message
from citywind.outputs import layout
from citywind.outputs.folder import settle
from citywind.outputs.layout import FORMAT_VERSION
from citywind.outputs.report.answer import answer
from citywind.outputs.templating import render
from citywind.results.reader import RunFolder, read_summary, summary_of

if TYPE_CHECKING:
    import xarray as xr
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_LARGEST_HELD = 32 * 2**20  # bytes


@dataclass(frozen=True, repr=False, eq=False)
class Results(RunFolder):
    """One run's results."""

    folder: Path
    summary: dict[str, Any]

    def plot(
        self, what: str = "wind_speed", *, sector: str | float | None = None, ax: "Axes | None" = None, **style: Any
    ) -> "Figure":
        """Draw a map or a chart.

        Parameters
        ----------
        what
            The name of a map, or one of: roofs, buildings, surface, rose, counts, roof_area, profiles,
            turbulence_models, gust_curve, response_time, capacity_factor. For one roof: roof_wind, section, hub_rose,
            mast_energy, monthly_energy.
        sector
            A direction, by name or in degrees. By default all, weighted by the rose. It applies to the
            directional maps, to roof_wind and to section.
        ax
            Matplotlib axes to draw on.
        style
            For maps, keywords of matplotlib such as `vmin`, `vmax` and `cmap`. For one roof, `building` or `at`, and
            perhaps `height` and `turbine`, as in `assess_site`.

        Returns
        -------
        The matplotlib figure.

        Examples
        --------
        >>> open_results("citywind-demo").plot("wind_speed", sector="SW").axes[0].get_title()
        'Wind from SW'
        """
        from citywind.results.plots import plot

        return plot(self, what, sector, ax, style)

    @cached_property
    def roofs(self) -> "xr.DataArray":
        """The mean wind over every roof pixel, on (y, x), and NaN off the roofs. Only the part that is used is read."""
        from citywind.results.roof_array import roof_array

        return roof_array(self)

    def wind_at(
        self, x: Any, y: Any, height: Any, *, by_sector: bool = False, above_roof: bool = False, lonlat: bool = False
    ) -> "xr.Dataset":
        """The wind at any points. The three arguments broadcast, as numpy's arrays or xarray's do.

        Parameters
        ----------
        x, y
            In the results' CRS.
        height
            In m above the ground.
        by_sector
            Keep the dimension `sector`, in degrees. By default the sectors are weighted by the rose.
        above_roof
            Count `height` from the roof, where there is one.
        lonlat
            `x` and `y` are longitude and latitude.

        Returns
        -------
        An xarray Dataset of `wind_speed` in m/s, `turbulence_intensity` and the excess energy in percent, and
        `roof_height` in m. The wind is NaN inside a building and outside the data.

        Examples
        --------
        >>> profile = open_results("citywind-demo").wind_at(401_500, 401_500, [120, 140, 160])
        >>> dict(profile.wind_speed.sizes)
        {'height': 3}
        """
        from citywind.results.wind_at import wind_at

        return wind_at(self, x, y, height, by_sector, above_roof, lonlat)

    def __repr__(self) -> str:
        return "\n".join([f"citywind results in {self.folder}", *answer(summary_of(self))])

    def _repr_html_(self) -> str:
        return render(
            "results.html",
            folder=str(self.folder),
            sentences=answer(summary_of(self)),
            warnings=self.summary["warnings"],
        )


def open_results(folder: str | Path | Results) -> Results:
    """Open the folder that a run wrote, in this release or an earlier one.

    Parameters
    ----------
    folder
        The run's `out`.

    Returns
    -------
    Its `Results`.

    Examples
    --------
    >>> int(open_results("citywind-demo").turbines["rank"][0])
    1
    """
    if isinstance(folder, Results):
        return folder
    path = Path(folder).expanduser().absolute()
    settle(path)
    try:
        summary = read_summary(path)
        version = summary["format_version"]
        _ = summary["model"]
    except (OSError, ValueError, KeyError, TypeError):
        raise InputError(
            Message(
                "{folder} is not a results folder: it has no summary.json of a run. Give a run's {--out}.",
                folder=folder,
            )
        ) from None
    if version not in range(1, FORMAT_VERSION + 1):
        raise InputError(f"{folder} has format version {version}, which is newer than this citywind. Upgrade citywind.")
    buildings = layout.BUILDINGS if layout.BUILDINGS in summary["files"] else layout.PARQUET
    files = [
        name
        for name in (layout.NETCDF, buildings, layout.SHORTLIST, layout.COUNTS, layout.AREA_COUNTS)
        if name in summary["files"]
    ]
    small = [name for name in files if (path / name).exists() and (path / name).stat().st_size <= _LARGEST_HELD]
    return Results(path, summary, {name: (path / name).read_bytes() for name in small})
