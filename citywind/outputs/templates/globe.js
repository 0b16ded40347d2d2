"use strict";
// Between the map's metres and the globe, by a lattice of known places; and the street map, which needs that.
function toGlobe(x, y) {
  const { west, south, step, places } = data.globe;
  const split = (position) => {
    const first = Math.min(Math.max(Math.floor(position) || 0, 0), places.length - 2);
    return [first, position - first];
  };
  const [[col, right], [row, up]] = [split((x - west) / step), split((y - south) / step)];
  const along = (line, axis) => line[col][axis] * (1 - right) + line[col + 1][axis] * right;
  return [0, 1].map((axis) => along(places[row], axis) * (1 - up) + along(places[row + 1], axis) * up);
}

function fromGlobe(longitude, latitude) {
  let [x, y] = [data.west, data.north];
  for (let round = 0; round < 6; round++) {
    const here = toGlobe(x, y);
    const [byX, byY] = [toGlobe(x + 1, y), toGlobe(x, y + 1)].map((there) => [there[0] - here[0], there[1] - here[1]]);
    const [east, north] = [((longitude - here[0] + 540) % 360) - 180, latitude - here[1]];
    const determinant = byX[0] * byY[1] - byX[1] * byY[0];
    x += (east * byY[1] - north * byY[0]) / determinant;
    y += (north * byX[0] - east * byX[1]) / determinant;
  }
  // Far from the lattice the search may not settle.
  const [foundEast, foundNorth] = toGlobe(x, y);
  const miss = Math.abs(((longitude - foundEast + 540) % 360) - 180) + Math.abs(latitude - foundNorth);
  return miss < 1e-3 ? L.latLng(y - data.north, x - data.west) : L.latLng(1e9, 1e9);
}

const streets = map.createPane("streets");
streets.style.zIndex = 200;
const credit = L.DomUtil.create("div", "credit");
Object.assign(L.control({ position: "bottomright" }), { onAdd: () => credit }).addTo(map);

function tilesInView() {
  const view = map.getBounds();
  const corners = [view.getNorthWest(), view.getNorthEast(), view.getSouthWest(), view.getSouthEast()];
  const places = corners.map(({ lat, lng }) => toGlobe(data.west + lng, data.north + lat));
  const metresAround = 40075017 * Math.cos((places[0][1] * Math.PI) / 180);
  const zoom = Math.min(Math.max(Math.round(map.getZoom() + Math.log2(metresAround / 256)), 2), 19);
  const points = places.map(([longitude, latitude]) => L.CRS.EPSG3857.latLngToPoint(L.latLng(latitude, longitude), zoom));
  const { min, max } = L.bounds(points.map((point) => point.divideBy(256).floor()));
  const tiles = [];
  for (let x = min.x; x <= max.x; x++) for (let y = min.y; y <= max.y; y++) tiles.push([zoom, x, y]);
  return tiles.slice(0, 100);
}

function drawStreets() {
  const isOn = element("show-streets").checked;
  const earlier = new Map(Array.from(streets.children, (image) => [image.dataset.tile, image]));
  const images = (isOn ? tilesInView() : []).map(([zoom, x, y]) => {
    const image = earlier.get(`${zoom}/${x}/${y}`) ?? Object.assign(new Image(256, 256), { alt: "" });
    const around = 2 ** zoom;
    image.src ||= data.tiles.replace("{z}", zoom).replace("{x}", (x + around) % around).replace("{y}", y);
    image.dataset.tile = `${zoom}/${x}/${y}`;
    // Each tile is turned and stretched into place, since the grid's north is not the tiles'.
    const [corner, across, down] = [[x, y], [x + 1, y], [x, y + 1]].map((point) => {
      const { lng, lat } = L.CRS.EPSG3857.pointToLatLng(L.point(point).multiplyBy(256), zoom);
      return map.project(fromGlobe(lng, lat)).subtract(map.getPixelOrigin());
    });
    const sides = [across, down].flatMap(({ x, y }) => [(x - corner.x) / 255.5, (y - corner.y) / 255.5]);
    image.style.transform = `matrix(${[...sides, corner.x, corner.y]})`;
    return image;
  });
  streets.replaceChildren(...images);
  credit.textContent = isOn ? data.credit : "";
}

map.on("moveend", drawStreets).on("zoomstart", () => streets.replaceChildren());
element("show-streets").addEventListener("change", drawStreets);
