"""From the command's description of a setting to a Processing parameter, and from its value back to a flag."""

from pathlib import Path
from typing import Any

from qgis import core

Setting = dict[str, Any]
_Layers = core.QgsProcessing
_LONGEST_LABEL = 75  # characters
_ACRONYMS = {"dsm": "DSM", "dtm": "DTM", "crs": "CRS", "id": "ID", "lidar": "LiDAR", "out": "output folder"}


def _label(setting: Setting) -> str:
    """The setting's name, and as much of its first sentence as fits."""
    name = " ".join(_ACRONYMS.get(word, word) for word in setting["name"].split("_"))
    meaning = setting["help"].split(". ")[0].removesuffix(".")
    while len(meaning) > _LONGEST_LABEL and max(cut := (meaning.rfind(": "), meaning.rfind(", "))) > 0:
        meaning = meaning[: max(cut)]
    return f"{name[0].upper()}{name[1:]} ({meaning[0].lower()}{meaning[1:]})"


def parameter_for(setting: Setting, is_needed: bool) -> core.QgsProcessingParameterDefinition:
    """It may be left empty, so that the command's own default counts, unless it is a folder that `is_needed`."""
    named = setting["name"].upper(), _label(setting)
    number = core.QgsProcessingParameterNumber
    makers = {
        "rasters": lambda: core.QgsProcessingParameterRasterLayer(*named, optional=True),
        "polygons": lambda: core.QgsProcessingParameterFeatureSource(
            *named, [_Layers.SourceType.TypeVectorAnyGeometry], optional=True
        ),
        "path": lambda: core.QgsProcessingParameterFile(*named, optional=True),
        "new file": lambda: core.QgsProcessingParameterFileDestination(
            *named, "CSV (*.csv)", optional=True, createByDefault=False
        ),
        "folder": lambda: core.QgsProcessingParameterFolderDestination(
            *named, optional=not is_needed, createByDefault=setting["is_common"]
        ),
        "point": lambda: core.QgsProcessingParameterPoint(
            named[0], "The place (press … to pick it on the map)", optional=True
        ),
        "choice": lambda: core.QgsProcessingParameterEnum(
            *named, setting["choices"], optional=True, usesStaticStrings=True
        ),
        "switch": lambda: core.QgsProcessingParameterBoolean(*named, False),
        "whole number": lambda: number(*named, number.Integer, optional=True),
        "number": lambda: number(*named, number.Double, optional=True),
    }
    parameter = makers.get(setting["kind"], lambda: core.QgsProcessingParameterString(*named, optional=True))()
    parameter.setHelp(setting["help"])
    if not setting["is_common"]:
        parameter.setFlags(parameter.flags() | core.QgsProcessingParameterDefinition.FlagAdvanced)
    return parameter


def _is_given(value: Any) -> bool:
    return value is not None and value != "" and value != core.NULL


class Values:
    """The values of one run of an algorithm, as the command takes them."""

    def __init__(self, algorithm: core.QgsProcessingAlgorithm, parameters: dict, context: Any, feedback: Any) -> None:
        self.algorithm = algorithm
        self.parameters = parameters
        self.context = context
        self.feedback = feedback

    def _raster(self, name: str) -> str:
        """A layer's file. A folder, a pattern or a zip of tiles is passed on as it is."""
        given = self.parameters[name]
        layer = self.context.getMapLayer(given) if isinstance(given, str) else None
        if isinstance(given, str) and (Path(given).exists() or "*" in given) and not layer:
            return given
        layer = self.algorithm.parameterAsRasterLayer(self.parameters, name, self.context)
        if not layer or layer.providerType() != "gdal":
            raise core.QgsProcessingException(f"{name} must be a raster file. Export the layer as a GeoTIFF first.")
        return layer.source()

    def _features(self, name: str) -> str:
        """A layer's file. Selected features, filters, edits and layers in memory go by way of a GeoPackage."""
        given = self.parameters[name]
        if isinstance(given, str) and Path(given).exists() and not self.context.getMapLayer(given):
            return given
        layer = self.algorithm.parameterAsVectorLayer(self.parameters, name, self.context)
        if layer and (layer.isModified() or layer.subsetString()):
            formats = []
        else:
            formats = ["gpkg", "shp", "geojson", "fgb", "parquet", "gml"]
        path, table = self.algorithm.parameterAsCompatibleSourceLayerPathAndLayerName(
            self.parameters, name, self.context, formats, "gpkg", self.feedback
        )
        if not path:
            raise core.QgsProcessingException(f"The layer for {name} cannot be read.")
        return f"{path}#{table}" if table and path.lower().endswith(".gpkg") else path

    def _place(self, name: str, crs: core.QgsCoordinateReferenceSystem) -> str:
        point = self.algorithm.parameterAsPoint(self.parameters, name, self.context, crs)
        return f"{point.x():.10g},{point.y():.10g}"

    def text(self, setting: Setting, crs: core.QgsCoordinateReferenceSystem) -> str:
        """What follows the setting's flag. A point is put in `crs`."""
        name = setting["name"].upper()
        asked = self.parameters, name, self.context
        readers = {
            "rasters": lambda: self._raster(name),
            "polygons": lambda: self._features(name),
            "point": lambda: self._place(name, crs),
            "folder": lambda: self.algorithm.parameterAsFileOutput(*asked),
            "new file": lambda: self.algorithm.parameterAsFileOutput(*asked),
            "whole number": lambda: str(self.algorithm.parameterAsInt(*asked)),
            "number": lambda: f"{self.algorithm.parameterAsDouble(*asked):.12g}",
        }
        return readers.get(setting["kind"], lambda: self.algorithm.parameterAsString(*asked))()

    def flags(self, settings: list[Setting], crs: core.QgsCoordinateReferenceSystem) -> dict[str, str | None]:
        """The flag of each setting that was given, with its value. A switch has None."""
        flags = {}
        for setting in settings:
            name = setting["name"].upper()
            if setting["kind"] == "switch":
                flags |= (
                    {setting["flag"]: None}
                    if self.algorithm.parameterAsBool(self.parameters, name, self.context)
                    else {}
                )
            elif _is_given(self.parameters.get(name)):
                flags[setting["flag"]] = self.text(setting, crs)
        return flags
