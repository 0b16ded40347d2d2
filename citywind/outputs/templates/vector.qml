<qgis version="3.22.0" styleCategories="Symbology|Fields|Labeling" labelsEnabled="{{ 1 if label else 0 }}">
  <renderer-v2 type="RuleRenderer" symbollevels="1">
    <rules key="root">
{% for rule in rules %}
      <rule key="rule{{ loop.index0 }}" symbol="{{ loop.index0 }}" label="{{ rule.label }}" filter="{{ rule.filter }}"{% if rule.scale %} scalemaxdenom="{{ rule.scale }}"{% endif %}/>
{% endfor %}
    </rules>
    <symbols>
{% for rule in rules %}
      <symbol name="{{ loop.index0 }}" type="{{ 'marker' if rule.size else 'fill' }}" alpha="1">
        <layer class="{{ 'SimpleMarker' if rule.size else 'SimpleFill' }}" enabled="1" pass="{{ loop.revindex0 }}">
          <Option type="Map">
            <Option name="color" type="QString" value="{{ rule.colour }}"/>
            <Option name="outline_color" type="QString" value="{{ rule.outline }}"/>
            <Option name="outline_width" type="QString" value="{{ 0 if rule.outline == rule.colour else 0.3 if rule.size else 0.15 }}"/>
{% if rule.size %}
            <Option name="name" type="QString" value="circle"/>
            <Option name="size" type="QString" value="{{ rule.size }}"/>
{% endif %}
          </Option>
        </layer>
      </symbol>
{% endfor %}
    </symbols>
  </renderer-v2>
{% if label %}
  <labeling type="rule-based">
    <rules key="labels">
      <rule key="ranks" filter="{{ label.filter }}">
        <settings>
          <text-style fieldName="{{ label.text }}" isExpression="1" fontSize="10" fontWeight="75" namedStyle="Bold" textColor="{{ label.colour }}" textOpacity="1">
            <text-buffer bufferDraw="1" bufferSize="0.9" bufferSizeUnits="MM" bufferColor="255,255,255,255" bufferOpacity="1"/>
          </text-style>
          <placement placement="0" dist="1.5" distUnits="MM" priority="10" overlapHandling="AllowOverlapIfRequired"/>
          <rendering drawLabels="1" displayAll="1" obstacle="0"/>
        </settings>
      </rule>
    </rules>
  </labeling>
{% endif %}
  <aliases>
{% for field, name in aliases.items() %}
    <alias field="{{ field }}" name="{{ name }}" index="{{ loop.index }}"/>
{% endfor %}
  </aliases>
</qgis>
