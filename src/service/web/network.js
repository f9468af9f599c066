// The network that is shown: its document, its picture, and the names and shapes of its parts.

import { ask, call, path } from "./api.js";
import { fromLonLat, getCenter, toLonLat } from "./vendor/ol.js";

/** A click may be anywhere, so a place stands for the nearest node however far that is. */
export const ANY_DISTANCE = { snap_metres: 21_000_000 };

/** The length of the equator in the picture's plane. */
const EQUATOR = 2 * Math.PI * 6_378_137;

/** There is no picture where the server cannot draw one. @type {{network?: Network, picture?: Picture}} */
export const shown = {};

/** The names of its nodes, as far as they have been seen. @type {Map<string, string>} */
export const names = new Map();

/** @param {string} node @returns {string} */
export const nameOf = (node) => names.get(node) ?? node;

/** Python writes `None` for a name that is missing. @param {string} [name] @returns {boolean} */
export const isName = (name) => Boolean(name) && name !== "None";

/** A planner knows a bus by its number. @param {NodeShape} node @returns {void} */
export const learn = ({ id, name }) =>
  void (isName(name) && names.set(id, shown.network?.read_as.format === "matpower" ? `${name} (${id})` : `${name}`));

/** @param {CircuitShape} circuit @returns {string} */
export const circuitName = ({ ids, name, ends, parallel }) =>
  (name ?? (shown.picture?.roads ? "Unnamed road" : ends.join(" – "))) + (parallel ? ` (link ${ids[0]})` : "");

/** The address of one of its routes. @param {string[]} names @returns {string} */
export const route = (...names) => path(shown.network?.name ?? "", ...names);

/** @template T @param {string[]} names @param {Record<string, Value>} query @param {AbortSignal} [signal] @returns {Promise<T>} */
export function get(names, query, signal) {
  const pairs = Object.entries(query).map(([name, value]) => [name, String(value)]);
  return call("GET", `${route(...names)}?${new URLSearchParams(pairs)}`, undefined, signal);
}

/** The shapes of each of `lists`, or none without a picture. @param {(Failure & {between?: boolean})[]} lists @param {AbortSignal} [signal] @returns {Promise<Shapes[]>} */
export async function shapesOf(lists, signal) {
  if (!shown.picture || lists.length === 0) return lists.map(() => ({ nodes: [], circuits: [] }));
  /** @type {{lists: Shapes[]}} */
  const reply = await ask(route("picture", "shapes"), { lists, ...ANY_DISTANCE }, signal);
  reply.lists.forEach(({ nodes }) => nodes.forEach(learn));
  return reply.lists;
}

/** @returns {boolean} */
export const isOnEarth = () => shown.picture?.plane === "earth";

/** To a decimetre. @param {Point} point @returns {Place} */
export function placeAt(point) {
  const [lon, lat] = toLonLat(point).map((degrees) => Number(degrees.toFixed(6)));
  return { lat, lon };
}

/** The metres on the ground in one of the plane, at `point`. @param {Point} point @returns {number} */
export const metresAt = (point) => Math.cos((placeAt(point).lat * Math.PI) / 180);

/** The point of a longitude and a latitude, on the network's side of the date line. @param {number[]} position @returns {Point} */
export function pointOf(position) {
  const [x, y] = fromLonLat(position.slice(0, 2));
  const [middle] = getCenter(shown.picture?.bounds ?? [0, 0, 0, 0]);
  return [x + EQUATOR * Math.round((middle - x) / EQUATOR), y];
}

/** @param {string} text @returns {string} */
const quoted = (text) => `"${text.replace(/["\\]/g, "\\$&")}"`;

/** Selects all that have this `value`, alone or in a list. @param {string} attribute @param {Value} value @returns {{where: string}} */
export const having = (attribute, value) => ({
  where: `[${quoted(attribute)}] has ${typeof value === "number" ? value : quoted(value)}`,
});

/** A test as people read it. @param {string} test @returns {string} */
export const testName = (test) => test.replace(/^\["([^"\\]*)"\] has "?([^"\\]*)"?$/, "$1: $2").replace(/^name: /, "");
