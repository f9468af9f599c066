// What lies behind a network that has coordinates: the land in a wide view, or the tiles that the operator has named.

import { fill } from "./dom.js";
import { colour, map, paint, stroke } from "./map.js";
import { isOnEarth } from "./network.js";
import * as ol from "./vendor/ol.js";

/** In metres to a pixel. Any closer, and the coast's own error would put towns in the sea. */
const CLOSEST_COAST = 500;

const land = new ol.VectorImageLayer({
  zIndex: -2,
  imageRatio: 1.5,
  minResolution: CLOSEST_COAST,
  background: () => colour("sea"),
  source: new ol.VectorSource(),
  style: () => new ol.Style({ fill: paint(colour("ground")), stroke: stroke(colour("border"), 0.7) }),
});
const streets = new ol.TileLayer({ zIndex: -1, opacity: 0.6 });
[land, streets].forEach((layer) => map.addLayer(layer));

/** @type {Promise<{tiles: string | null, tiles_credit: string | null}>} */
const settings = fetch("page/background.json").then((reply) => reply.json());

/** A ring of longitudes and latitudes in the plane, where it goes on past the date line. @param {number[][]} ring @returns {Point[]} */
function projected(ring) {
  let last = ring[0][0];
  return ring.map(([lon, lat]) => ol.fromLonLat([(last = lon + 360 * Math.round((last - lon) / 360)), lat]));
}

/** @returns {Promise<void>} */
async function loadLand() {
  const topology = await (await fetch("page/vendor/countries-50m.json")).json();
  const countries = new ol.TopoJSON({ layers: ["countries"] }).readFeatures(topology);
  const polygons = countries.flatMap((country) => {
    const shape = country.get("name") !== "Antarctica" && country.getGeometry();
    return shape instanceof ol.MultiPolygon ? shape.getPolygons() : shape instanceof ol.Polygon ? [shape] : [];
  });
  land
    .getSource()
    ?.addFeatures(polygons.map((each) => new ol.Feature(new ol.Polygon(each.getCoordinates().map(projected)))));
}

/** @type {Promise<void> | undefined} */
let loading;

map.on("moveend", async () => {
  const { tiles, tiles_credit } = await settings;
  const isWide = isOnEarth() && !tiles && (map.getView().getResolution() ?? 0) > CLOSEST_COAST;
  land.setVisible(isOnEarth() && !tiles);
  streets.setVisible(isOnEarth());
  if (isWide) loading ??= loadLand();
  if (tiles && isOnEarth() && !streets.getSource()) streets.setSource(new ol.XYZ({ url: tiles, maxZoom: 19 }));
  fill("credit", isWide ? "Made with Natural Earth" : (isOnEarth() && tiles_credit) || "");
});
