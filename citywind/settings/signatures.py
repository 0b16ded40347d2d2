"""Spelling out a command's settings in its signature and docstring, from the model that checks them."""

import functools
import inspect
import textwrap
from collections.abc import Callable
from itertools import chain, repeat
from pathlib import Path
from typing import Any, Never, TypeVar, cast, get_origin

from citywind.disk import WORK_FOLDER
from citywind.settings.model import Options, about, choices, explanation, in_groups, kinds
from citywind.settings.objects import as_file

Command = TypeVar("Command", bound=Callable[..., Any])

_BOUNDS = {"gt": "over {:g}", "ge": "from {:g}", "lt": "under {:g}", "le": "up to {:g}"}
_OBJECTS = {
    **{name: ["DataArray"] for name in ("dsm", "dtm", "heights", "canopy", "land_cover", "population")},
    **{
        name: ["GeoDataFrame"]
        for name in ("footprints", "planned", "woodland", "boundary", "ground", "exclude", "dwellings")
    },
    **{
        name: ["DataFrame"]
        for name in ("rose", "masts", "demand", "sites", "land_classes", "building_heights", "gust_curve", "options")
    },
    "wind": ["DataFrame", "DataArray"],
    "turbine": ["PowerCurve", "DataFrame", "Sequence[PowerCurve]"],
}


def _accepted(model: type[Options], name: str) -> str:
    """The types that a caller may give, as source text. The model converts them."""
    types = kinds(model, name)
    origins = [get_origin(kind) for kind in kinds(model, name)]
    if tuple in origins and str in types:
        accepted = (
            ["Iterable[str | int]", "str", "int", "Path"]
            if name == "building"
            else ["Sequence[str | Path]", "str", "Path"]
        )
    elif tuple in origins:
        accepted = ["Sequence[float]", "float", "str"]
    elif dict in origins:
        accepted = ["Mapping[str, float]" if float in types else "Mapping[str, str]", "str"]
    elif listed := choices(model, name):
        accepted = [f"Literal[{', '.join(map(repr, listed))}]"]
    else:
        accepted = [kind.__name__ for kind in (bool, int, float, str) if kind in types]
        accepted += ["Path"] * about(model, name)["path"] + ["int"] * (name in ("crs", "building"))
    accepted += _OBJECTS.get(name, []) * about(model, name)["path"]
    return " | ".join(accepted if model.model_fields[name].is_required() else [*accepted, "None"])


class _Source(str):
    """An annotation that prints without quotes."""

    __repr__ = str.__str__


def _parameter(model: type[Options], name: str) -> inspect.Parameter:
    field = model.model_fields[name]
    default = inspect.Parameter.empty if field.is_required() else field.default
    annotation = _Source(_accepted(model, name))
    return inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=annotation)


def _valid_range(model: type[Options], name: str) -> str:
    limits = model.model_fields[name].metadata
    bounds = [
        words.format(getattr(limit, key)) for key, words in _BOUNDS.items() for limit in limits if hasattr(limit, key)
    ]
    return f" Valid {', '.join(bounds)}." if bounds else ""


def _entries(model: type[Options]) -> str:
    lines = (textwrap.fill(explanation(model, name) + _valid_range(model, name), 100) for name in in_groups(model))
    return "\n".join(
        f"{name}\n{textwrap.indent(text, '    ')}" for name, text in zip(in_groups(model), lines, strict=True)
    )


def _taking_objects(function: Command, model: type[Options], keeps_objects: bool) -> Command:
    declared = list(inspect.signature(function).parameters)[:-1]

    @functools.wraps(function)
    def with_files(*arguments: Any, **settings: Any) -> Any:
        out = settings.get("out") if keeps_objects else None
        folder = Path(out).expanduser().absolute() / WORK_FOLDER / "given" if isinstance(out, str | Path) else None
        for name, value in settings.items():
            if name in declared or name == "building" or (name in model.model_fields and about(model, name)["path"]):
                settings[name] = as_file(name, value, folder)
        named = zip(chain(declared, repeat("record")), arguments, strict=False)
        return function(*(as_file(name, value, folder) for name, value in named), **settings)

    return cast(Command, with_files)


def takes(model: type[Options], keeps_objects: bool = False) -> Callable[[Command], Command]:
    """Shows a function's **settings in `help`. The line `**settings` in its docstring becomes their descriptions.

    The function then also takes a frame, an array or a power curve wherever it takes a file. With `keeps_objects`
    they are saved in its folder `out`, so that its settings can be run again.
    """

    def decorate(plain: Command) -> Command:
        signature = inspect.signature(plain)
        function = _taking_objects(plain, model, keeps_objects)
        *declared, rest = signature.parameters.values()
        # The catch-all stays, because it is how a misspelt setting gets its "Did you mean".
        spelled = [*declared, *(_parameter(model, name) for name in in_groups(model)), rest.replace(annotation=Never)]
        function.__signature__ = signature.replace(parameters=spelled)  # type: ignore[attr-defined]
        function.__doc__ = (inspect.getdoc(function) or "").replace("**settings", _entries(model))
        return function

    return decorate
