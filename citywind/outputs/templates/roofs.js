"use strict";
// The roofs on the map: their wind by pixel, the markers of the best, and the popup of the one that is chosen.
const MOST_MARKED = 20;
const MARKER = 26; // pixels that a marker takes, with its gap
const POPUP = 250; // pixels that are kept free above a chosen roof
let opened = null; // the list, the index and the popup of the chosen site

function goTo(position, content) {
  element("map").scrollIntoView({ block: "nearest" });
  map.setView(position, Math.max(map.getZoom(), 0), { animate: false }).openPopup(content, position, { maxWidth: 270 });
}

const contentOf = (list, index) => (list === roofs ? describeSite(index) : describeOther(index));

function openSite(list, index, mayZoomIn) {
  const rings = ringsOf(list.shapes[index]);
  if (!rings.length) return goTo(map.getCenter(), contentOf(list, index));
  const outline = L.polygon(rings, { color: "#d55e00", weight: 2, fill: false, interactive: false, className: "chosen" });
  const chosen = L.layerGroup([outline]);
  const dot = { radius: 5, color: "#fff", weight: 2, fillColor: "#d55e00", fillOpacity: 1, interactive: false };
  if (list === roofs) chosen.addLayer(L.circleMarker(positionOf(index), dot));
  // The popup stands on the building's northernmost corner, so that it points at it and covers none of it.
  const anchor = L.latLng(rings.flat().reduce((highest, corner) => (corner[0] > highest[0] ? corner : highest)));
  const view = { paddingTopLeft: [10, POPUP], paddingBottomRight: [10, 20], maxZoom: mayZoomIn ? 1 : map.getZoom(), animate: false };
  map.closePopup();
  if (mayZoomIn || map.latLngToContainerPoint(anchor).y < POPUP) map.fitBounds(outline.getBounds(), view);
  const popup = L.popup({ maxWidth: 270, offset: [0, 0] }).setLatLng(anchor).setContent(contentOf(list, index));
  popup.on("remove", () => chosen.remove()).openOn(map);
  chosen.addTo(map);
  opened = { list, index, popup };
}

function goToSite(list, index) {
  element("map").scrollIntoView({ block: "nearest" });
  openSite(list, index, true);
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
  map.on("layerchosen", drawInView);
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
  const marks = Array.from({ length: count }, (_, place) => {
    const icon = L.divIcon({ className: "best", html: String(place + 1), iconSize: [24, 24] });
    const marker = L.marker(positionOf(place), { icon, title: `Rank ${place + 1}` }).addTo(map);
    const open = () => openSite(roofs, order[place]);
    marker.on("click", open).on("keypress", ({ originalEvent }) => originalEvent.key === "Enter" && open());
    return [marker, L.polyline([], { color: "#b34700", weight: 1.5, interactive: false }).addTo(map)];
  });
  // Each marker stands beside its roof, on a line, and gives way to the better ones.
  function spread() {
    const taken = [];
    marks.forEach(([marker, line], place) => {
      taken.push(freePlace(map.project(positionOf(order[place])), taken));
      marker.setLatLng(map.unproject(taken.at(-1)));
      line.setLatLngs([positionOf(order[place]), marker.getLatLng()]);
    });
  }
  map.on("zoomend judged", spread);
  spread();
}

function openAt(place) {
  const found = siteAt(place);
  if (found) openSite(...found);
}

if (roofs) {
  addPictures(data.pictures);
  addMarkers(Math.min(document.querySelectorAll("[data-roof]").length, MOST_MARKED));
  map.on("click", ({ latlng }) => openAt(latlng));
  map.on("judged", () => opened?.popup.setContent(contentOf(opened.list, opened.index)));
  element("map").addEventListener("keydown", ({ key, target }) => key === "Enter" && target.id === "map" && openAt(map.getCenter()));
  element("best")?.addEventListener("click", (event) => {
    const row = event.target.closest("[data-roof]");
    event.preventDefault();
    if (row) goToSite(roofs, Number(row.dataset.roof));
  });
}
