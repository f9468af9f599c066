// The tab with the shortest route between two ends, and what it shares with that of the nearest site.

import { complaint, fill, part } from "./dom.js";
import { showEvidence } from "./evidence.js";
import { failing, itemName } from "./failures.js";
import { pick } from "./map.js";
import { badge, mark } from "./marks.js";
import { nameOf, pointOf, shapesOf, shown } from "./network.js";
import { showPath } from "./path.js";
import { change, scenario } from "./scenario.js";
import { Slot, clickedEnd, matchedEnd, target } from "./slot.js";

/** The streets that places and sites are on, by their JSON. @type {Map<string, string>} */
const streets = new Map();

/** @param {Nodes} end @returns {string} */
export function endName(end) {
  const street = streets.get(JSON.stringify([scenario.graph, end]));
  return street ? `${street}${typeof end === "string" ? `, ${itemName(end)}` : ""}` : itemName(end);
}

/** @param {End} end @param {Point} at @returns {Promise<void>} */
export async function learnStreet(end, at) {
  const key = JSON.stringify([scenario.graph, end]);
  if (shown.picture?.roads && !streets.has(key)) streets.set(key, (await pick(at)).circuit?.name ?? "");
}

/** @param {"from" | "to"} field @param {string} label @param {string} where @param {() => Slot} next @returns {Slot} */
export function endSlot(field, label, where, next) {
  /** @type {(end: End) => void} */
  const choose = (end) => {
    change({ [field]: end });
    next().activate();
  };
  return new Slot({
    label,
    hint: () => `Click ${target()} ${where}.`,
    text: () => endName(scenario[field]),
    onClick: (picked) => choose(clickedEnd(picked)),
    onMatch: (match) => choose(matchedEnd(match)),
    onEmpty: () => choose(""),
  });
}

const [start, end] = [
  endSlot("from", "From", "to start a route", nextRouteSlot),
  endSlot("to", "To", "to end it", nextRouteSlot),
];
fill("ends", start.element, end.element);
part("swap").onclick = () => change({ from: scenario.to, to: scenario.from });

/** @returns {Slot} */
export function nextRouteSlot() {
  return !scenario.from ? start : scenario.to ? failing : end;
}

/** Pins each of `ends` that is chosen, and gives their points. @param {End[]} ends @param {AbortSignal} signal @returns {Promise<Point[]>} */
export async function pin(ends, signal) {
  const shapes = await shapesOf(
    ends.map((end) => ({ nodes: end ? [end] : [] })),
    signal,
  );
  const pins = ends.flatMap((end, place) =>
    shapes[place].nodes.map((node) => ({ end, node, text: ends.length > 1 ? "AB"[place] : "!" })),
  );
  await Promise.all(pins.map(({ end, node }) => learnStreet(end, node.at)));
  signal.throwIfAborted();
  [start, end].forEach((slot) => slot.refresh());
  const points = pins.map(({ end, node }) => (typeof end === "string" ? node.at : pointOf([end.lon, end.lat])));
  mark(
    "ends",
    ...pins.map(({ node, text }, place) =>
      badge("route", points[place], { text, name: shown.picture?.roads ? node.name : nameOf(node.id) }),
    ),
  );
  return points;
}

/** Fills the element `id` with what `work` gives, or with its error. @param {string} id @param {AbortSignal} signal @param {() => Promise<{parts: (Node | string)[], points: Point[], hasPath: boolean}>} work @returns {Promise<Point[]>} */
export async function answer(id, signal, work) {
  const { parts, points, hasPath } = await work().catch((error) => ({
    parts: [complaint(error)],
    points: [],
    hasPath: false,
  }));
  signal.throwIfAborted();
  fill(id, ...parts);
  if (hasPath) return points;
  mark("path");
  showEvidence();
  return points;
}

/** Gives the points that the view should hold. @param {AbortSignal} signal @returns {Promise<Point[]>} */
export function showRoute(signal) {
  const { from, to } = scenario;
  [start, end].forEach((slot) => slot.refresh());
  return answer("route-answer", signal, async () => {
    const [pins, path] = await Promise.all([
      pin([from, to], signal),
      from && to ? showPath(from, to, signal) : undefined,
    ]);
    return {
      parts: path ? [path.answer, ...path.steps] : [],
      points: [...pins, ...(path?.points ?? [])],
      hasPath: Boolean(path),
    };
  });
}
