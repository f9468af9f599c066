// The map: its view, its keys and its clicks. Other files add the layers.

import { fill, part } from "./dom.js";
import { circuitName, get, isOnEarth, learn, metresAt, nameOf, shown } from "./network.js";
import { inMetres } from "./units.js";
import * as ol from "./vendor/ol.js";

/** How many pixels a click may miss by. */
const REACH = 10;

/** So many levels double the scale. */
const LEVELS = 3;

// OpenLayers measures a font's height with this one letter. No other text may become markup.
Reflect.get(window, "trustedTypes")?.createPolicy("default", {
  createHTML: (/** @type {string} */ text) => (text === "M" ? text : null),
});

export const map = new ol.OlMap({
  target: part("map"),
  controls: [],
  // Two quick clicks are two choices, and no zoom.
  interactions: ol.interactions({
    doubleClickZoom: false,
    zoomDelta: LEVELS,
    altShiftDragRotate: false,
    pinchRotate: false,
  }),
});

/** The style sheet's colours, as far as they have been read in this theme. @type {Map<string, string>} */
const theme = new Map();

/** @param {string} name @returns {string} */
export function colour(name) {
  if (!theme.has(name)) theme.set(name, getComputedStyle(document.body).getPropertyValue(`--${name}`).trim());
  return theme.get(name) ?? "";
}

/** @returns {void} */
export function forgetColours() {
  theme.clear();
  map.getLayers().forEach((layer) => layer.changed());
}

/** @param {string} color @param {number} width @param {number[]} [lineDash] @returns {ol.Stroke} */
export const stroke = (color, width, lineDash) => new ol.Stroke({ color, width, lineDash });

/** @param {string} color @returns {ol.Fill} */
export const paint = (color) => new ol.Fill({ color });

/** A name, with a rim so that no line runs through it. @param {string} text @param {import("ol/style/Text.js").Options} options @returns {ol.Text} */
export const lettering = (text, options) =>
  new ol.Text({
    text: text.replace(/\s+/g, " ").slice(0, 60),
    font: "12px system-ui, sans-serif",
    fill: paint(colour("ink")),
    stroke: stroke(colour("paper"), 3),
    ...options,
  });

/** The side of the least box worth zooming to: a few streets, or a few dozen nodes. @returns {number} */
function closest() {
  const side = ol.getWidth(shown.picture?.square ?? [0, 0, 1, 1]);
  return shown.picture?.roads ? Math.min(side, 500) : Math.min(side / 2, 16 * (shown.picture?.spacing ?? 1));
}

/** The pixels to keep clear at the map's top, right, bottom and left. @returns {number[]} */
function padding() {
  const margin = Math.min(...(map.getSize() ?? [0])) / 30;
  const above = margin + 10 + Math.max(32, part("top").offsetHeight);
  return [above, margin + 30, above, margin + 30];
}

/** @param {Box} box @param {number} duration in milliseconds @returns {void} */
export function goTo(box, duration = 400) {
  const grown = ol.buffer(box, Math.max(0, closest() - Math.max(ol.getWidth(box), ol.getHeight(box))) / 2);
  const isCalm = matchMedia("(prefers-reduced-motion: reduce)").matches;
  map.getView().fit(grown, { padding: padding(), duration: isCalm ? 0 : duration });
}

/** Goes to `points`, unless they are well in view. @param {Point[]} points @returns {void} */
export function reveal(points) {
  const [box, view] = [ol.boundingExtent(points), map.getView().calculateExtent()];
  const isLarge = ol.getWidth(box) > 0.6 * ol.getWidth(view) || ol.getHeight(box) > 0.6 * ol.getHeight(view);
  const isWhole = (shown.network?.nodes ?? 0) < 60;
  if (points.length > 0 && !(ol.containsExtent(view, box) && (isLarge || isWhole))) goTo(box);
}

/** The levels that the view rests at, from the widest. Each has tiles of a zoom, drawn pixel for pixel at a size. @type {{zoom: number, size: number, resolution: number}[]} */
export let levels = [];

/** Shows all of the network's picture, which one of the levels just fits. @returns {void} */
export function startView() {
  const { square = [0, 0, 1, 1], bounds = square, max_zoom = 0, spacing = 1 } = shown.picture ?? {};
  map.updateSize();
  const [[width, height] = [0, 0], [top, right, bottom, left], side] = [map.getSize(), padding(), ol.getWidth(square)];
  const [across, up] = [width - left - right, height - top - bottom].map((pixels) => Math.max(100, pixels));
  const whole = Math.max(ol.getWidth(bounds) / across, ol.getHeight(bounds) / up, side / 4000);
  const finest = Math.min(whole / 8, isOnEarth() ? 0.15 : spacing / 600);
  levels = [];
  for (let step = -2 * LEVELS; whole / 2 ** (step / LEVELS) >= finest; step++) {
    const pixels = (side / whole) * 2 ** (step / LEVELS);
    const zoom = Math.max(0, Math.floor(Math.log2(pixels / 360)));
    const size = Math.floor(pixels / 2 ** zoom);
    if (zoom <= max_zoom) levels.push({ zoom, size, resolution: side / size / 2 ** zoom });
  }
  // A map goes on outward, until it shows where on the Earth the network is.
  const resolutions = levels.map(({ resolution }) => resolution);
  while (isOnEarth() && resolutions[0] < 30_000) resolutions.unshift(resolutions[0] * 2 ** (1 / LEVELS));
  map.setView(new ol.View({ multiWorld: true, resolutions, constrainResolution: true }));
  goTo(bounds, 0);
}

/** @param {Point} point @returns {Promise<Picked>} */
export async function pick(point) {
  const radius = REACH * (map.getView().getResolution() ?? 0);
  /** @type {Omit<Picked, "point" | "isOnNode">} */
  const found = await get(["picture", "at"], { x: point[0], y: point[1], radius });
  learn(found.node);
  /** @type {(other: Point) => number} */
  const away = ([x, y]) => Math.hypot(x - point[0], y - point[1]);
  // The middle of a short link is near its ends too, and must still be the link.
  const path = found.circuit?.path ?? [];
  const isMidway = path.length > 0 && away(ol.getCenter(ol.boundingExtent(path))) < away(found.node.at);
  return { ...found, point, isOnNode: !shown.picture?.roads && away(found.node.at) <= radius && !isMidway };
}

/** Calls `take` with each point that is clicked, and with the map's middle on Enter. @param {(point: Point) => void} take @returns {void} */
export function onChoice(take) {
  map.on("click", ({ coordinate }) => take(coordinate));
  part("map").addEventListener("keydown", ({ key }) => {
    if (key === "Enter") take(map.getView().getCenter() ?? [0, 0]);
    if (key === "0") part("fit").click();
  });
}

/** The timer that names what the pointer rests on. */
let resting = 0;

/** @returns {void} */
function hideTip() {
  clearTimeout(resting);
  resting = 0;
  part("tip").hidden = true;
}

map.on("pointermove", ({ coordinate, pixel, dragging }) => {
  hideTip();
  if (dragging || !shown.picture) return;
  const own = (resting = window.setTimeout(async () => {
    const { node, isOnNode, circuit } = await pick(coordinate).catch(() => /** @type {Partial<Picked>} */ ({}));
    const name = node && isOnNode ? nameOf(node.id) : circuit && circuitName(circuit);
    if (own !== resting || !name) return;
    Object.assign(part("tip"), { hidden: false, textContent: name });
    part("tip").style.translate = `${pixel[0] + 12}px ${pixel[1] + 16}px`;
  }, 200));
});
map.on("movestart", hideTip);
part("map").onpointerleave = hideTip;

map.on("moveend", () => {
  const view = map.getView();
  part("scale").hidden = !isOnEarth();
  const metres = (view.getResolution() ?? 1) * metresAt(view.getCenter() ?? [0, 0]);
  const power = 10 ** Math.floor(Math.log10(110 * metres));
  const round = power * ([5, 2].find((times) => times * power <= 110 * metres) ?? 1);
  fill("scale", inMetres(round));
  part("scale").style.width = `${round / metres}px`;
});

/** @param {number} steps @returns {() => void} */
const zoom = (steps) => () => map.getView().animate({ zoom: (map.getView().getZoom() ?? 0) + steps, duration: 200 });
part("zoom-in").onclick = zoom(LEVELS);
part("zoom-out").onclick = zoom(-LEVELS);
part("fit").onclick = () => shown.picture && goTo(shown.picture.bounds);
