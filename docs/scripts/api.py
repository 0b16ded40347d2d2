"""Write docs/api.md from the docstrings, and citywind/__init__.pyi from the signatures."""

import inspect
import itertools
import re
import textwrap
from pathlib import Path
from typing import Any

import citywind

ROOT = Path(__file__).parent.parent.parent
SUBJECTS = {
    "Mapping a city": ["download", "run", "check", "Settings", "demo", "make_town"],
    "Results": ["open_results", "Results", "Findings"],
    "Questions to a run": ["assess_site", "simulate", "compare", "validate"],
    "Stand-alone methods": ["turbines", "gusts", "landuse", "worksheet", "mcp"],
    "Errors": ["InputError", "RunError", "Cancelled"],
}
STUB_HEADER = """# Written by docs/scripts/api.py, from the settings models.

from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Literal

from geopandas import GeoDataFrame
from pandas import DataFrame
from xarray import DataArray

from citywind import physics as physics
from citywind.physics import PowerCurve
from citywind.version import __version__ as __version__
"""


def has_settings(found: Any) -> bool:
    return inspect.isfunction(found) and hasattr(found, "__signature__")


def own_parameters(found: Any) -> list[inspect.Parameter]:
    """Without the settings, which the reference lists."""
    parameters = list(inspect.signature(found).parameters.values())
    code = inspect.unwrap(found).__code__ if has_settings(found) else None
    count = code.co_argcount + code.co_kwonlyargcount + bool(code.co_flags & inspect.CO_VARARGS) if code else None
    return [each for each in parameters[:count] if each.name != "self"]


def section(title: str, body: str, found: Any) -> str:
    if title == "Examples":
        return f"```pycon\n{body}\n```"
    if title != "Parameters":
        return f"**{title}:** {body}"
    names = {parameter.name for parameter in own_parameters(found)}
    entries = re.findall(r"(?m)^(\w+)\n((?:    .*\n?)+)", body)
    lines = [f"- `{name}`: {' '.join(text.split())}" for name, text in entries if name in names]
    return "\n".join(lines + ["- Its [settings](reference.md), as keywords."] * has_settings(found))


def entry(name: str, found: Any) -> list[str]:
    summary, *parts = re.split(r"\n\n(\w+)\n-+\n", inspect.getdoc(found))
    blocks = [f"### {name}"]
    if parts:
        call = [each.replace(annotation=each.empty) for each in own_parameters(found)]
        call = [each.replace(default=...) if len(repr(each.default)) > 40 else each for each in call]
        blocks.append(f"`{name}{inspect.Signature(call)}`".replace("Ellipsis", "..."))
    blocks += [summary, *(section(title, body, found) for title, body in zip(parts[::2], parts[1::2], strict=True))]
    if found in (citywind.Results, citywind.Findings):
        members = {key: getattr(found, key) for key in dir(found) if key[0] != "_"}
        long = {key: member for key, member in members.items() if "\n" in inspect.getdoc(member)}
        blocks.append("\n".join(f"- `{key}`: {inspect.getdoc(members[key])}" for key in members if key not in long))
        blocks += [block for key, member in long.items() for block in entry(f"{name}.{key}", member)]
    return blocks


def page() -> str:
    blocks = [
        "# The Python interface",
        "<!-- Written by docs/scripts/api.py. -->",
        "These names are kept in every release. The equations in `citywind.physics` take numbers, numpy arrays or "
        "xarray objects.\n[The method](method.md#sources) gives their sources in full.",
    ]
    for subject, names in SUBJECTS.items():
        blocks += [f"## {subject}", *(block for name in names for block in entry(name, getattr(citywind, name)))]
    equations = sorted((getattr(citywind.physics, name).__module__, name) for name in citywind.physics.__all__)
    for module, members in itertools.groupby(equations, lambda pair: pair[0]):
        blocks.append(f"## Physics: {module.split('.')[-1].replace('_', ' ')}")
        blocks += [block for _, name in members for block in entry(name, getattr(citywind.physics, name))]
    return "\n\n".join(blocks) + "\n"


def stub() -> str:
    imports = []
    functions = []
    for name in (name for names in SUBJECTS.values() for name in names):
        found = getattr(citywind, name)
        if not has_settings(found):
            imports.append(f"from {found.__module__} import {name} as {name}\n")
            continue
        signature = inspect.signature(found)
        signature = signature.replace(parameters=list(signature.parameters.values())[:-1])
        written = re.sub(r"\b(?:citywind|pathlib|collections)(?:\.\w+)*\.(?=[A-Z])", "", str(signature))
        written = re.sub(r", (?=\w+: )", ",\n    ", written)
        described = textwrap.indent(inspect.getdoc(found).split("\n\nExamples")[0], "    ").lstrip()
        functions.append(f'\ndef {name}{written}:\n    """{described}\n    """\n')
    return STUB_HEADER + "".join(sorted(imports)) + "".join(functions)


if __name__ == "__main__":
    (ROOT / "docs/api.md").write_text(page(), encoding="utf-8")
    (ROOT / "citywind/__init__.pyi").write_text(stub(), encoding="utf-8")
