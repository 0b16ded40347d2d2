"""Write docs/reference.md from the tables that the program itself reads."""

from pathlib import Path

from citywind.assessment.columns import COLUMNS
from citywind.maps.flags import FLAG_MEANINGS
from citywind.messages import flag
from citywind.outputs.variables import MAPS, Variable, describe
from citywind.settings.compare import CompareOptions
from citywind.settings.download import DownloadOptions
from citywind.settings.gusts import GustOptions
from citywind.settings.landuse import LandUseOptions
from citywind.settings.mcp import McpOptions
from citywind.settings.model import about, explanation, in_groups
from citywind.settings.run import Settings
from citywind.settings.site import SimulateOptions, SiteOptions
from citywind.settings.validate import ValidateOptions
from citywind.settings.worksheet import WorksheetOptions

PAGE = Path(__file__).parent.parent / "reference.md"
MODELS = {
    "download": DownloadOptions,
    "run and check": Settings,
    "site": SiteOptions,
    "simulate": SimulateOptions,
    "compare": CompareOptions,
    "validate": ValidateOptions,
    "gusts": GustOptions,
    "landuse": LandUseOptions,
    "worksheet": WorksheetOptions,
    "mcp": McpOptions,
}


def table(header: list[str], rows: list[list[str]]) -> str:
    return "\n".join(f"| {' | '.join(cells)} |" for cells in [header, ["---"] * len(header), *rows])


def variable_row(name: str, variable: Variable) -> list[str]:
    return [f"`{name.format('N')}`", variable.long_name.format("N"), variable.symbol]


def page() -> str:
    parts = [
        "# Settings and outputs",
        "<!-- Written by docs/scripts/reference.py. -->",
        "A flag such as `--hub-height` is `hub_height` in Python and in a `city.toml`.",
    ]
    for title, model in MODELS.items():
        rows = [[about(model, name)["group"], f"`{flag(name)}`", explanation(model, name)] for name in in_groups(model)]
        parts += [f"## Settings of {title}", table(["about", "flag", "meaning"], rows)]
    maps = [[*variable_row(name, variable), "yes" * variable.directional] for name, variable in MAPS.items()]
    parts += ["## Maps", "N is each of the response times.", table(["name", "meaning", "unit", "in `sectors/`"], maps)]
    flags = [[str(int(bit)), str(bit.name).lower(), meaning] for bit, meaning in FLAG_MEANINGS.items()]
    parts += [
        "## Flags",
        "`maps/flags.tif` has a bit if any sector with wind has it.",
        table(["bit", "name", "meaning"], flags),
    ]
    columns = [
        variable_row(name, describe(name.format(10))._replace(long_name=column.long_name))
        for name, column in COLUMNS.items()
    ]
    parts += ["## Columns of buildings and turbines", "N is 10, and the turbine's `--response-time`."]
    return "\n\n".join([*parts, table(["name", "meaning", "unit"], columns)]) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
