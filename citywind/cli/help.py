"""A command's help: its flags in groups, with true placeholders, and an example."""

from typing import Any

from typer.core import TyperCommand

_EXAMPLES = {
    "demo": "citywind demo --out my-demo",
    "download": 'citywind download "Leeds, GB" --out leeds',
    "run": "citywind run --dsm dsm/ --dtm dtm/ --footprints buildings.gpkg --wind 4.9 --out my-city",
    "check": "citywind check --dsm dsm/ --dtm dtm/ --wind airport.csv",
    "site": "citywind site my-city --building 12,57 --turbine-cost 9000 --energy-price 0.25 --out ours",
    "simulate": "citywind simulate my-city --building 12 --out roof-12",
    "turbines": "citywind turbines --json",
    "compare": "citywind compare my-city with-tower --out changes",
    "validate": "citywind validate my-city masts.csv",
    "gusts": "citywind gusts sonic.dat --out gusts",
    "landuse": "citywind landuse --wind 5 --fractions suburban=0.7,grass=0.3",
    "worksheet": "citywind worksheet --wind 2.9 --height 15 --mean-height 9",
    "mcp": "citywind mcp mast.csv airport.csv --out long-term.csv",
    "qgis-plugin": "citywind qgis-plugin --out citywind.zip",
}
_COMMON_TITLE = "The common settings"


class PlainCommand(TyperCommand):
    """A command with our own help. Typer's shows Python's types, which mean nothing to a user of the command."""

    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        arguments = [parameter for parameter in self.params if parameter.param_type_name == "argument"]
        return [
            *(str(argument.metavar) if argument.required else f"[{argument.metavar}]" for argument in arguments),
            "[OPTIONS]",
        ]

    def format_help(self, ctx: Any, formatter: Any) -> None:
        from citywind.cli.description import COMMON_SETTINGS

        self.format_usage(ctx, formatter)
        formatter.write(f"\n{self.help}\n")
        common = COMMON_SETTINGS.get("run" if self.name == "check" else str(self.name), ())
        groups: dict[str, list[tuple[str, str]]] = {}
        parameter: Any
        for parameter in self.get_params(ctx):
            is_argument = parameter.param_type_name == "argument"
            names = [] if is_argument else [", ".join(parameter.opts)]
            title = "Arguments" if is_argument else parameter.rich_help_panel or "Options"
            title = _COMMON_TITLE if parameter.name in common else title
            groups.setdefault(title, []).append(
                (" ".join(filter(None, [*names, parameter.metavar])), parameter.help or "")
            )
        for title, rows in sorted(groups.items(), key=lambda group: group[0] not in ("Arguments", _COMMON_TITLE)):
            with formatter.section(title):
                formatter.write_dl(rows)
        formatter.write(f"\nExample:\n  {_EXAMPLES[str(self.name)]}\n")
