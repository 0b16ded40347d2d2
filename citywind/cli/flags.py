"""A command's flags, made from its settings model."""

import inspect
from collections.abc import Callable
from typing import Annotated, Any, TypeVar, get_origin

import typer

from citywind.messages import flag
from citywind.settings.model import Options, about, choices, explanation, in_groups, kinds

Command = TypeVar("Command", bound=Callable[..., None])


_PLACEHOLDERS = {
    "at": "X,Y",
    "bounds": "W,S,E,N",
    "wind_at": "LON,LAT",
    "reference_at": "LON,LAT",
    "building": "ID,...",
    "keep_columns": "NAME,...",
    "response_times": "SECONDS,...",
    "mast": "METRES,...",
    "group_by": "NAME,...",
    "directions": "DEGREES,...",
    "thresholds": "SPEED,...",
    "fractions": "CLASS=SHARE,...",
    "turbine": "NAME|FILE",
    "land_classes": "NAME|FILE",
    "cache": "FOLDER",
    "address": "NAME=URL",
    "radius": "DISTANCE",
    "crs": "EPSG:CODE",
    "basemap": "URL",
    "scheduler": "ADDRESS",
    "time_zone": "ZONE",
    "encoding": "NAME",
}


def _placeholder(model: type[Options], name: str) -> str:
    types = kinds(model, name)
    is_path = about(model, name)["path"]
    shapes = {
        "FOLDER": name == "out" and "CSV file" not in explanation(model, name),
        "SPEED|FILE": is_path and float in types,
        "PATH": is_path,
        "CHOICE": bool(choices(model, name)),
        "NAME": name.endswith("_column"),
        "TEXT": str in types,
        "NUMBER": True,
    }
    return _PLACEHOLDERS.get(name) or next(shape for shape, fits in shapes.items() if fits)


def _parameter(model: type[Options], name: str) -> inspect.Parameter:
    """The flag of one setting. It is taken as text unless it is a switch, so that only the settings model checks it."""
    types = kinds(model, name)
    described = about(model, name)
    is_list = str in types and float not in types and any(get_origin(kind) in (tuple, dict) for kind in types)
    is_switch = bool in types and str not in types
    option = typer.Option(
        flag(name),
        help=explanation(model, name),
        metavar=None if is_switch else _placeholder(model, name),
        rich_help_panel=described["group"],
        show_default=False,
    )
    annotation: Any = Annotated[bool, option] if is_switch else Annotated[str | None, option]
    if is_list:
        annotation = Annotated[list[str] | None, option]  # it may be repeated
    return inspect.Parameter(
        name, inspect.Parameter.KEYWORD_ONLY, default=False if is_switch else None, annotation=annotation
    )


def with_flags(model: type[Options]) -> Callable[[Command], Command]:
    """Replaces a command's **settings by a flag for each of the model's settings."""

    def decorate(command: Command) -> Command:
        declared = [
            parameter
            for parameter in inspect.signature(command).parameters.values()
            if parameter.kind != parameter.VAR_KEYWORD
        ]
        parameters = [*declared, *(_parameter(model, name) for name in in_groups(model))]
        command.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        command.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
        return command

    return decorate
