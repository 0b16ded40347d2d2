"""Where small wind turbines are worth putting in a city.

The names here, and those of `citywind.physics`, are the public interface. Everything else may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from citywind.version import __version__ as __version__

if TYPE_CHECKING:
    from citywind import physics
    from citywind.city.check import check
    from citywind.city.comparison import compare
    from citywind.city.demo import demo
    from citywind.city.pipeline import run
    from citywind.city.synthetic import make_town
    from citywind.errors import InputError, RunError
    from citywind.outputs.findings import Findings
    from citywind.outputs.results import Results, open_results
    from citywind.settings import Settings
    from citywind.site.gusts import gusts
    from citywind.site.landuse import landuse
    from citywind.site.mcp import mcp
    from citywind.site.place import assess_site
    from citywind.site.validation import validate
    from citywind.site.worksheet import worksheet

# Each is imported when it is first used, so that `citywind --help` is instant.
_MODULES = {
    "Findings": "outputs.findings",
    "InputError": "errors",
    "Results": "outputs.results",
    "RunError": "errors",
    "Settings": "settings",
    "assess_site": "site.place",
    "check": "city.check",
    "compare": "city.comparison",
    "demo": "city.demo",
    "gusts": "site.gusts",
    "landuse": "site.landuse",
    "make_town": "city.synthetic",
    "mcp": "site.mcp",
    "open_results": "outputs.results",
    "run": "city.pipeline",
    "validate": "site.validation",
    "worksheet": "site.worksheet",
}
__all__ = [
    "Findings",
    "InputError",
    "Results",
    "RunError",
    "Settings",
    "assess_site",
    "check",
    "compare",
    "demo",
    "gusts",
    "landuse",
    "make_town",
    "mcp",
    "open_results",
    "physics",
    "run",
    "validate",
    "worksheet",
]


def __getattr__(name: str) -> Any:
    if name == "physics":
        return import_module("citywind.physics")
    if name not in _MODULES:
        raise AttributeError(f"module 'citywind' has no attribute '{name}'")
    return getattr(import_module(f"citywind.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
