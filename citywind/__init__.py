"""Where small wind turbines are worth putting in a city.

The names here, and those of `citywind.physics`, are the public interface. Everything else may change.
Editors and type checkers read `__init__.pyi`, which spells out every setting.
"""

from importlib import import_module
from typing import Any

from citywind.version import __version__ as __version__

# Each is imported when it is first used, so that `citywind --help` is instant.
_MODULES = {
    "Cancelled": "errors",
    "Findings": "outputs.findings",
    "InputError": "errors",
    "Results": "results.results",
    "RunError": "errors",
    "Settings": "settings.run",
    "assess_site": "results.site_assessment",
    "check": "checking",
    "compare": "results.compare",
    "demo": "example.demo",
    "download": "downloading",
    "gusts": "methods.gusts",
    "landuse": "methods.landuse",
    "make_town": "example.town",
    "mcp": "methods.mcp",
    "open_results": "results.results",
    "run": "pipeline",
    "simulate": "results.simulating",
    "turbines": "methods.turbines",
    "validate": "results.validate",
    "worksheet": "methods.worksheet",
}
__all__ = sorted([*_MODULES, "physics"])


def __getattr__(name: str) -> Any:
    if name == "physics":
        return import_module("citywind.physics")
    if name not in _MODULES:
        raise AttributeError(f"module 'citywind' has no attribute '{name}'")
    return getattr(import_module(f"citywind.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
