"""Photograph the plug-in's dialog in a real window of QGIS. Run it from the clone, with citywind on the PATH:

xvfb-run -s "-screen 0 1400x1100x24" qgis --nologo --noversioncheck --code docs/scripts/plugin_picture.py
"""

import os
import sys
from importlib import import_module
from pathlib import Path

import processing
from qgis.PyQt.QtTest import QTest

sys.path.insert(0, str(Path.cwd()))
plugin = import_module("qgis_plugin").classFactory(None)
plugin.initProcessing()
dialog = processing.createAlgorithmDialog("citywind:run")
dialog.resize(960, 900)
dialog.show()
QTest.qWait(1000)
dialog.grab().save("docs/plugin.png")
os._exit(0)  # QGIS would ask whether to save its project
