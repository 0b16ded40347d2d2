<qgis version="3.22.0" styleCategories="Symbology">
  <pipe>
{% if limits %}
    <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="{{ limits[0] }}" classificationMax="{{ limits[1] }}">
      <rastershader>
        <colorrampshader colorRampType="INTERPOLATED" classificationMode="2" clip="0" minimumValue="{{ limits[0] }}" maximumValue="{{ limits[1] }}">
{% for value, label, colour in items %}
          <item value="{{ value }}" label="{{ label }}" color="{{ colour }}" alpha="255"/>
{% endfor %}
          <rampLegendSettings useContinuousLegend="0"/>
        </colorrampshader>
      </rastershader>
    </rasterrenderer>
{% else %}
    <rasterrenderer type="paletted" band="1" opacity="1" alphaBand="-1">
      <colorPalette>
{% for value, label, colour in items %}
        <paletteEntry value="{{ value }}" label="{{ label }}" color="{{ colour }}" alpha="255"/>
{% endfor %}
      </colorPalette>
    </rasterrenderer>
{% endif %}
  </pipe>
</qgis>
