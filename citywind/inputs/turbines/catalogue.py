"""Turbines by name: the generic one, and those of NREL's turbine-models archive."""

import re
from functools import cache
from importlib.util import find_spec
from pathlib import Path

import numpy as np

from citywind.errors import InputError, suggestion
from citywind.inputs.files import TABLE_SUFFIXES, File, find_files, split_layer
from citywind.inputs.turbines.curve_files import read_curve
from citywind.messages import Message
from citywind.notices.codes import Code
from citywind.notices.notes import Notes
from citywind.physics.constants import AIR_DENSITY
from citywind.physics.energy import PowerCurve

GENERIC = "generic"
_SUFFIXES = (*TABLE_SUFFIXES, ".wtg")
_GENERIC_ROTOR = 2.5  # m
# SD Wind Energy's leaflet and Bergey's specification give these no cut-out, but their tests ended near 16 m/s.
_WITHOUT_CUT_OUT = ("SD6", "BergeyExcel15")
_USUAL_CUT_OUT = 25.0  # m/s, to which IEC 61400-12-1 carries a measured curve
_LARGEST_SMALL_ROTOR = 200.0  # m² swept: the limit of IEC 61400-2, the standard for small turbines


def generic_curve() -> PowerCurve:
    """No real machine: a 2.5 m rotor that takes 30% of the wind's power from 3 to 25 m/s, up to 1.5 kW."""
    speeds = np.arange(3, 25.01, 0.25)
    powers = np.minimum(0.30 * 0.5 * AIR_DENSITY * np.pi * (_GENERIC_ROTOR / 2) ** 2 * speeds**3 / 1000, 1.5)
    return PowerCurve("generic 1.5 kW roof-top turbine", speeds.tolist(), powers.tolist(), 1.5, _GENERIC_ROTOR)


def _archive() -> dict[str, Path]:
    package = find_spec("turbine_models")
    folder = Path(package.origin).parent / "data" if package and package.origin else None
    return {path.stem: path for path in sorted(folder.glob("*/*.csv"))} if folder else {}


def _specification(path: Path, name: str) -> str:
    """One entry of the archive's file about a turbine, or "" if it has none."""
    described = path.parents[2] / "specs" / path.parent.name / f"{path.stem}.yaml"
    found = described.exists() and re.search(rf"(?m)^{name}:([^#\n]*)", described.read_text(encoding="utf-8"))
    return found[1].strip(" '\"") if found else ""


def _number(path: Path, name: str) -> float | None:
    return float(text) if re.fullmatch(r"[\d.]+", text := _specification(path, name)) else None


def _from_archive(path: Path, notes: Notes) -> PowerCurve:
    never_stops = path.stem.split("_")[0] in _WITHOUT_CUT_OUT
    curve = read_curve(File(path), notes, _USUAL_CUT_OUT if never_stops else _number(path, "cut_out_wind_speed"))
    if nameplate := re.search(r"_([\d.]+)(k|M)W", curve.name):
        curve = curve._replace(rated_power=float(nameplate[1]) * (1000 if nameplate[2] == "M" else 1))
    return curve._replace(rotor_diameter=_number(path, "rotor_diameter"))


@cache
def small_turbines() -> tuple[PowerCurve, ...]:
    """The generic one, and then the real machines within IEC 61400-2, from the smallest rotor up."""
    paths = [
        path
        for path in _archive().values()
        if np.pi / 4 * (_number(path, "rotor_diameter") or np.inf) ** 2 <= _LARGEST_SMALL_ROTOR
        and "COE" not in path.stem
    ]
    curves = (_from_archive(path, Notes()) for path in paths)
    return generic_curve(), *sorted(curves, key=lambda curve: curve.rotor_diameter or 0)


def short_name(curve: PowerCurve) -> str:
    """What --turbine takes for a turbine of the catalogue."""
    return curve.name.split()[0].split("_")[0]


def readable_name(name: str) -> str:
    """A name of the archive, such as BergeyExcel10_8.9kW_7, as people write it. Any other stays as it is."""
    if not re.search(r"_[\d.]+[kM]W_", name):
        return name
    return re.sub(r"(?<=[a-z])(?=[A-Z]|(?<!Kestrele)\d)|(?<=Kestrel)(?=e)", " ", name.split("_")[0])


def _named(name: str) -> Path:
    def plain(text: str) -> str:
        return re.sub(r"[\W_]", "", text.lower())

    curves = _archive()
    exact = [known for known in curves if plain(name) in (plain(known), plain(known.split("_")[0]))]
    found = exact or [known for known in curves if plain(known).startswith(plain(name))]
    if len(found) != 1:
        hint = f"It could be: {', '.join(found)}." if found else suggestion(name, map(short_name, small_turbines()))
        raise InputError(
            Message("The turbine {name} is neither a file nor one known turbine. {hint}", name=name, hint=hint)
        )
    return curves[found[0]]


def read_turbine(source: str | None, notes: Notes, rotor_diameter: float | None = None) -> PowerCurve:
    """The power curve, in m/s and kW, that a name or a file gives. None is the generic turbine."""
    if source is None or source.lower() == GENERIC:
        curve = generic_curve()
        notes.assume(Code.GENERIC_TURBINE)
    elif (path := Path(split_layer(source)[0]).expanduser()).is_file() or path.suffix.lower() in _SUFFIXES:
        curve = read_curve(find_files(source, _SUFFIXES, "power curves")[0], notes)
    else:
        curve = _from_archive(_named(source), notes)
    notes.inputs["turbine"] = f"{readable_name(curve.name)}, rated {curve.rated_power:g} kW"
    return curve._replace(rotor_diameter=rotor_diameter or curve.rotor_diameter)
