"""What the settings of all commands share: declaring one, describing it, and checking its value."""

from collections.abc import Mapping
from typing import Any, Literal, TypeVar, get_args, get_origin

from pydantic import BaseModel, ConfigDict, Field, ValidationError, ValidationInfo, field_validator

from citywind.errors import InputError, suggestion
from citywind.messages import Message, Setting
from citywind.settings.stages import ALL_STAGES, Files, Stored


def option(
    default: Any,
    group: str,
    description: str,
    *,
    path: bool | Files = False,
    stages: Stored = ALL_STAGES,
    **limits: Any,
) -> Any:
    """Declares a setting. `group` heads it in the help, and a `path` in a TOML file is relative to that file.

    `stages` are the stored stages of a run that must be redone when it changes. By default that is all of them, which
    is slow but never wrong.
    """
    declared: dict[str, Any] = {"group": group, "path": bool(path), "stages": stages.value}
    declared["files"] = path.value if isinstance(path, Files) else None
    return Field(default, description=description, json_schema_extra=declared, **limits)


class Options(BaseModel):
    """The settings of one command."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)

    @field_validator("*", mode="before")
    @classmethod
    def _choice_in_any_case(cls, value: Any, info: ValidationInfo) -> Any:
        return value.strip().lower() if isinstance(value, str) and choices(cls, str(info.field_name)) else value


def kinds(model: type[Options], name: str) -> list[Any]:
    """Every type that is part of a setting's type."""
    found = [model.model_fields[name].annotation]
    for kind in found:
        found += get_args(kind)
    return found


def choices(model: type[Options], name: str) -> list[str]:
    """The words that a setting may be, or none if it is free."""
    return [choice for kind in kinds(model, name) if get_origin(kind) is Literal for choice in get_args(kind)]


def about(model: type[Options], name: str) -> dict[str, Any]:
    """What `option` was told of a setting: its `group`, `path`, `files` and `stages`."""
    extra = model.model_fields[name].json_schema_extra
    return extra if isinstance(extra, dict) else {}


def in_groups(model: type[Options]) -> list[str]:
    """The settings' names, group by group, with the city first."""
    groups = {name: about(model, name)["group"] for name in model.model_fields}
    order = ["City", *groups.values()]
    return sorted(groups, key=lambda name: order.index(groups[name]))


def explanation(model: type[Options], name: str) -> str:
    """A setting's description with its choices and its default, for the help and the manual."""
    field = model.model_fields[name]
    listed = ", ".join(choices(model, name))
    default = ",".join(map(str, field.default)) if isinstance(field.default, tuple) else field.default
    ending = (
        " Required." if field.is_required() else "" if default is None or default is False else f" Default: {default}."
    )
    return f"{field.description}{f' One of: {listed}.' if listed else ''}{ending}"


Model = TypeVar("Model", bound=Options)


def _fault_message(model: type[Options], fault: Mapping[str, Any]) -> Message:
    """One of pydantic's faults, in our words."""
    if fault["type"] == "value_error":
        cause = fault["ctx"]["error"].args[0]
    else:
        cause = fault["msg"].replace("Input should", "it should")
    if not fault["loc"]:
        return Message("{cause}", cause=cause)
    name = str(fault["loc"][0])
    if fault["type"] == "missing":
        return Message("{setting} is missing: {what}", setting=Setting(name), what=model.model_fields[name].description)
    return Message(
        "{setting} cannot be {value}: {cause}.", setting=Setting(name), value=repr(fault["input"]), cause=cause
    )


def checked(model: type[Model], values: Mapping[str, Any], origin: str = "") -> Model:
    """Settings from values, where None means not given. Any fault is an InputError in plain words."""
    for name in values.keys() - model.model_fields.keys():
        raise InputError(f"{origin}There is no setting '{name}'. {suggestion(name, model.model_fields)}")
    try:
        return model(**{name: value for name, value in values.items() if value is not None})
    except ValidationError as error:
        fault = _fault_message(model, error.errors()[0])
        raise InputError(Message("{origin}{fault}", origin=origin, fault=fault)) from None
