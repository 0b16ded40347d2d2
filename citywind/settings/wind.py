"""The settings that `run` and `landuse` share."""

from citywind.settings.fields import Source, SpeedUnit, Wind
from citywind.settings.model import Options, option
from citywind.settings.stages import Stored


class WindOptions(Options):
    """The regional wind, and the turbine that stands in it."""

    wind: Wind = option(
        None,
        "Wind",
        "The regional wind: a long-term mean in m/s, a weather record, or a raster of means.",
        path=True,
        stages=Stored.SITES,
    )
    wind_height: float | None = option(
        None,
        "Wind",
        "The height in m at which that wind was measured. By default it is what its file says, or 10.",
        ge=1,
        le=300,
        stages=Stored.SITES,
    )
    wind_roughness: float | None = option(
        None,
        "Wind",
        "The roughness length in m of the ground under that wind. By default it is 0.03 for a station, or else 0.14.",
        gt=0,
        le=3,
        stages=Stored.SITES,
    )
    wind_unit: SpeedUnit | None = option(
        None,
        "Wind",
        "The unit of the record's speeds. By default it is what the file says, or m/s.",
        stages=Stored.SITES,
    )
    speed_column: str | None = option(
        None, "Wind", "The speed column, in a table that has several.", stages=Stored.SITES
    )
    direction_column: str | None = option(
        None, "Wind", "The direction column, in a table that has several.", stages=Stored.SITES
    )
    weibull_k: float | None = option(
        None,
        "Wind",
        "The Weibull shape of the speeds. By default it is fitted to the record, or is 1.8.",
        ge=1,
        le=4,
        stages=Stored.SITES,
    )
    turbine: Source = option(
        "generic",
        "Turbine",
        "The turbine: a name from `citywind turbines`, or a file with its power curve.",
        path=True,
        stages=Stored.SITES,
    )
    best_share: float = option(
        10, "Turbine", "Total the energy of this best percentage of sites.", gt=0, le=100, stages=Stored.NOTHING
    )
