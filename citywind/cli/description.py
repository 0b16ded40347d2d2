"""The commands' settings as plain data, from which the QGIS plug-in makes its dialogs."""

from typing import Any, get_origin

from citywind.messages import flag
from citywind.settings.download import DownloadOptions
from citywind.settings.model import Options, about, choices, explanation, in_groups, kinds
from citywind.settings.run import Settings
from citywind.settings.site import SimulateOptions, SiteOptions
from citywind.version import __version__

_MONEY = ("turbine", "turbine_cost", "energy_price")
COMMON_SETTINGS = {
    "download": ("radius", "boundary", "no_lidar", "out"),
    "run": ("dsm", "dtm", "footprints", "wind", "rose", "boundary", *_MONEY, "options", "ground", "out"),
    "site": ("at", "building", "mast", *_MONEY, "out"),
    "simulate": ("at", "building", "mast", *_MONEY, "quick", "out"),
}
"""Those that most users need. The help and the dialogs show them first."""

_MODELS: dict[str, type[Options]] = {
    "download": DownloadOptions,
    "run": Settings,
    "site": SiteOptions,
    "simulate": SimulateOptions,
}
_KINDS = dict.fromkeys(("boundary", "ground", "exclude", "dwellings", "sites"), "polygons")
_KINDS |= dict.fromkeys(("wind", "turbine", "land_classes", "radius"), "text")  # a number or a name would do too
_KINDS |= {"out": "folder", "cache": "folder", "series": "new file", "at": "point", "points": "path"}


def _kind(model: type[Options], name: str) -> str:
    types = kinds(model, name)
    declared = about(model, name)
    fits = {
        "rasters": declared["files"] == "rasters",
        "polygons": declared["files"] == "polygons",
        "path": declared["path"],
        "choice": bool(choices(model, name)),
        "text": str in types or any(get_origin(kind) in (tuple, dict) for kind in types),
        "switch": bool in types,
        "whole number": int in types,
        "number": True,
    }
    return _KINDS.get(name) or next(kind for kind, is_it in fits.items() if is_it)


def describe_commands() -> dict[str, Any]:
    """The version, and each command's settings with the common ones first."""
    commands = {}
    for command, model in _MODELS.items():
        common = COMMON_SETTINGS[command]
        commands[command] = [
            {
                "name": name,
                "flag": flag(name),
                "kind": _kind(model, name),
                "choices": choices(model, name),
                "help": explanation(model, name),
                "is_common": name in common,
            }
            for name in dict.fromkeys([*common, *in_groups(model)])
        ]
    return {"version": __version__, "commands": commands}
