"""A command's flags, made from its settings model."""

import inspect
from collections.abc import Callable
from typing import Annotated, Any, Literal, TypeVar, get_args, get_origin

import typer

from citywind.settings import Options, flag

Command = TypeVar("Command", bound=Callable[..., None])


def _kinds(annotation: Any) -> list[Any]:
    return [annotation, *(kind for part in get_args(annotation) for kind in _kinds(part))]


def _parameter(model: type[Options], name: str) -> inspect.Parameter:
    """Every flag is taken as text, so that the model alone checks it, whichever way it came."""
    field, about = model.model_fields[name], model.about(name)
    if field.annotation is bool:
        switch = typer.Option(flag(name), help=field.description, rich_help_panel=about["group"])
        return inspect.Parameter(
            name, inspect.Parameter.KEYWORD_ONLY, default=False, annotation=Annotated[bool, switch]
        )
    kinds = _kinds(field.annotation)
    choices = [choice for kind in kinds if get_origin(kind) is Literal for choice in get_args(kind)]
    metavar = (
        "PATH"
        if about["path"]
        else "N,N"
        if any(get_origin(kind) is tuple for kind in kinds)
        else "TEXT"
        if str in kinds or choices
        else "N"
    )
    default = None if field.is_required() else field.default
    shown = ",".join(map(str, default)) if isinstance(default, tuple) else default
    described = str(field.description) + (f" One of: {', '.join(choices)}." if choices else "")
    described += " Required." if field.is_required() else "" if default is None else f" Default: {shown}."
    option = typer.Option(
        flag(name), help=described, metavar=metavar, rich_help_panel=about["group"], show_default=False
    )
    return inspect.Parameter(
        name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=Annotated[str | None, option]
    )


def with_flags(model: type[Options]) -> Callable[[Command], Command]:
    """Stands in for a command's **settings."""

    def decorate(command: Command) -> Command:
        own = [
            parameter
            for parameter in inspect.signature(command).parameters.values()
            if parameter.kind != parameter.VAR_KEYWORD
        ]
        parameters = [*own, *(_parameter(model, name) for name in model.model_fields)]
        command.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        command.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
        return command

    return decorate
