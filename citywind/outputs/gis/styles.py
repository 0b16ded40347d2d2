"""Colour scales, and the QGIS styles that show them."""

import math
from collections.abc import Iterable

import numpy as np

from citywind.assessment.columns import COLUMNS
from citywind.assessment.verdicts import Verdict
from citywind.maps.flags import Flag
from citywind.outputs.templating import render
from citywind.outputs.variables import VERDICT_COLOURS, Variable, ramp_colours
from citywind.outputs.words import VERDICT_WORDS

NO_ESTIMATE = "#c8c8c8"
_CLOSE_UP = 6000  # the scale from which every building is drawn


def colour_range(values: np.ndarray, variable: Variable, top: float = 99) -> tuple[float, float]:
    """Round limits that hold the values up to the percentile `top`. A change is centred on zero."""
    finite = values[np.isfinite(values)]
    if variable.ramp == "RdBu":
        reach = float(np.abs(finite).max(initial=0)) or 1.0
        finite = np.array([-reach, reach])
    low, high = map(float, np.percentile(finite, [1, top])) if len(finite) else (0.0, 1.0)
    high = high if high - low > 1e-4 * abs(high) else high + (abs(high) / 10 or 1)
    step = 10 ** math.floor(math.log10((high - low) / 4))
    return round(math.floor(low / step) * step, 9), round(math.ceil(high / step) * step, 9)


def raster_style(variable: Variable, limits: tuple[float, float]) -> str:
    """QML that spreads the variable's colours between these limits."""
    colours = ramp_colours(variable.ramp)
    stops = zip(np.linspace(*limits, len(colours)), colours, strict=True)
    items = [(value, f"{float(f'{value:.3g}'):g} {variable.symbol}".strip(), colour) for value, colour in stops]
    return render("raster.qml", limits=limits, items=items)


def flag_style(values: np.ndarray) -> str:
    """QML that names each combination of flags. The more flags it has, the paler it is."""
    colours = ramp_colours("cividis")
    items = []
    for value in np.unique(values[np.isfinite(values)]).astype(int).tolist():
        names = [name.lower().replace("_", " ") for name, flag in Flag.__members__.items() if value & flag]
        items.append((value, ", ".join(names) or "none", colours[min(2 * len(names), 8)]))
    return render("raster.qml", limits=None, items=items)


def _rule(
    label: str, condition: str, colour: str, size: float = 0, outline: str = "#303030", closer_than: int = 0
) -> dict[str, object]:
    return {
        "label": label,
        "filter": condition,
        "colour": colour,
        "size": size,
        "outline": outline,
        "scale": closer_than,
    }


def building_style(aliases: dict[str, str]) -> str:
    """QML that draws bare outlines, through which the roofs' wind shows. `aliases` are the columns' labels."""
    rules = [_rule("with an estimate", '"rank" > 0', "#00000000", outline="#404040", closer_than=_CLOSE_UP)]
    rules += [_rule("no estimate", '"rank" IS NULL', "#00000000", outline=NO_ESTIMATE, closer_than=_CLOSE_UP)]
    return render("vector.qml", rules=rules, aliases=aliases, label=None)


def _rank_label(columns: Iterable[str]) -> str:
    """A QGIS expression for the rank, followed by the site's cautions."""
    marks = (
        f"""if("{name}", ' ({COLUMNS[name].caution})', '')"""
        for name in columns
        if name in COLUMNS and COLUMNS[name].caution
    )
    return " || ".join(['"rank"', *marks])


def turbine_style(shortlist: int, aliases: dict[str, str], columns: Iterable[str]) -> str:
    """QML that colours every site by its verdict, and labels the best. Any other "no" shows only close up."""
    rules = []
    for verdict, size in zip(Verdict, (3.2, 2.2, 1.4), strict=True):
        words = VERDICT_WORDS[verdict]
        condition = f""""verdict" = '{words}'"""
        if verdict is Verdict.NO:
            condition += f' AND ("rank" <= {shortlist} OR @map_scale < {2 * _CLOSE_UP})'
        rules.append(_rule(words, condition, VERDICT_COLOURS[verdict], size, "#ffffff" if verdict else "#000000"))
    label = {"text": _rank_label(columns), "filter": f'"rank" <= {shortlist}', "colour": "120,45,0,255"}
    return render("vector.qml", rules=rules, aliases=aliases, label=label)


def area_style() -> str:
    """QML that draws the boundary's polygons with their names."""
    label = {"text": '"name"', "filter": "TRUE", "colour": "59,49,112,255"}
    return render("vector.qml", rules=[_rule("area", "TRUE", "#00000000", outline="#5e4fa2")], aliases={}, label=label)


def change_style(column: str) -> str:
    """QML that colours outlines by the change of speed in `column`, in m/s."""
    colours = ramp_colours("RdBu")
    conditions = {
        "loses over 0.25 m/s": (f'"{column}" < -0.25', colours[1]),
        "loses 0.05 to 0.25 m/s": (f'"{column}" >= -0.25 AND "{column}" < -0.05', colours[3]),
        "within 0.05 m/s": (f'abs("{column}") <= 0.05', colours[4]),
        "gains over 0.05 m/s": (f'"{column}" > 0.05', colours[7]),
        "new, gone or without an estimate": ("ELSE", NO_ESTIMATE),
    }
    return render(
        "vector.qml", rules=[_rule(label, *rest) for label, rest in conditions.items()], aliases={}, label=None
    )
