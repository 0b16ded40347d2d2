"""Settings from a TOML file, with flags on top."""

import glob
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from citywind.errors import InputError
from citywind.inputs.files import find_files
from citywind.inputs.tables.text import read_text
from citywind.settings.model import about, checked
from citywind.settings.run import SETTINGS_VERSION, Settings, with_grouped_columns

_ALTERNATIVES = (("dsm", "heights", "points"), ("above_mean", "hub_height"))
_NAME_OR_FILE = ("turbine", "land_classes", "wind")


def _relative_to(folder: Path, name: str, value: Any) -> Any:
    if not isinstance(value, str) or name not in Settings.model_fields or not about(Settings, name)["path"]:
        return value
    if "://" in value:
        return value
    path = Path(value.replace("\\", "/")).expanduser()  # a file written on Windows works anywhere
    if name in _NAME_OR_FILE and not (folder / path).exists() and not path.suffix[1:].isalpha():
        return value
    is_pattern = any(mark in value for mark in "*?") and not (folder / path).exists()
    return str(Path(glob.escape(str(folder))) / path if is_pattern else folder / path)


def _read_toml(source: str) -> dict[str, Any]:
    file = find_files(source, (".toml",), "settings file")[0]
    try:
        written = tomllib.loads(read_text(file))
    except tomllib.TOMLDecodeError as error:
        raise InputError(
            f"{file} is not valid TOML: {error}. Write name = value, with text in straight quotes and / in paths."
        ) from None
    values = {name.lower().replace("-", "_"): value for name, value in written.items()}
    if values.pop("format_version", SETTINGS_VERSION) != SETTINGS_VERSION:
        raise InputError(f"{file} has a format_version that this citywind does not know. Upgrade citywind.")
    for name, value in values.items():
        if isinstance(value, dict):
            raise InputError(f"{file} has a section [{name}], and settings have none. Delete that line.")
    return {name: _relative_to(file.path.parent, name, value) for name, value in values.items()}


def load_settings(file: Settings | str | Path | None, overrides: Mapping[str, Any]) -> Settings:
    """Checked settings from a TOML file or earlier settings. An override of None is not given."""
    if file is None:
        return with_grouped_columns(checked(Settings, overrides))
    given = {name: value for name, value in overrides.items() if value is not None or name not in Settings.model_fields}
    is_file = not isinstance(file, Settings)
    values = file.model_dump(exclude_unset=True) if isinstance(file, Settings) else _read_toml(str(file))
    for alternatives in _ALTERNATIVES:
        if given.keys() & alternatives:
            values = {name: value for name, value in values.items() if name not in alternatives}
    return with_grouped_columns(checked(Settings, values | given, f"{file}: " if is_file else ""))
