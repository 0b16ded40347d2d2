"""A power curve from a table, or from WAsP's .wtg."""

import json
import re
from collections.abc import Callable
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pandas as pd

from citywind.errors import InputError
from citywind.inputs.files import File
from citywind.inputs.tables.cells import Layout, Table
from citywind.inputs.tables.headers import find_layout, first_lines, is_number, split_cells
from citywind.inputs.tables.text import read_text
from citywind.inputs.units import in_metres_per_second, power_unit_in, speed_unit_in, value_after, words
from citywind.inputs.wind import columns
from citywind.notices.codes import Code
from citywind.notices.notes import Notes
from citywind.physics.constants import AIR_DENSITY
from citywind.physics.energy import PowerCurve

_POWER = r"\b(power|output|p|kw|w|mw|watts?|leistung|puissance|potencia|potenza|vermogen|effekt|moc)\b"
_NOT_POWER = r"coefficient|\bcp\b|density|std|uncert|error|deviation"
_SPEED = rf"{columns.SPEED}|^(v|u|m s|mph|km h)\b"
_NOT_KILOWATTS = r"%|\b(percent|pu|hp|kva|normali[sz]ed|relative)\b"
_WITH_UNIT = r"^([-+]?[\d.,]+) ?([A-Za-z][A-Za-z/]*)$"
_EARLIEST_CUT_OUT = 18.0  # m/s
_LATEST_CUT_OUT = 35.0  # m/s
_SMALLEST_TURBINE = 0.02  # kW
_LARGEST_WITHOUT_UNIT = 100.0  # a larger peak could as well be watts as kilowatts
_Points = tuple[np.ndarray, np.ndarray, float | None, float | None]  # speeds, powers, the cut-out and the rotor


def _across(file: File, lines: list[str]) -> Table | None:
    """A curve with its speeds along one row, and its powers along another."""
    for separator in "\t;,":
        rows = [list(filter(None, split_cells(line, separator))) for line in lines]
        named = {
            row[0]: row[1:] for row in rows if len(row) > 3 and not is_number(row[0]) and all(map(is_number, row[1:]))
        }
        if any(re.search(_SPEED, words(name)) for name in named) and len(set(map(len, named.values()))) == 1:
            return Table.of(file, pd.DataFrame(named)) if len(named) > 1 else None
    return None


def _with_units_in_cells(file: File, lines: list[str]) -> Table | None:
    """A curve whose cells are like "3 m/s" and "250 W". Its powers come back in kW."""
    points = []
    speed_unit = None
    for line in lines:
        cells = split_cells(line, max(";\t", key=line.count) if re.search("[;\t]", line) else ",")
        speed = re.fullmatch(r"([\d.,]+) ?(\D*)", cells[0]) if cells else None
        powers = (re.match(_WITH_UNIT, cell) for cell in cells[1:])
        power = next((found for found in powers if found and power_unit_in(found[2])), None)
        if speed and power and (unit := power_unit_in(power[2])) and not unit[1]:
            # Before three digits, a comma in watts parts the thousands.
            digits = re.sub(r",(?=\d{3}$)", "", power[1]) if unit[0] < 1 else power[1]
            points.append((speed[1].replace(",", "."), float(digits.replace(",", ".")) * unit[0]))
            speed_unit = speed_unit_in(speed[2]) or speed_unit
        elif not points and cells:
            speed_unit = speed_unit_in(cells[0]) or speed_unit
    names = [f"speed {speed_unit or ''}", "power (kW)"]
    return Table.of(file, pd.DataFrame(points, columns=names)) if len(points) > 2 else None


def _one_of(layout: Layout, pattern: str, but_not: str, what: str, unit_in: Callable[[str], object]) -> int:
    """The column that fits. If the same values stand side by side in several units, the first serves."""
    found = layout.matching(pattern, but_not)
    units = {unit_in(layout.names[column]) for column in found}
    is_repeated = len(found) == len(units - {None}) > 1
    return found[0] if is_repeated else layout.required(pattern, what, but_not=but_not)


def _refuse_other_curves(layout: Layout) -> None:
    """Makers also print yearly energy against the mean wind, and power as a share of the rated."""
    names = layout.names
    in_power = [name for name in names if (unit := power_unit_in(name)) and not unit[1]]
    in_energy = [name for name in names if (unit := power_unit_in(name)) and unit[1]]
    if not in_power and (found := in_energy or [names[n] for n in layout.matching(r"\b(annual|yearly|aep)\b")]):
        raise InputError(
            f"'{found[0]}' in {layout.file} is energy in a mean wind, and no power curve. Give the power in kW at each "
            "steady wind speed."
        )
    if not in_power and (shares := layout.matching(_NOT_KILOWATTS)):
        raise InputError(
            f"'{names[shares[0]]}' in {layout.file} is not in kW or W. Convert it, and head it 'power (kW)'."
        )


def _from_table(file: File, notes: Notes) -> _Points:
    lines = first_lines(file)
    expected = "the columns speed (m/s) and power (kW)"
    table = (
        _across(file, lines)
        or _with_units_in_cells(file, lines)
        or find_layout(file, f"{columns.SPEED}|{_POWER}", expected, ["speed", "power"]).read()
    )
    layout = table.layout
    _refuse_other_curves(layout)
    speed = _one_of(layout, _SPEED, _POWER, "wind speeds", speed_unit_in)
    power = _one_of(layout, _POWER, f"{_NOT_POWER}|{_NOT_KILOWATTS}|wh\\b", "power", power_unit_in)
    columns.refuse_unknown_unit(layout, speed)
    unit = columns.stated_unit(layout, speed)
    speeds = in_metres_per_second(table.numbers(speed), unit or "m/s")
    powers = table.numbers(power)
    for column, wrong in (speed, ~((speeds >= 0) & (speeds < 100))), (power, np.isnan(powers)):
        if wrong.any():
            raise table.fault(column, wrong, "is not possible in a power curve. Correct or delete that row.")
    if unit is None and speeds.max() > _LATEST_CUT_OUT:
        notes.warn(Code.CURVE_SPEED_UNIT_GUESSED, file=file.name, fastest=speeds.max())
    if (kilo := power_unit_in(layout.names[power])) is None:
        if powers.max() > _LARGEST_WITHOUT_UNIT or "[-]" in layout.names[power]:
            raise InputError(f"{file} does not say its unit of power. Head the column 'power (kW)' or 'power (W)'.")
        notes.assume(Code.CURVE_POWER_UNIT_GUESSED, file=file.name)
    cut_out = value_after("cut[ _-]?out", layout.preamble, "m/s")
    rotor = value_after("diameter", layout.preamble, "m")
    return speeds, powers * (kilo[0] if kilo else 1), cut_out, rotor


def _from_wtg(file: File) -> _Points:
    """The points of the file's table for the air density nearest to the standard one. Its powers are in W."""
    text = read_text(file)
    try:
        root = ElementTree.fromstring(text[text.index("<WindTurbineGenerator") :])
        table = min(
            root.iter("PerformanceTable"), key=lambda element: abs(float(element.get("AirDensity", 0)) - AIR_DENSITY)
        )
        points = [(point.attrib["WindSpeed"], point.attrib["PowerOutput"]) for point in table.iter("DataPoint")]
        speeds, watts = np.array(points, float).T
        cut_out = next(
            (float(strategy.attrib["HighSpeedCutOut"]) for strategy in table.iter("StartStopStrategy")), None
        )
        return speeds, watts / 1000, cut_out, float(root.get("RotorDiameter", 0)) or None
    except (ElementTree.ParseError, ValueError, KeyError) as error:
        raise InputError(f"{file} is not a whole WAsP turbine file ({error}). Save it again.") from None


def _from_json(file: File) -> PowerCurve:
    """The fields of a `PowerCurve`, as one is saved when it is given in Python."""
    try:
        curve = PowerCurve(**json.loads(read_text(file)))
        speeds, powers = np.array([curve.speeds, curve.powers], float)
        if len(speeds) > 1 and (np.diff(speeds) > 0).all() and np.isfinite(powers).all() and curve.rated_power > 0:
            return curve
    except (ValueError, TypeError):
        pass
    raise InputError("The power curve needs rising speeds, a power for each, and a rated power over 0.")


def read_curve(file: File, notes: Notes, cut_out: float | None = None) -> PowerCurve:
    """In m/s and kW. If it ends before a `cut_out` in m/s that is given or stated, its last power holds until then."""
    if file.has_suffix(".json"):
        return _from_json(file)
    is_wtg = "<WindTurbineGenerator" in read_text(file, 2000)
    speeds, powers, stated_cut_out, rotor = _from_wtg(file) if is_wtg else _from_table(file, notes)
    if len(speeds) < 2 or powers.max() <= 0:
        raise InputError(f"{file} is not a power curve. It needs two or more rows, and some power above 0.")
    if powers.max() < _SMALLEST_TURBINE:
        raise InputError(f"{file} peaks at {1000 * powers.max():g} W. Check its unit, and write 1500 and not 1.500.")
    order = np.argsort(speeds, kind="stable")
    # A speed that is listed twice is a step, such as the cut-out.
    speeds = speeds[order] + 1e-6 * np.cumsum(np.diff(speeds[order], prepend=-1) == 0)
    powers = powers[order]
    if (cut_out := cut_out or stated_cut_out) and cut_out > speeds[-1] and powers[-1] > 0:
        speeds = np.append(speeds, cut_out)
        powers = np.append(powers, powers[-1])
    elif not cut_out and speeds[-1] < _EARLIEST_CUT_OUT and powers[-1] > powers.max() / 2:
        notes.warn(Code.CURVE_ENDS_EARLY, file=file.name, last_speed=speeds[-1])
    name = Path(file.name.removesuffix(".gz")).stem
    return PowerCurve(name, speeds.tolist(), powers.tolist(), float(powers.max()), rotor)
