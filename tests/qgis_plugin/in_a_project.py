"""Run by QGIS's own Python: uses the installed plug-in on a project's layers, and prints what happened as JSON."""

import json
import sys
from pathlib import Path

from qgis import core

plugins, town, out = map(Path, sys.argv[1:])
application = core.QgsApplication([], True)
application.initQgis()
sys.path[:0] = [str(plugins), str(Path(application.pkgDataPath()) / "python/plugins")]
plugin = __import__("citywind").classFactory(None)
plugin.initProcessing()
project = core.QgsProject.instance()


class Feedback(core.QgsProcessingFeedback):
    def __init__(self, cancel_at):
        super().__init__()
        self.cancel_at = cancel_at
        self.stages = []
        self.warnings = []

    def setProgressText(self, stage):
        self.stages.append(stage)
        if stage == self.cancel_at:
            self.cancel()

    def pushWarning(self, warning):
        self.warnings.append(warning)


def run(name, cancel_at=None, **parameters):
    context = core.QgsProcessingContext()
    context.setProject(project)
    feedback = Feedback(cancel_at)
    application.processingRegistry().createAlgorithmById(f"citywind:{name}").run(parameters, context, feedback)
    layers = [context.temporaryLayerStore().mapLayer(key) for key in context.layersToLoadOnCompletion()]
    loaded = {layer.name(): [layer.renderer().type(), getattr(layer, "featureCount", int)()] for layer in layers}
    return {"stages": feedback.stages, "warnings": feedback.warnings, "loaded": loaded}


footprints = core.QgsVectorLayer(str(town / "footprints.gpkg"), "footprints")
heights = core.QgsRasterLayer(str(town / "heights.tif"), "heights")
ward = core.QgsVectorLayer("Polygon?crs=EPSG:27700&field=name:string", "ward", "memory")
feature = core.QgsFeature(ward.fields())
feature.setGeometry(core.QgsGeometry.fromRect(heights.extent()))
feature.setAttributes(["Quayside"])
ward.dataProvider().addFeature(feature)
project.addMapLayers([footprints, heights, ward])
footprints.selectByIds([1, 3])
selected = core.QgsProcessingFeatureSourceDefinition(footprints.id(), True)
city = {"HEIGHTS": heights.id(), "FOOTPRINTS": selected, "BOUNDARY": ward.id(), "WIND": "5"}
found = {
    "cancelled": run("run", "Measuring tiles", **city, OUT=str(out / "cancelled")),
    "run": run("run", **city, OUT=str(out / "run")),
    "site": run("site", RESULTS=str(out / "run"), BUILDING="a", OUT=str(out / "site")),
}
print(json.dumps(found), flush=True)
