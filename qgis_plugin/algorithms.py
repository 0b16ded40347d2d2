"""The four algorithms. Each has its command's settings, runs it, and loads what it wrote."""

import csv
import json
from pathlib import Path
from typing import Any, ClassVar

from qgis import core

from .command import HOW_TO_INSTALL, find_command, run_command
from .parameters import Setting, Values, parameter_for
from .site_layer import site_layer

_LONLAT = "EPSG:4326"


class _Command(core.QgsProcessingAlgorithm):
    command: ClassVar[str]
    title: ClassVar[str]
    about: ClassVar[str]
    page: ClassVar[str | None] = None  # the file to open in a browser
    layers: ClassVar[dict[str, str]] = {}  # those to load if they were written, from the bottom up, with their names
    needs_out: ClassVar[bool] = True
    progress: ClassVar[tuple[str, ...]] = ("--progress=json",)

    def __init__(self, settings: list[Setting]) -> None:
        super().__init__()
        self.settings = settings

    def createInstance(self) -> "_Command":
        return type(self)(self.settings)

    def name(self) -> str:
        return self.command

    def displayName(self) -> str:
        return self.title

    def shortHelpString(self) -> str:
        return self.about if find_command() else f"{self.about}\n\n{HOW_TO_INSTALL}"

    def argument(self) -> core.QgsProcessingParameterDefinition:
        """The parameter for what comes before the flags."""
        raise NotImplementedError

    def crs_of(self, argument: str) -> core.QgsCoordinateReferenceSystem:
        """The CRS in which the command takes a point."""
        return core.QgsCoordinateReferenceSystem()

    def initAlgorithm(self, _configuration: Any = None) -> None:
        self.addParameter(self.argument())
        for setting in self.settings:
            self.addParameter(parameter_for(setting, self.needs_out and setting["name"] == "out"))
        if self.page:
            self.addOutput(core.QgsProcessingOutputHtml("PAGE", "The page to read or print"))

    def processAlgorithm(self, parameters: dict, context: Any, feedback: Any) -> dict[str, str]:
        argument = self.parameterAsString(parameters, self.argument().name(), context)
        in_degrees = self.parameterDefinition("LONLAT") and self.parameterAsBool(parameters, "LONLAT", context)
        crs = core.QgsCoordinateReferenceSystem(_LONLAT) if in_degrees else self.crs_of(argument)
        flags = Values(self, parameters, context, feedback).flags(self.settings, crs)
        written = [flag if value is None else f"{flag}={value}" for flag, value in flags.items()]
        if not run_command([self.command, *written, *self.progress, *(["--", argument] if argument else [])], feedback):
            return {}
        if not flags.get("--out"):
            return {}
        folder = Path(flags["--out"])
        for place, layer in enumerate(layer for layer in self.layers_in(folder) if layer.isValid()):
            details = core.QgsProcessingContext.LayerDetails(layer.name(), context.project(), layer.name())
            details.forceName = True
            details.layerSortKey = place
            context.temporaryLayerStore().addMapLayer(layer)
            context.addLayerToLoadOnCompletion(layer.id(), details)
        has_page = self.page and (folder / self.page).exists()
        return {"OUT": str(folder)} | ({"PAGE": str(folder / self.page)} if has_page else {})

    def layers_in(self, folder: Path) -> list[core.QgsMapLayer]:
        """Those to load, from the bottom up. Each file carries its own style, which QGIS finds."""
        written = {
            str(folder / source): name
            for source, name in self.layers.items()
            if (folder / source.split("|")[0]).exists()
        }
        return [
            core.QgsRasterLayer(source, name) if source.endswith(".tif") else core.QgsVectorLayer(source, name, "ogr")
            for source, name in written.items()
        ]


class Download(_Command):
    command = "download"
    title = "1. Download a town"
    about = (
        "Fetches open data for a town: its buildings, its LiDAR where there is any, and its wind. Give the city.toml "
        "that it writes to 'Map a city'."
    )
    layers: ClassVar = {"buildings.parquet": "Downloaded buildings", "boundary.geojson": "Downloaded area"}

    def argument(self) -> core.QgsProcessingParameterDefinition:
        return core.QgsProcessingParameterString("PLACE", "Town (such as Leeds, GB)", optional=True)


class Run(_Command):
    command = "run"
    title = "2. Map a city"
    about = (
        "Maps the wind over every roof, and gives each a verdict. Give a city.toml, or else the surface, the terrain, "
        "the footprints and the wind. The wind is a mean in m/s, or the path of a weather record."
    )
    page = "report.html"
    layers: ClassVar = {
        "roofs/wind_speed_on_mast.tif": "Wind on each roof's mast (m/s)",
        "buildings.gpkg|layername=buildings": "Buildings",
        "buildings.gpkg|layername=areas": "Areas",
        "buildings.gpkg|layername=turbines": "Turbine sites",
    }

    def argument(self) -> core.QgsProcessingParameterDefinition:
        label = "Settings file (a city.toml, which the values below override)"
        return core.QgsProcessingParameterFile("SETTINGS_FILE", label, extension="toml", optional=True)


class _AtASite(_Command):
    page = "sheet.html"
    needs_out = False

    def layers_in(self, folder: Path) -> list[core.QgsMapLayer]:
        if (folder / "sites.csv").exists():
            sites = list(csv.DictReader((folder / "sites.csv").read_text(encoding="utf-8-sig").splitlines()))
        else:
            sites = [json.loads((folder / "summary.json").read_text(encoding="utf-8"))]
        return [site_layer(sites, f"Verdict by citywind {self.command}")]

    def argument(self) -> core.QgsProcessingParameterDefinition:
        folder = core.QgsProcessingParameterFile.Folder
        return core.QgsProcessingParameterFile("RESULTS", "Results (the output folder of 'Map a city')", folder)

    def crs_of(self, argument: str) -> core.QgsCoordinateReferenceSystem:
        try:
            summary = json.loads((Path(argument) / "summary.json").read_text(encoding="utf-8"))
            return core.QgsCoordinateReferenceSystem(summary["model"]["cells"]["crs"])
        except (OSError, ValueError, KeyError):  # the command says what is wrong with the folder
            return core.QgsCoordinateReferenceSystem()


class Site(_AtASite):
    command = "site"
    title = "3. Assess a site"
    about = "Gives the verdict on a place that you pick on the map, or on a building by its id, with a sheet to print."
    progress = ()


class Simulate(_AtASite):
    command = "simulate"
    title = "4. Simulate a site"
    about = "Simulates the wind around one site, to check it before you measure. It takes up to 20 minutes."
