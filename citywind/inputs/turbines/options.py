"""What could be bought: a turbine on a mast, on a roof or on the ground, at a cost."""

from collections.abc import Sequence
from dataclasses import replace
from enum import StrEnum, auto
from typing import Any, NamedTuple

import numpy as np

from citywind.errors import InputError
from citywind.inputs.files import TABLE_SUFFIXES, find_files
from citywind.inputs.tables.cells import Table
from citywind.inputs.tables.headers import find_layout
from citywind.inputs.turbines.catalogue import read_turbine
from citywind.inputs.units import length_unit_in
from citywind.messages import Message, counted
from citywind.notices.notes import Notes
from citywind.physics.energy import PowerCurve
from citywind.physics.siting import clears_the_roof, shortest_mast
from citywind.settings.run import Settings

_MAST = r"^(mast|tower|pole)( height)?( m| ft| metres| meters| feet)?$"
_COST = r"^(installed |total )?(cost|price)\b"
_MOST_OPTIONS = 24
_CURRENCY = r"[£$€¥]|\b(?:EUR|GBP|USD|CHF|kr)\b"
_GROUPED = r"[1-9]\d{0,2}(?:[.,]\d{3})+"


class Mount(StrEnum):
    ROOF = auto()
    GROUND = auto()


class Option(NamedTuple):
    """With no `mast`, in m, a roof's mast goes by its area. `cost` is installed, and `sound_power` is in dB(A)."""

    name: str
    curve: PowerCurve
    mast: float | None
    cost: float | None
    mount: Mount = Mount.ROOF
    sound_power: float | None = None

    def settings_of(self, settings: Settings) -> Settings:
        """The settings with this option's cost and sound power."""
        return settings.model_copy(update={"turbine_cost": self.cost, "sound_power": self.sound_power})


def _costs(table: Table, column: int) -> np.ndarray:
    """Costs as people write them. No turbine costs 9.000 or 9,000 and means nine, so those marks part thousands."""
    text = table.text(column).str.replace(_CURRENCY, "", regex=True).str.strip()
    text = text.mask(text.str.fullmatch(_GROUPED), text.str.replace("[.,]", "", regex=True))
    cells = table.cells.copy()
    cells[column] = text
    costs = replace(table, cells=cells).numbers(column)
    if (wrong := (costs <= 0) | (np.isnan(costs) & np.isfinite(costs).any())).any():
        raise table.fault(column, wrong, "is no cost. Give every option's installed cost, or none.")
    return costs


def _curve(table: Table, column: int, row: int, notes: Notes) -> PowerCurve:
    """A curve's file is sought beside the table first."""
    name = table.text(column).iloc[row]
    beside = table.layout.file.path.parent / name
    try:
        return read_turbine(str(beside) if name and beside.is_file() else name, notes)
    except InputError as error:
        problem = Message("is no turbine that can be read. {cause}", cause=error.problem)
        raise table.fault(column, np.arange(len(table.cells)) == row, problem) from None


def _mounts(table: Table, column: int | None) -> list[Mount]:
    if column is None:
        return [Mount.ROOF] * len(table.cells)
    words = table.text(column).str.lower().replace("", Mount.ROOF)
    if (wrong := ~words.isin(list(map(str, Mount)))).any():
        raise table.fault(column, wrong, "is no mount. Write roof or ground.")
    return list(map(Mount, words))


def read_options(source: str, encoding: str | None, notes: Notes) -> list[Option]:
    """The rows of the options table."""
    file = replace(find_files(source, TABLE_SUFFIXES, "table of options")[0], encoding=encoding)
    layout = find_layout(file, _MAST, "the columns name, turbine, mast and cost")
    name = layout.required(r"^(option )?name$|^option$", "names")
    turbine = layout.required(r"^turbine( name| model)?$|^model$", "turbines")
    mast = layout.required(_MAST, "masts")
    cost = layout.column(_COST, "costs")
    sound = layout.column(r"^sound( power)?\b|^lwa?\b", "sound powers")
    table = layout.read()
    count = len(table.cells)
    if not 0 < count <= _MOST_OPTIONS:
        raise InputError(f"{file} has {counted(count, 'option')}. Give from 1 to {_MOST_OPTIONS}.")
    names = table.text(name)
    masts = table.numbers(mast) * (length_unit_in(layout.names[mast]) or 1)
    costs = np.full(count, np.nan) if cost is None else _costs(table, cost)
    sounds = np.full(count, np.nan) if sound is None else table.numbers(sound)
    faults = [
        (name, ((names == "") | names.duplicated()).to_numpy(bool), "is no name of its own. Give each option one."),
        (mast, ~((masts > 0) & (masts <= 100)), "is no mast. Give its height in m, up to 100."),
        (sound, (sounds < 50) | (sounds > 120), "is no sound power level. Those lie from 50 to 120 dB(A)."),
    ]
    for column, wrong, problem in faults:
        if column is not None and wrong.any():
            raise table.fault(column, wrong, problem)
    options = []
    for row, mount in enumerate(_mounts(table, layout.column(r"^mount(ing)?$", "mounts"))):
        curve = _curve(table, turbine, row, notes)
        if not clears_the_roof(masts[row], rotor := curve.rotor_diameter or 0):
            problem = f"is too short a mast for a rotor of {rotor:g} m. It needs {shortest_mast(rotor):g} m."
            raise table.fault(mast, np.arange(count) == row, problem)
        cost_of_row, sound_of_row = (None if np.isnan(value) else float(value) for value in (costs[row], sounds[row]))
        options.append(Option(names.iloc[row], curve, float(masts[row]), cost_of_row, mount, sound_of_row))
    notes.inputs.pop("turbine", None)
    notes.inputs["options"] = ", ".join(names)
    return options


def usual_option(mount: Mount, curve: PowerCurve, settings: Settings) -> Option:
    """The option that the settings alone describe."""
    mast = settings.ground_mast if mount is Mount.GROUND else None
    return Option("", curve, mast, settings.turbine_cost, mount, settings.sound_power)


def options_on(mount: Mount, listed: list[Option], curve: PowerCurve, settings: Settings) -> list[Option]:
    """The listed options with this mount, or else the usual one. It is an error if the limits cannot judge one."""
    options = [option for option in listed if option.mount is mount] or [usual_option(mount, curve, settings)]
    options = [option._replace(sound_power=option.sound_power or settings.sound_power) for option in options]
    for option in options:
        which = f"the option '{option.name}'" if option.name else f"the turbine on the {mount}"
        rotor = option.curve.rotor_diameter
        problems = {
            "{--noise-limit} needs the sound power of {which}. Give {--sound-power}, or the options' sound_power.": (
                settings.noise_limit and not option.sound_power
            ),
            "The tip's height of {which} is not known. Give {--rotor-diameter}, or state it in the curve's file.": (
                (settings.max_tip_height or mount is Mount.GROUND) and not rotor
            ),
            "The options have costs, but {which} has none. Add an option with that mount, or give {--turbine-cost}.": (
                settings.energy_price and not option.cost and any(other.cost for other in listed)
            ),
            "The rotor of {which} does not clear the ground. Raise {--ground-mast}.": (
                mount is Mount.GROUND and not clears_the_roof(option.mast or 0, rotor or 0)
            ),
        }
        for template in (template for template, is_found in problems.items() if is_found):
            raise InputError(Message(template, which=which))
    return options


def option_of(site: Any, options: Sequence[Option]) -> Option:
    """The option that a row of the results was given. The row is a dict or a Series."""
    name = site.get("option")
    wanted = name if isinstance(name, str) else "", site.get("mount", Mount.ROOF)
    return next(option for option in options if (option.name, option.mount) == wanted)
