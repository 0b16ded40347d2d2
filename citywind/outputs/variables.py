"""The table of the maps, and the label, unit and colours of any map or column."""

from collections.abc import Iterable
from contextlib import suppress
from typing import NamedTuple

from citywind.assessment.columns import COLUMNS, table_key
from citywind.assessment.verdicts import Verdict
from citywind.settings.run import Settings

WIND, GUSTS, FORM, ROUGHNESS, QUALITY = GROUPS = ("Wind", "Turbulence and gusts", "City form", "Roughness", "Quality")


class Variable(NamedTuple):
    long_name: str
    units: str = ""  # as CF writes them
    ramp: str = "viridis"
    group: str = ""
    directional: bool = False

    @property
    def symbol(self) -> str:
        """The units as people write them."""
        return {"m s-1": "m/s", "W m-2": "W/m²", "m2": "m²", "kg m-3": "kg/m³", "percent": "%", "1": ""}.get(
            self.units, self.units
        )

    @property
    def label(self) -> str:
        return f"{self.long_name} ({self.symbol})" if self.symbol else self.long_name


def _of_column(name: str, group: str = "", directional: bool = False) -> Variable:
    column = COLUMNS[name]
    return Variable(column.long_name, column.units, column.ramp, group, directional)


MAPS = {
    "wind_speed": _of_column("wind_speed", WIND, True),
    "wind_speed_2hm": Variable("Mean wind at twice the mean height", "m s-1", "viridis", WIND, True),
    "wind_speed_hmax": Variable("Mean wind 3 m above the tallest obstacle", "m s-1", "viridis", WIND, True),
    "power_density": Variable("Power in the wind at hub height", "W m-2", "viridis", WIND, True),
    "hub_height": _of_column("hub_height", WIND),
    "turbulence_intensity": _of_column("turbulence_intensity", GUSTS, True),
    "excess_energy_{}s": _of_column("excess_energy_{}s", GUSTS, True),
    "excess_energy_loss_{}s": Variable("Excess energy missed by a {} s response", "percent", "magma", GUSTS, True),
    "plan_area_density": Variable("Plan area density", "1", "cividis", FORM),
    "frontal_area_density": Variable("Frontal area density", "1", "cividis", FORM, True),
    "mean_height": Variable("Mean obstacle height", "m", "cividis", FORM),
    "max_height": Variable("Greatest obstacle height", "m", "cividis", FORM),
    "height_deviation": Variable("Standard deviation of obstacle height", "m", "cividis", FORM),
    "effective_height": Variable("Effective height", "m", "cividis", ROUGHNESS, True),
    "displacement_height": Variable("Displacement height", "m", "cividis", ROUGHNESS, True),
    "roughness_length": Variable("Roughness length", "m", "cividis", ROUGHNESS, True),
    "fetch_roughness_length": Variable("Roughness length of the fetch", "m", "cividis", ROUGHNESS, True),
    "fetch_displacement_height": Variable("Displacement height of the fetch", "m", "cividis", ROUGHNESS, True),
    "edge_distance": Variable("Distance to the city's upwind edge", "m", "cividis", ROUGHNESS, True),
    "fetch_coverage": Variable("Share of the fetch that has data", "1", "cividis", QUALITY, True),
    "flags": Variable("Where a model was out of range, or data thin", "1", "cividis", QUALITY, True),
}


OTHERS = {
    "roof_wind_speed": Variable("Mean wind above the roof", "m s-1"),
    "regional_wind_speed": Variable("Regional wind at 10 m over open country", "m s-1"),
    "obstacle_height": Variable("Obstacle height", "m", "cividis"),
    "households": Variable("Households", "1", "cividis"),
    "household_energy": Variable("Energy in a year if every household had a turbine", "MWh"),
}

# Nine even stops of matplotlib's colour-blind-safe ramps (CC0), so that a run need not import it.
_RAMPS = {
    "viridis": "440154 472d7b 3b528b 2c728e 21918c 28ae80 5ec962 addc30 fde725",
    "magma": "000004 1d1147 51127c 832681 b73779 e75263 fc8961 fec488 fcfdbf",
    "cividis": "00224e 1a386f 434e6c 61656f 7d7c78 9b9476 bcae6c dec958 fee838",
    "RdBu": "67001f bb2a34 e58368 fbceb7 f6f7f7 c0dceb 68abd0 2870b1 053061",
}


def ramp_colours(ramp: str) -> list[str]:
    """A colour ramp's nine stops, as #rrggbb."""
    return [f"#{colour}" for colour in _RAMPS[ramp].split()]


def describe(name: str) -> Variable:
    """The entry for any output name, with its response time filled in. A name ending in _change is a difference."""
    if name.endswith("_change"):
        changed = describe(name.removesuffix("_change"))
        return changed._replace(long_name=f"Change: {changed.long_name.lower()}", ramp="RdBu")
    key, response_time = table_key(name)
    found = OTHERS.get(key) or MAPS.get(key) or _of_column(key)
    return found._replace(long_name=found.long_name.format(response_time))


def units_of(names: Iterable[str]) -> dict[str, str]:
    """The units of those names that are output variables."""
    units = {}
    for name in names:
        with suppress(KeyError):
            units[name] = describe(name).symbol
    return {name: unit for name, unit in units.items() if unit}


def map_names(response_times: tuple[float, ...]) -> list[str]:
    """The names of a run's maps, for these response times in s."""
    times = sorted({1, *response_times})
    names = [name.format(f"{time:g}") for name in MAPS for time in (times[1:] if "loss" in name else times)]
    return list(dict.fromkeys(names))


def on_masts_title(settings: Settings) -> str:
    """The title of the map that shows each roof at the height on which it is ranked."""
    if settings.options:
        return "Mean wind on each roof's mast (m/s)"
    masts = " or ".join(f"{mast:g}" for mast in sorted({settings.small_mast, settings.large_mast}))
    return f"Mean wind on each roof's mast of {masts} m (m/s)"


def money_units(names: Iterable[str], currency: str | None) -> dict[str, str]:
    """The currency, as the unit of those names that are columns of money."""
    return {name: currency for name in names if currency and name in COLUMNS and COLUMNS[name].is_money}


VERDICT_COLOURS = {Verdict.WORTH_MEASURING: "#009e73", Verdict.MARGINAL: "#e69f00", Verdict.NO: "#8d96a0"}
"""On the report's map and in QGIS. They stay apart for the colour-blind."""
