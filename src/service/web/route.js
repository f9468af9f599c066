// The tabs with the shortest route between two ends, and with the nearest of some sites.

import { pickByAttribute } from "./attributes.js";
import { chip, complaint, fill, line, make, part, quiet, row, the } from "./dom.js";
import { showEvidence } from "./evidence.js";
import { failing, itemName } from "./failures.js";
import { pick } from "./map.js";
import { badge, mark } from "./marks.js";
import { ANY_DISTANCE, isOnEarth, nameOf, pointOf, shapesOf, shown } from "./network.js";
import { askOrComeNear, showPath } from "./path.js";
import { change, scenario, toggled, whatIf } from "./scenario.js";
import { Slot, clickedEnd, matchedEnd, target } from "./slot.js";
import { length } from "./units.js";

/** So many sites are listed. */
const MOST_LISTED = 5;

/** So many sites get a pin. */
const MOST_PINS = 300;

/** The streets that places and sites are on, by their JSON. @type {Map<string, string>} */
const streets = new Map();

/** @param {Nodes} end @returns {string} */
function endName(end) {
  const street = streets.get(JSON.stringify([scenario.graph, end]));
  return street ? `${street}${typeof end === "string" ? `, ${itemName(end)}` : ""}` : itemName(end);
}

/** @param {End} end @param {Point} at @returns {Promise<void>} */
async function learnStreet(end, at) {
  const key = JSON.stringify([scenario.graph, end]);
  if (shown.picture?.roads && !streets.has(key)) streets.set(key, (await pick(at)).circuit?.name ?? "");
}

/** @param {"from" | "to"} field @param {string} label @param {string} where @returns {Slot} */
function endSlot(field, label, where) {
  /** @type {(end: End) => void} */
  const choose = (end) => {
    change({ [field]: end });
    nextRouteSlot().activate();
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

/** @param {Nodes} site @returns {void} */
const toggleSite = (site) => change({ sites: toggled(scenario.sites, site) });

const [start, end, here] = [
  endSlot("from", "From", "to start a route"),
  endSlot("to", "To", "to end it"),
  endSlot("from", "Here", "to measure from"),
];
// A site is a node and no place, so that it is left out when it fails.
const sites = new Slot({
  label: "Sites",
  hint: () => `Click ${target()} to add a site. To fail something, first click the field under Failures.`,
  onClick: ({ node }) => toggleSite(node.id),
  onMatch: async ({ node }) => toggleSite(node.id || (await pick(node.at)).node.id),
});
const inbound = the("inbound", HTMLInputElement);
fill("ends", start.element, end.element);
fill("nearest-ends", here.element, sites.element);
inbound.onchange = () => change({ inbound: inbound.checked ? "true" : "" });
part("sites-by-attribute").onclick = () =>
  pickByAttribute("Take the nodes that have a value", ["nodes"], ({ nodes = [] }) => {
    failing.activate();
    toggleSite(nodes[0]);
  });
part("swap").onclick = () => change({ from: scenario.to, to: scenario.from });

/** @returns {boolean} */
export const isTakingSites = () => Slot.active === sites;

/** @returns {Slot} */
export function nextRouteSlot() {
  if (scenario.tab === "nearest") return !scenario.from ? here : scenario.sites.length ? failing : sites;
  return !scenario.from ? start : scenario.to ? failing : end;
}

/** Pins each of `ends` that is chosen, and gives their points. @param {End[]} ends @param {AbortSignal} signal @returns {Promise<Point[]>} */
async function pin(ends, signal) {
  const shapes = await shapesOf(
    ends.map((end) => ({ nodes: end ? [end] : [] })),
    signal,
  );
  const pins = ends.flatMap((end, place) =>
    shapes[place].nodes.map((node) => ({ end, node, text: ends.length > 1 ? "AB"[place] : "!" })),
  );
  await Promise.all(pins.map(({ end, node }) => learnStreet(end, node.at)));
  signal.throwIfAborted();
  [start, end, here].forEach((slot) => slot.refresh());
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
async function answer(id, signal, work) {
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

/** @returns {void} */
const listSites = () =>
  fill("sites", ...scenario.sites.map((site) => chip("Take out", endName(site), () => toggleSite(site))));

/** The same for the nearest site. @param {AbortSignal} signal @returns {Promise<Point[]>} */
export function showNearest(signal) {
  const { from, sites: to } = scenario;
  inbound.checked = Boolean(scenario.inbound);
  here.refresh();
  listSites();
  return answer("nearest-answer", signal, async () => {
    const question = {
      from,
      to,
      count: MOST_LISTED,
      inbound: inbound.checked,
      ...whatIf(),
      ...(isOnEarth() && ANY_DISTANCE),
    };
    const isEmpty = (/** @type {{nearest: {node: string, distance: number}[]}} */ { nearest }) => nearest.length === 0;
    const nearest =
      from && to.length ? (await askOrComeNear("nearest", question, isEmpty, signal)).reply.nearest : undefined;
    const [[{ nodes }], pins] = await Promise.all([shapesOf([{ nodes: to }], signal), pin([from], signal)]);
    const rank = (/** @type {string} */ id) => (nearest ?? []).findIndex(({ node }) => node === id) + 1;
    await Promise.all(
      nodes.filter(({ id, name }) => !name && (rank(id) || to.includes(id))).map(({ id, at }) => learnStreet(id, at)),
    );
    signal.throwIfAborted();
    listSites();
    const pinned = nodes.filter(({ id }, place) => place < MOST_PINS || rank(id));
    mark("sites", ...pinned.map(({ id, at, name }) => badge("chosen", at, { text: String(rank(id) || ""), name })));
    if (!nearest?.length)
      return { parts: [nearest ? line("answer failed", "No site can be reached.") : ""], points: pins, hasPath: false };
    const ends = (/** @type {string} */ site) => (inbound.checked ? { from: site, to: from } : { from, to: site });
    const path = await showPath(ends(nearest[0].node).from, ends(nearest[0].node).to, signal);
    const rows = nearest.map(({ node, distance }, place) =>
      row(
        quiet(`${place + 1}. ${endName(node)}`, () => change({ tab: "route", ...ends(node) })),
        length(distance),
      ),
    );
    const closed = nearest.length < MOST_LISTED ? nodes.filter(({ id }) => !rank(id)).slice(0, MOST_LISTED) : [];
    const table = make(
      "table",
      {},
      ...rows,
      ...closed.map(({ id }) => row(endName(id), make("span", { className: "failed" }, "no way"))),
    );
    return { parts: [table, path.answer, ...path.steps], points: [...pins, ...path.points], hasPath: true };
  });
}
