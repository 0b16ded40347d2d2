"use strict";
// The roofs: their wind by pixel, the markers of the best, and the popup of the one that is chosen.
const MOST_MARKED = 20;
const MARKER = 26; // pixels that a marker takes, with its gap
const POPUP = 235; // pixels that are kept free above a chosen roof
const roofs = data.roofs;
const positionOf = (index) => L.latLng(roofs.y[index] - data.north, roofs.x[index] - data.west);
const titleOf = (index) => [roofs.name[index], roofs.address[index]].filter(Boolean).join(", ");
const boundsOf = ([west, south, east, north]) => L.latLngBounds([south - data.north, west - data.west], [north - data.north, east - data.west]);
const ringsOf = (index) =>
  roofs.shapes[index].map((ring) => Array.from({ length: ring.length / 2 }, (_, at) => [ring[2 * at + 1] / 2, ring[2 * at] / 2]));

function isInside({ lat, lng }, index) {
  let crossings = 0;
  for (const ring of ringsOf(index)) {
    ring.forEach(([y, x], at) => {
      const [lastY, lastX] = ring.at(at - 1);
      if (y > lat !== lastY > lat && lng < x + ((lat - y) / (lastY - y)) * (lastX - x)) crossings++;
    });
  }
  return crossings % 2 === 1;
}

function roofAt(place) {
  const away = (index) => map.distance(place, positionOf(index));
  return [...(roofs?.id.keys() ?? [])].find((index) => away(index) < 2 || (away(index) < 800 && isInside(place, index)));
}

function figureText(name, value) {
  if (name.startsWith("chance_")) return value < 0.005 ? "under 1%" : value >= 0.995 ? "over 99%" : `${Math.round(100 * value)}%`;
  const digits = roofs.decimals[name];
  return value.toLocaleString("en", { minimumFractionDigits: digits, maximumFractionDigits: digits });
}

// The sentences, and the rule that chooses among them, are those of money.py.
function moneyOf(index) {
  const valueOf = (name) => roofs[name]?.[index] ?? null;
  const isSaid = ({ needs, sign, unless }) =>
    valueOf(needs) !== null && valueOf(unless) === null && [0, valueOf(needs) < 0 ? -1 : 1].includes(sign);
  const { pattern, columns } = data.in_currency;
  const amount = (name) => (columns.includes(name) ? pattern : "{}").replace("{}", figureText(name, Math.abs(valueOf(name))));
  const filledIn = (_, name) => (name === "life" ? data.life : amount(name));
  return data.money.filter(isSaid).map(({ template }) => template.replace(/{(\w+)}/g, filledIn)).join(" ");
}

function describe(index) {
  const figure = (name) => figureText(name, roofs[name][index]);
  const [longitude, latitude] = toGlobe(roofs.x[index], roofs.y[index]);
  const [verdict, reason, canStand] = data.verdicts[roofs.reason[index]];
  const chance = data.odds.columns[roofs.reason[index]];
  const odds = chance ? data.odds.sentence.replace("{chance}", figure(chance)) : "";
  const lines = [
    ["b", `Rank ${index + 1}: ${roofs.mount?.[index] === "ground" ? "" : "building "}${roofs.id[index]}`],
    ["div", roofs.option?.[index] && `Option: ${roofs.option[index]}`],
    ["div", titleOf(index)],
    ["p", `${verdict}: ${reason}. ${odds}`.trim()],
    ["div", `Wind: ${figure("wind_speed")} m/s (likely ${figure("wind_speed_low")} to ${figure("wind_speed_high")}), at ${figure("hub_height")} m`],
    ["div", canStand ? `Energy: ${figure("net_energy")} kWh a year, after losses` : ""],
    ["div", roofs.cautions[index] && `Caution: ${roofs.cautions[index]}`],
    ["div", moneyOf(index)],
    ["small", `Turbulence ${figure("turbulence_intensity")}% · ${latitude.toFixed(5)}, ${longitude.toFixed(5)}`],
  ];
  const box = document.createElement("div");
  for (const [tag, textContent] of lines) box.append(Object.assign(document.createElement(tag), { textContent }));
  box.querySelector("p").className = verdict.toLowerCase().replace(" ", "-");
  return box;
}

function goTo(position, content) {
  element("map").scrollIntoView({ block: "nearest" });
  map.setView(position, Math.max(map.getZoom(), 0), { animate: false }).openPopup(content, position, { maxWidth: 270 });
}

function openRoof(index, mayZoomIn) {
  const outline = L.polygon(ringsOf(index), { color: "#d55e00", weight: 2, fill: false, interactive: false, className: "chosen" });
  const hub = L.circleMarker(positionOf(index), { radius: 5, color: "#fff", weight: 2, fillColor: "#d55e00", fillOpacity: 1, interactive: false });
  const [bounds, chosen] = [outline.getBounds(), L.layerGroup([outline, hub])];
  // The popup stands on the building's northern edge, so that it covers none of it.
  const anchor = L.latLng(bounds.getNorth(), positionOf(index).lng);
  const view = { paddingTopLeft: [10, POPUP], paddingBottomRight: [10, 20], maxZoom: mayZoomIn ? 1 : map.getZoom(), animate: false };
  map.closePopup();
  if (mayZoomIn || map.latLngToContainerPoint(anchor).y < POPUP) map.fitBounds(bounds, view);
  L.popup({ maxWidth: 270, offset: [0, 0] }).setLatLng(anchor).setContent(describe(index)).on("remove", () => chosen.remove()).openOn(map);
  chosen.addTo(map);
}

function goToRoof(index) {
  element("map").scrollIntoView({ block: "nearest" });
  openRoof(index, true);
}

function addPictures({ overview, overview_pixel, parts }) {
  map.createPane("roofs");
  const overlay = ({ url, bounds }, className) => L.imageOverlay(url, boundsOf(bounds), { pane: "roofs", className });
  overlay(overview, "roofs").addTo(map);
  const sharp = parts.map((part) => overlay(part, "roofs sharp"));
  function drawInView() {
    const isClose = overview_pixel * 2 ** map.getZoom() > 1.2 && showsRoofs();
    for (const part of sharp) isClose && map.getBounds().intersects(part.getBounds()) ? part.addTo(map) : part.remove();
  }
  map.on("moveend", drawInView);
  element("layer").addEventListener("change", drawInView);
  drawInView();
}

function freePlace(spot, taken) {
  for (let ring = 1; ; ring++) {
    for (let step = 0; step < 6 * ring; step++) {
      const angle = (2 * Math.PI * step) / (6 * ring) - Math.PI / 4;
      const place = spot.add(L.point(Math.cos(angle), Math.sin(angle)).multiplyBy(ring * MARKER * 0.8)).round();
      if (taken.every((other) => Math.max(Math.abs(other.x - place.x), Math.abs(other.y - place.y)) >= MARKER)) return place;
    }
  }
}

function addMarkers(count) {
  const marks = Array.from({ length: count }, (_, index) => {
    const icon = L.divIcon({ className: "best", html: String(index + 1), iconSize: [24, 24] });
    const marker = L.marker(positionOf(index), { icon, title: `Rank ${index + 1}` }).addTo(map);
    marker.on("click", () => openRoof(index)).on("keypress", ({ originalEvent }) => originalEvent.key === "Enter" && openRoof(index));
    return [marker, L.polyline([], { color: "#b34700", weight: 1.5, interactive: false }).addTo(map)];
  });
  // Each marker stands beside its roof, on a line, and gives way to the better ones.
  function spread() {
    const taken = [];
    marks.forEach(([marker, line], index) => {
      taken.push(freePlace(map.project(positionOf(index)), taken));
      marker.setLatLng(map.unproject(taken.at(-1)));
      line.setLatLngs([positionOf(index), marker.getLatLng()]);
    });
  }
  map.on("zoomend", spread);
  spread();
}

function openAt(place) {
  const index = roofAt(place);
  if (index !== undefined) openRoof(index);
}

if (roofs) {
  const rows = document.querySelectorAll("[data-roof]");
  addPictures(data.pictures);
  addMarkers(Math.min(rows.length, MOST_MARKED));
  map.on("click", ({ latlng }) => openAt(latlng));
  element("map").addEventListener("keydown", ({ key, target }) => key === "Enter" && target.id === "map" && openAt(map.getCenter()));
  for (const row of rows) {
    row.addEventListener("click", (event) => {
      event.preventDefault();
      goToRoof(Number(row.dataset.roof));
    });
  }
}
