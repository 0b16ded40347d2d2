"use strict";
// The map works in metres east and north of the grid's north-west corner, so it needs no projection.
const element = (id) => document.getElementById(id);
const data = JSON.parse(element("data").textContent);
const extent = L.latLngBounds([-data.rows * data.cell, 0], [0, data.cols * data.cell]);
const map = L.map("map", { crs: L.CRS.Simple, minZoom: -13, maxZoom: 3, zoomSnap: 0.25, attributionControl: false });
map.fitBounds(extent);
L.control.scale({ imperial: false }).addTo(map);
map.createPane("cells");
const cells = L.imageOverlay("data:,", extent, { className: "cells", pane: "cells" });
const readout = L.DomUtil.create("div", "readout");
Object.assign(L.control({ position: "topright" }), { onAdd: () => readout }).addTo(map);

const create = (tag, properties) => Object.assign(document.createElement(tag), properties);
const boundsOf = ([west, south, east, north]) => L.latLngBounds([south - data.north, west - data.west], [north - data.north, east - data.west]);
map.createPane("relief");
L.imageOverlay(data.relief.url, boundsOf(data.relief.bounds), { pane: "relief", className: "relief" }).addTo(map);

const showsRoofs = () => element("layer").value === "roofs";
const showsVerdicts = () => element("layer").value === "verdicts";
const showsCells = () => !showsRoofs() && !showsVerdicts();
const chosenLayer = () => data.layers[element("layer").value];
const chosenBand = () => (chosenLayer().bands > 1 ? element("sector").selectedIndex : 0);
const withUnit = (value, layer) => `${Number(value.toPrecision(3))} ${layer.unit}`.trim();

function valueAt(layer, band, cell) {
  layer.decoded ??= new Uint16Array(Uint8Array.from(atob(layer.levels), (letter) => letter.charCodeAt(0)).buffer);
  const level = layer.decoded[band * data.rows * data.cols + cell];
  return level ? layer.low + (level - 1) * layer.step : null;
}

function colourAt(stops, share) {
  const position = Math.min(Math.max(share, 0), 0.9999) * (stops.length - 1);
  const below = Math.floor(position);
  return stops[below].map((channel, index) => channel + (stops[below + 1][index] - channel) * (position - below));
}

// They keep clear of the ends, whose labels are long.
function roundValuesBetween(low, high) {
  const power = 10 ** Math.floor(Math.log10((high - low) / 6));
  const step = [1, 2, 5, 10].map((multiple) => multiple * power).find((size) => size >= (high - low) / 6);
  const values = Array.from({ length: 7 }, (_, count) => (Math.ceil(low / step) + count) * step);
  return values.filter((value) => Math.min(value - low, high - value) > 0.24 * (high - low));
}

function drawLegend(title, [low, high], background) {
  element("legend-title").textContent = title;
  element("ramp").style.background = `linear-gradient(to right, ${background})`;
  const ticks = [low, ...roundValuesBetween(low, high), high].map((value) => {
    const ending = value === high ? " or more" : value === low && low !== 0 ? " or less" : "";
    const tick = create("span", { textContent: Number(value.toPrecision(6)) + ending });
    tick.style.left = `${(100 * (value - low)) / (high - low)}%`;
    return tick;
  });
  element("ticks").replaceChildren(...ticks);
}

function drawCells() {
  const layer = chosenLayer();
  const band = chosenBand();
  const [low, high] = layer.limits[band ? 1 : 0];
  const stops = layer.colours.map((hex) => [1, 3, 5].map((start) => parseInt(hex.slice(start, start + 2), 16)));
  const image = new ImageData(data.cols, data.rows);
  for (let cell = 0; cell < data.rows * data.cols; cell++) {
    const value = valueAt(layer, band, cell);
    if (value !== null) image.data.set([...colourAt(stops, (value - low) / (high - low)), 255], 4 * cell);
  }
  const canvas = create("canvas", { width: data.cols, height: data.rows });
  canvas.getContext("2d").putImageData(image, 0, 0);
  cells.setUrl(canvas.toDataURL()).setOpacity(element("show-streets").checked ? 0.5 : 1).addTo(map);
  drawLegend(layer.label + (band ? `, from ${element("sector").value}` : ""), [low, high], layer.colours);
}

function drawLayer() {
  readout.replaceChildren();
  element("sector-choice").hidden = !showsCells() || chosenLayer().bands === 1;
  element("map").classList.toggle("of-cells", showsCells());
  element("map").classList.toggle("of-verdicts", showsVerdicts());
  for (const id of ["legend-title", "ramp", "ticks"]) element(id).hidden = showsVerdicts();
  map.fire("layerchosen");
  if (showsCells()) return drawCells();
  const { colours, limits } = data.pictures;
  const steps = colours.map((rgb, at) => `rgb(${rgb}) ${(100 * at) / colours.length}% ${(100 * (at + 1)) / colours.length}%`);
  cells.remove();
  drawLegend(data.roofs_title, limits, steps);
}

function showValue({ latlng }) {
  if (!showsCells()) return readout.replaceChildren();
  const [row, col] = [Math.floor(-latlng.lat / data.cell), Math.floor(latlng.lng / data.cell)];
  const isInside = row >= 0 && row < data.rows && col >= 0 && col < data.cols;
  const value = isInside ? valueAt(chosenLayer(), chosenBand(), row * data.cols + col) : null;
  const place = `x ${Math.round(data.west + latlng.lng)}, y ${Math.round(data.north + latlng.lat)}`;
  readout.textContent = value === null ? "" : `${withUnit(value, chosenLayer())} at ${place}`;
}

// A browser may restore the menus after Back, and only once the scripts have run.
addEventListener("pageshow", () => setTimeout(drawLayer));
addEventListener("DOMContentLoaded", drawLayer);
new ResizeObserver(() => map.invalidateSize({ animate: false })).observe(element("map"));
for (const control of document.querySelectorAll(".controls select, .controls input")) control.addEventListener("change", drawLayer);
map.on("mousemove click", showValue);
matchMedia("print").addEventListener("change", () => map.invalidateSize().fitBounds(extent, { animate: false }));
addEventListener("beforeprint", () => document.querySelectorAll("details").forEach((folded) => (folded.open = true)));
