// What answers add to the map: routes, failures, the harm that they do, and pins.

import { part } from "./dom.js";
import { colour, lettering, map, paint, stroke } from "./map.js";
import { pointOf, shown } from "./network.js";
import { nodeRadius } from "./tiles.js";
import * as ol from "./vendor/ol.js";

/** Each kind of mark has the colour of its name. A later one lies on top. */
const KINDS = /** @type {const} */ (["area", "usual", "stranded", "cut", "chosen", "failed", "route"]);

/** @typedef {typeof KINDS[number]} Kind */
/** @typedef {{text?: string, name?: string, onChoice?: () => void}} Badge */

/** Lines and many points. A moving map shifts their image, and does not draw them again. */
const below = new ol.VectorImageLayer({ zIndex: 1, imageRatio: 1.5, source: new ol.VectorSource() });
const badges = new ol.VectorLayer({
  zIndex: 3,
  declutter: "names",
  source: new ol.VectorSource(),
  updateWhileAnimating: true,
});
[below, badges].forEach((layer) => map.addLayer(layer));

/** @type {Map<string, ol.Feature[]>} */
const groups = new Map();

/** Shows `features` in the place of the earlier ones of their `group`. @param {string} group @param {ol.Feature[]} features @returns {void} */
export function mark(group, ...features) {
  groups.set(group, features);
  const all = [...groups.values()].flat();
  for (const layer of [below, badges]) {
    layer.getSource()?.clear(true);
    layer.getSource()?.addFeatures(all.filter((feature) => feature.get("isBadge") === (layer === badges)));
  }
  KINDS.forEach((kind) =>
    part("legend").classList.toggle(
      `has-${kind}`,
      all.some((each) => each.get("kind") === kind),
    ),
  );
}

/** @returns {void} */
export const clearMarks = () => [...groups.keys()].forEach((group) => mark(group));

/** @param {Kind} kind @param {import("ol/geom.js").Geometry} geometry @param {(resolution: number) => import("ol/style/Style.js").Options[]} looks @returns {ol.Feature} */
function feature(kind, geometry, looks) {
  const made = new ol.Feature({ geometry, kind, isBadge: geometry instanceof ol.Point });
  made.setStyle((_, resolution) =>
    looks(resolution).map((look, place) => new ol.Style({ zIndex: 2 * KINDS.indexOf(kind) + place, ...look })),
  );
  return made;
}

/** Colours some nodes and circuits. @param {Kind} kind @param {Partial<Shapes>} shapes @param {boolean} isThin @returns {ol.Feature[]} */
export function coloured(kind, { nodes = [], circuits = [] }, isThin = circuits.length > 300) {
  // A few thin lines would be lost, and many thick ones would be a blot.
  const width = kind === "route" ? 4.5 : kind === "usual" || !isThin ? 3.5 : 1.5;
  const rim = () => (width > 2 ? [{ stroke: stroke(colour("paper"), width + 2.5) }] : []);
  const lines = feature(kind, new ol.MultiLineString(circuits.map(({ path }) => path)), () => [
    ...rim(),
    { stroke: stroke(colour(kind), width) },
  ]);
  const points = feature(kind, new ol.MultiPoint(nodes.map(({ at }) => at)), (resolution) => {
    const radius = shown.picture?.roads ? 3 : Math.max(nodes.length < 300 ? 3.5 : 2, nodeRadius(resolution) + 1);
    return [
      { image: new ol.Circle({ radius, fill: paint(colour(kind)), stroke: stroke(colour("paper"), radius / 4) }) },
    ];
  });
  const hasPoints = nodes.length > 0 && !(shown.picture?.roads && circuits.length > 0);
  return [...(circuits.length ? [lines] : []), ...(hasPoints ? [points] : [])];
}

/** Leads from a place to the node that stands for it. @param {Point[][]} paths @returns {ol.Feature} */
export const dotted = (paths) =>
  feature("route", new ol.MultiLineString(paths), () => [{ stroke: stroke(colour("route"), 3, [0.1, 6]) }]);

/** A disc with a sign in it, of one size at any zoom. @param {Kind} kind @param {Point} at @param {Badge} badge @returns {ol.Feature} */
export function badge(kind, at, { text = "", name = "", onChoice }) {
  const font = "bold 12px system-ui, sans-serif";
  const made = feature(kind, new ol.Point(at), () => [
    {
      image: new ol.Circle({
        radius: text.length > 1 ? 11 : text ? 9.5 : 7,
        fill: paint(colour(kind)),
        stroke: stroke(colour("paper"), 2),
        declutterMode: "obstacle",
      }),
      text: new ol.Text({ text, font, fill: paint(colour("paper")), offsetY: 1, declutterMode: "none" }),
    },
    { text: lettering(name, { font, textAlign: "left", offsetX: 13, offsetY: -8, padding: [2, 3, 2, 3] }) },
  ]);
  made.set("onChoice", onChoice);
  return made;
}

/** What a click on the badge at `point` does, if one is there. @param {Point} point @returns {(() => void) | undefined} */
export function actionAt(point) {
  const nearest = badges.getSource()?.getClosestFeatureToCoordinate(point, (each) => each.get("onChoice"));
  const [x, y] = nearest?.getGeometry()?.getClosestPoint(point) ?? [];
  return Math.hypot(x - point[0], y - point[1]) <= 10 * (map.getView().getResolution() ?? 0)
    ? nearest?.get("onChoice")
    : undefined;
}

/** The point half-way along the middle one of some circuits. @param {CircuitShape[]} circuits @returns {Point} */
export function middleOf(circuits) {
  const middles = circuits.map(({ path }) => new ol.LineString(path).getCoordinateAt(0.5));
  return new ol.MultiPoint(middles).getClosestPoint(ol.getCenter(ol.boundingExtent(middles))).slice(0, 2);
}

/** @param {Point[][][]} polygons @returns {ol.Feature} */
export const shaded = (polygons) =>
  feature("area", new ol.MultiPolygon(polygons), () => [
    { fill: paint(colour("area")), stroke: stroke(colour("failed"), 2, [6, 5]) },
  ]);

/** The polygons of a selector by place, or of some GeoJSON, in the plane. @param {any} area @returns {Point[][][]} */
export function polygonsOf(area) {
  const inner = area?.within ?? area?.geometry ?? area?.features;
  if (inner) return [inner].flat().flatMap(polygonsOf);
  /** @type {number[][][][]} */
  const polygons = area?.metres
    ? [ol.circular([area.lon, area.lat], area.metres, 64).getCoordinates()]
    : area?.type === "Polygon"
      ? [area.coordinates]
      : (area?.coordinates ?? []);
  return polygons.map((rings) => rings.map((ring) => ring.map(pointOf)));
}
