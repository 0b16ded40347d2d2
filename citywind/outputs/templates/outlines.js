"use strict";
// Outlines on the map: sites in the colour of their verdict, open ground, excluded zones and named areas.
const MOST_NAMED = 60; // areas
const SMALLEST_SITE = [7, 5, 1.5]; // pixels, by verdict, so that a good site shows from far off
const STYLES = {
  other: { label: "no estimate", stroke: "#aab2bb", fill: "#ffffff" },
  ground: { label: "open ground", stroke: "#2e7d32", dashes: [5, 3], width: 1.5 },
  excluded: { label: "excluded", stroke: "#b00020", fill: "#b0002026", width: 1.2 },
  area: { label: "area", stroke: "#5e4fa2", width: 1.5 },
};
const grounds = order.filter((index) => roofs.mount?.[index] === "ground");
const boxes = new WeakMap();

function boxAround(shape) {
  if (!boxes.has(shape)) boxes.set(shape, L.latLngBounds(ringsOf(shape).flat()));
  return boxes.get(shape);
}

function paint(pen, shape, { stroke, fill, dashes = [], width = 1 }) {
  if (!shape.length || !boxAround(shape).intersects(pen.view)) return;
  const path = new Path2D();
  for (const ring of ringsOf(shape)) {
    ring.forEach((corner, at) => path[at ? "lineTo" : "moveTo"](...pen.pixelOf(corner)));
    path.closePath();
  }
  pen.draw(path, stroke, fill, dashes, width);
}

function paintVerdicts(pen) {
  for (const shape of others.shapes) paint(pen, shape, STYLES.other);
  for (const index of [...order].reverse()) {
    const [, fill] = data.verdicts[verdictOf(index)];
    const isGround = roofs.mount?.[index] === "ground";
    paint(pen, roofs.shapes[index], { fill: isGround ? `${fill}55` : fill });
    const radius = isGround ? 5 : SMALLEST_SITE[verdictOf(index)] / 2;
    if ((isGround || pen.scale < 0.5) && pen.view.contains(positionOf(index))) {
      const dot = new Path2D();
      dot.arc(...pen.pixelOf([positionOf(index).lat, positionOf(index).lng]), radius, 0, 2 * Math.PI);
      pen.draw(dot, radius > 2 && "#ffffff", fill, [], 0.7);
    }
  }
}

function penFor(canvas, { x, y, z }) {
  const context = canvas.getContext("2d");
  const corner = L.point(x, y).multiplyBy(canvas.width);
  const scale = 2 ** z;
  return {
    scale,
    view: L.latLngBounds(map.unproject(corner, z), map.unproject(corner.add([canvas.width, canvas.height]), z)).pad(0.03),
    pixelOf: ([north, east]) => [east * scale - corner.x, -north * scale - corner.y],
    draw(path, stroke, fill, dashes, width) {
      Object.assign(context, { fillStyle: fill, strokeStyle: stroke, lineWidth: width });
      context.setLineDash(dashes);
      if (fill) context.fill(path, "evenodd");
      if (stroke) context.stroke(path);
    },
  };
}

const OutlineLayer = L.GridLayer.extend({
  createTile(place) {
    const canvas = create("canvas", { width: 512, height: 512 });
    const pen = penFor(canvas, place);
    if (showsVerdicts()) paintVerdicts(pen);
    for (const shape of data.excluded) paint(pen, shape, STYLES.excluded);
    for (const index of grounds) paint(pen, roofs.shapes[index], STYLES.ground);
    for (const shape of data.areas) paint(pen, shape, STYLES.area);
    return canvas;
  },
});

function drawKeys() {
  const verdicts = showsVerdicts() ? data.verdicts.map(([label, fill]) => ({ label, fill, stroke: fill })) : [];
  const present = { other: showsVerdicts() && others.id, ground: grounds, excluded: data.excluded, area: data.areas };
  const styles = [...verdicts, ...Object.keys(present).filter((name) => present[name].length).map((name) => STYLES[name])];
  element("keys").replaceChildren(...styles.map(({ label, stroke, fill = "none", dashes }) => {
    const key = create("span", { textContent: label });
    key.prepend(create("i", { style: `color: ${stroke}; background: ${fill}; border-style: ${dashes ? "dashed" : "solid"}` }));
    return key;
  }));
}

map.createPane("outlines");
const outlines = new OutlineLayer({ pane: "outlines", tileSize: 512, minZoom: -13, maxZoom: 3 }).addTo(map);
map.on("layerchosen judged", () => {
  outlines.remove().addTo(map);
  drawKeys();
});
data.areas.forEach((shape, index) => {
  if (!shape.length || data.areas.length > MOST_NAMED) return;
  const name = create("span", { textContent: data.area_names[index] });
  const style = { permanent: true, direction: "center", className: "area-name", pane: "shadowPane" };
  L.tooltip(style).setLatLng(boxAround(shape).getCenter()).setContent(name).addTo(map);
});
