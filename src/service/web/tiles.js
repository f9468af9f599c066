// Draws the network itself, from the tiles that are in view.

import { colouring } from "./colours.js";
import { fill } from "./dom.js";
import { colour, lettering, map, paint, stroke } from "./map.js";
import { get, shown } from "./network.js";
import * as ol from "./vendor/ol.js";

/** The side of a tile, in its own units. */
const UNITS = 2048;

/** The width of each kind of road in pixels, at 4 metres to a pixel. @type {Record<Road, number>} */
const WIDTHS = { motorway: 6, primary: 5, secondary: 4.4, tertiary: 3.8, street: 2.8, service: 1.5 };

export const layer = new ol.VectorTileLayer({ declutter: "names", style: styleOf, renderBuffer: 120 });
map.addLayer(layer);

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

/** The radius of a node in pixels. It follows the room that each has. @param {number} resolution @returns {number} */
export function nodeRadius(resolution) {
  const room = ol.getWidth(shown.picture?.square ?? [0, 0, 1, 1]) / Math.sqrt(shown.network?.nodes ?? 1) / resolution;
  return shown.picture?.roads ? 5 : Math.round(4 * clamp(1.25, 0.4 * Math.sqrt(room), 5.5)) / 4;
}

/** @param {TileLines} lines @param {number} resolution @returns {ol.Style[]} */
function roadStyle({ road, value }, resolution) {
  const [rank, own] = [Object.keys(WIDTHS).reverse().indexOf(road), colouring.of(value)];
  const width = WIDTHS[road] * clamp(0, (4 / resolution) ** 0.6, 3);
  if (width < 1.3)
    return [new ol.Style({ zIndex: rank, stroke: stroke(own ?? colour("far-road"), Math.max(0.45, 0.7 * width)) })];
  const kind = rank > 3 ? "main-road" : rank > 1 ? "through-road" : "road";
  return [
    new ol.Style({ zIndex: rank, stroke: stroke(colour(`${kind}-edge`), width + 1.3) }),
    new ol.Style({ zIndex: 10 + rank, stroke: stroke(own ?? colour(kind), width) }),
  ];
}

/** @param {TileLines} lines @param {number} resolution @returns {ol.Style[]} */
function lineStyle(lines, resolution) {
  const color = colouring.of(lines.value) ?? colour("link");
  const width = clamp(0.8, nodeRadius(resolution) / 2.5, 2);
  const styles = shown.picture?.roads ? roadStyle(lines, resolution) : [new ol.Style({ stroke: stroke(color, width) })];
  if (!lines.name) return styles;
  const text = lettering(lines.name, { placement: "line", maxAngle: 0.6, font: "11px system-ui, sans-serif" });
  return [...styles, new ol.Style({ text })];
}

/** Thousands of nodes share a few of these. @type {Map<string, ol.Style>} */
const symbols = new Map();

/** A source is a square, and a load a disc whose area follows it. @param {TileNode} node @param {number} resolution @returns {ol.Style[]} */
function nodeStyle({ label, value, source, load }, resolution) {
  const [color, usual] = [colouring.of(value) ?? colour("node"), nodeRadius(resolution)];
  const share =
    load === undefined ? 1 : 0.55 + 2.2 * Math.sqrt(Math.max(0, load) / (shown.picture?.greatest_load || 1));
  const radius = Math.round(4 * usual * (source ? 1.6 : share)) / 4;
  const key = [source, radius, color, colour("paper")].join();
  const [edge, declutterMode] = [clamp(0.5, radius / 4, 1.5), /** @type {const} */ ("none")];
  const image = () =>
    source
      ? new ol.RegularShape({
          points: 4,
          angle: Math.PI / 4,
          radius,
          fill: paint(colour("paper")),
          stroke: stroke(colour("ink"), edge + 0.2),
          declutterMode,
        })
      : new ol.Circle({
          radius,
          fill: paint(color),
          stroke: radius > 2 ? stroke(colour("paper"), edge) : undefined,
          declutterMode,
        });
  const symbol = symbols.get(key) ?? new ol.Style({ image: image(), zIndex: source ? 31 : 30 });
  symbols.set(key, symbol);
  const text =
    label && lettering(label, { textAlign: "left", offsetX: radius + 3, offsetY: -radius - 2, padding: [2, 3, 2, 3] });
  return text ? [symbol, new ol.Style({ text })] : [symbol];
}

/** @param {import("ol/Feature.js").FeatureLike} feature @param {number} resolution @returns {ol.Style[]} */
function styleOf(feature, resolution) {
  const { lines, node } = feature.getProperties();
  if (lines || node) return lines ? lineStyle(lines, resolution) : nodeStyle(node, resolution);
  return [new ol.Style({ zIndex: 20, stroke: stroke(colour("node"), 1.2) })];
}

/** Ends the requests for the tiles of an earlier picture. */
let pending = new AbortController();

/** Loads the tiles anew, for another network or other colours. @returns {void} */
export function showTiles() {
  pending.abort();
  const [{ picture }, { signal }] = [shown, (pending = new AbortController())];
  if (!picture) return layer.setSource(null);
  const tileGrid = ol.createXYZ({ extent: picture.square, tileSize: 512, maxZoom: picture.max_zoom });
  /** @type {(tile: import("ol/VectorTile.js").default<ol.RenderFeature>) => Promise<void>} */
  const load = async (tile) => {
    const [zoom, column, row] = tile.getTileCoord();
    try {
      const content = await get(["picture", "tile"], { zoom, column, row, ...colouring.query }, signal);
      tile.setFeatures(features(content, tileGrid.getTileCoordExtent(tile.getTileCoord())));
    } catch (error) {
      tile.onError();
      if (!signal.aborted) fill("extent", `A part is not drawn: ${error instanceof Error && error.message}`);
    }
  };
  const tileLoadFunction = /** @type {import("ol/Tile.js").LoadFunction} */ (/** @type {unknown} */ (load));
  layer.setSource(
    new ol.VectorTileSource({ tileGrid, url: "{z}/{x}/{y}", tileLoadFunction, wrapX: false, zDirection: 0 }),
  );
}
