"""citywind in the Processing Toolbox. QGIS has its own Python, so this runs the command and imports none of it."""

from typing import Any


def classFactory(_interface: Any) -> Any:
    """QGIS calls this to load the plug-in."""
    from .provider import Plugin

    return Plugin()
