// Draws the network itself, from the tiles that are in view.

import { colouring } from "./colours.js";
import { fill } from "./dom.js";
import { colour, lettering, levels, map, paint, stroke } from "./map.js";
import { get, isName, shown } from "./network.js";
import * as ol from "./vendor/ol.js";

/** The side of a tile, in its own units. */
const UNITS = 2048;

/** The width of each kind of road in pixels, at 4 metres to a pixel. @type {Record<Road, number>} */
const WIDTHS = { motorway: 6, primary: 5, secondary: 4.4, tertiary: 3.8, street: 2.8, service: 1.5 };

const layers = [
  new ol.VectorTileLayer({ style: styleOf }),
  new ol.VectorTileLayer({ style: nameStyle, declutter: "names", renderMode: "vector", renderBuffer: 120 }),
];
layers.forEach((layer) => map.addLayer(layer));

/** @param {Tile} tile @param {Box} box @returns {ol.RenderFeature[]} */
function features({ lines, nodes, arrows }, box) {
  /** @type {(units: number, place: number) => number} */
  const inPlane = (units, place) => box[place % 2] + (units * ol.getWidth(box)) / UNITS;
  /** @type {(paths: number[][], properties: object) => ol.RenderFeature} */
  const drawn = (paths, properties) => {
    let end = 0;
    const ends = paths.map((path) => (end += path.length));
    return new ol.RenderFeature("MultiLineString", paths.flat().map(inPlane), ends, 2, properties, undefined);
  };
  return [
    ...lines.map((each) => drawn(each.paths, { lines: { ...each, paths: [] } })),
    ...(arrows.length ? [drawn(arrows, {})] : []),
    ...nodes.map((node) => new ol.RenderFeature("Point", node.at.map(inPlane), [], 2, { node }, undefined)),
  ];
}

/** @param {number} least @param {number} number @param {number} most @returns {number} */
const clamp = (least, number, most) => Math.min(most, Math.max(least, number));

/** The radius of a node in pixels. It follows the length of a usual link. @param {number} resolution @returns {number} */
export function nodeRadius(resolution) {
  const pixels = (shown.picture?.spacing ?? 0) / resolution;
  const isCrowded = (shown.network?.nodes ?? 0) > 1000;
  return shown.picture?.roads
    ? 5
    : Math.round(4 * (isCrowded ? clamp(1.25, pixels / 9, 5.5) : clamp(2.25, 0.7 * Math.sqrt(pixels), 5.5))) / 4;
}

/** @param {TileLines} lines @param {number} resolution @returns {ol.Style[]} */
function roadStyle({ road, value }, resolution) {
  const [rank, own] = [Object.keys(WIDTHS).reverse().indexOf(road), colouring.of(value)];
  const width = WIDTHS[road] * clamp(0, (4 / resolution) ** 0.6, 3);
  if (width < 1.3)
    return [
      new ol.Style({
        zIndex: rank,
        stroke: stroke(own ?? colour(road === "service" ? "road-edge" : "far-road"), Math.max(0.25, 0.8 * width)),
      }),
    ];
  const kind = rank > 3 ? "main-road" : rank > 1 ? "through-road" : "road";
  return [
    new ol.Style({ zIndex: rank, stroke: stroke(colour(`${kind}-edge`), width + 1.3) }),
    new ol.Style({ zIndex: 10 + rank, stroke: stroke(own ?? colour(kind), width) }),
  ];
}

/** Thousands of nodes share a few of these. @type {Map<string, ol.Style>} */
const symbols = new Map();

/** The area of a load's disc follows it. @param {TileNode} node @param {number} resolution @returns {number} */
function radiusOf({ source, load }, resolution) {
  const share = load === undefined ? 1 : 0.6 + 1.8 * Math.sqrt(Math.max(0, load) / (shown.picture?.greatest_load || 1));
  return Math.round(4 * nodeRadius(resolution) * (source ? 1.7 : share)) / 4;
}

/** A source is a square, and any other node a disc. @param {TileNode} node @param {number} resolution @returns {ol.Style} */
function nodeStyle(node, resolution) {
  const [{ source }, color, radius] = [node, colouring.of(node.value) ?? colour("node"), radiusOf(node, resolution)];
  const [key, edge] = [[source, radius, color, colour("paper")].join(), clamp(0.5, radius / 4, 1.5)];
  const image = () =>
    source
      ? new ol.RegularShape({
          points: 4,
          angle: Math.PI / 4,
          radius,
          fill: paint(colour("paper")),
          stroke: stroke(colour("ink"), edge + 0.2),
        })
      : new ol.Circle({ radius, fill: paint(color), stroke: radius > 2 ? stroke(colour("paper"), edge) : undefined });
  const symbol = symbols.get(key) ?? new ol.Style({ image: image(), zIndex: source ? 31 : 30 });
  symbols.set(key, symbol);
  return symbol;
}

/** @param {import("ol/Feature.js").FeatureLike} feature @param {number} resolution @returns {ol.Style | ol.Style[]} */
function styleOf(feature, resolution) {
  const { lines, node } = feature.getProperties();
  if (node) return nodeStyle(node, resolution);
  if (!lines) return new ol.Style({ zIndex: 20, stroke: stroke(colour("node"), 1.2) });
  if (shown.picture?.roads) return roadStyle(lines, resolution);
  const [width, isHighest] = [clamp(0.9, nodeRadius(resolution) / 2.2, 2), lines.value === colouring.highest];
  return new ol.Style({
    zIndex: Number(isHighest),
    stroke: stroke(colouring.of(lines.value) ?? colour("link"), isHighest ? 1.6 * width : width),
  });
}

/** @param {import("ol/Feature.js").FeatureLike} feature @param {number} resolution @returns {ol.Style | undefined} */
function nameStyle(feature, resolution) {
  const { lines, node } = feature.getProperties();
  const away = node && 0.7 * radiusOf(node, resolution) + 4;
  const text = isName(node?.label)
    ? lettering(node.label, { textAlign: "left", offsetX: away, offsetY: -away, padding: [3, 4, 3, 4] })
    : lines?.name &&
      lettering(lines.name, {
        placement: "line",
        maxAngle: 0.4,
        font: "11px system-ui, sans-serif",
        fill: paint(colour("faint")),
      });
  return text ? new ol.Style({ text }) : undefined;
}

/** Ends the requests for the tiles of an earlier picture. */
let pending = new AbortController();

/** Loads the tiles anew, for another network or other colours. @returns {void} */
export function showTiles() {
  pending.abort();
  const [{ picture }, { signal }] = [shown, (pending = new AbortController())];
  if (!picture) return layers.forEach((layer) => layer.setSource(null));
  // The name of a node lies above a route, but that of a street would hide it.
  layers[1].setZIndex(picture.roads ? 0 : 2);
  const [resolutions, tileSizes] = [levels.map(({ resolution }) => resolution), levels.map(({ size }) => size)];
  const tileGrid = new ol.TileGrid({ extent: picture.square, resolutions, tileSizes });
  /** The latest replies, since several levels have the same tiles. @type {Map<string, Promise<Tile>>} */
  const replies = new Map();
  /** @type {(tile: import("ol/VectorTile.js").default<ol.RenderFeature>) => Promise<void>} */
  const load = async (tile) => {
    const [level, column, row] = tile.getTileCoord();
    const query = { zoom: levels[level].zoom, column, row, ...colouring.query };
    const key = JSON.stringify(query);
    if (Math.min(column, row) < 0 || Math.max(column, row) >= 2 ** query.zoom) return tile.setFeatures([]);
    const reply = replies.get(key) ?? get(["picture", "tile"], query, signal);
    if (replies.set(key, reply).size > 40) replies.delete([...replies.keys()][0]);
    try {
      tile.setFeatures(features(await reply, tileGrid.getTileCoordExtent(tile.getTileCoord())));
    } catch (error) {
      replies.delete(key);
      tile.onError();
      if (!signal.aborted) fill("extent", `A part is not drawn: ${error instanceof Error && error.message}`);
    }
  };
  const tileLoadFunction = /** @type {import("ol/Tile.js").LoadFunction} */ (/** @type {unknown} */ (load));
  const source = new ol.VectorTileSource({
    tileGrid,
    url: "{z}/{x}/{y}",
    tileLoadFunction,
    wrapX: false,
    zDirection: 0,
  });
  layers.forEach((layer) => layer.setSource(source));
}
