"""Assessed sites as a layer of points, labelled with their verdict and their wind."""

from typing import Any

from qgis import core

_FIELDS = {
    "verdict": "string",
    "verdict_reason": "string",
    "wind_speed": "double",
    "hub_height": "double",
    "net_energy": "double",
    "net_present_value": "double",
}


def _labelling() -> core.QgsVectorLayerSimpleLabeling:
    halo = core.QgsTextBufferSettings()
    halo.setEnabled(True)
    text = core.QgsTextFormat()
    text.setBuffer(halo)
    settings = core.QgsPalLayerSettings()
    settings.fieldName = """"verdict" || ', ' || format_number("wind_speed", 2) || ' m/s'"""
    settings.isExpression = True
    settings.dist = 2.5
    settings.setFormat(text)
    return core.QgsVectorLayerSimpleLabeling(settings)


def site_layer(sites: list[dict[str, Any]], name: str) -> core.QgsVectorLayer:
    """Each site is its values, as the command wrote them."""
    fields = "".join(f"&field={field}:{kind}" for field, kind in _FIELDS.items())
    layer = core.QgsVectorLayer(f"Point?crs=EPSG:4326{fields}", name, "memory")
    for site in sites:
        if site.get("longitude") not in (None, ""):
            feature = core.QgsFeature(layer.fields())
            feature.setGeometry(
                core.QgsGeometry.fromPointXY(core.QgsPointXY(float(site["longitude"]), float(site["latitude"])))
            )
            feature.setAttributes([site.get(field) or None for field in _FIELDS])
            layer.dataProvider().addFeature(feature)
    layer.renderer().setSymbol(core.QgsMarkerSymbol.createSimple({"name": "star", "color": "#d55e00", "size": "5"}))
    layer.setLabeling(_labelling())
    layer.setLabelsEnabled(True)
    return layer
