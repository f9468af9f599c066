// The tab with the nearest of some sites.

import { pickByAttribute } from "./attributes.js";
import { chip, fill, line, make, part, quiet, row, the } from "./dom.js";
import { failing } from "./failures.js";
import { pick } from "./map.js";
import { badge, mark } from "./marks.js";
import { ANY_DISTANCE, isOnEarth, shapesOf } from "./network.js";
import { askOrComeNear, showPath } from "./path.js";
import { answer, endName, endSlot, learnStreet, pin } from "./route.js";
import { change, scenario, toggled, whatIf } from "./scenario.js";
import { Slot, target } from "./slot.js";
import { length } from "./units.js";

/** So many sites are listed. */
const MOST_LISTED = 5;

/** So many sites get a pin. */
const MOST_PINS = 300;

/** @param {Nodes} site @returns {void} */
const toggleSite = (site) => change({ sites: toggled(scenario.sites, site) });

/** @returns {Slot} */
export const nextNearestSlot = () => (!scenario.from ? here : scenario.sites.length ? failing : sites);

const here = endSlot("from", "Here", "to measure from", nextNearestSlot);
// A site is a node and no place, so that it is left out when it fails.
const sites = new Slot({
  label: "Sites",
  hint: () => `Click ${target()} to add a site. To fail something, first click the field under Failures.`,
  onClick: ({ node }) => toggleSite(node.id),
  onMatch: async ({ node }) => toggleSite(node.id || (await pick(node.at)).node.id),
});
const inbound = the("inbound", HTMLInputElement);
fill("nearest-ends", here.element, sites.element);
inbound.onchange = () => change({ inbound: inbound.checked ? "true" : "" });
part("sites-by-attribute").onclick = () =>
  pickByAttribute("Take the nodes that have a value", ["nodes"], ({ nodes = [] }) => {
    failing.activate();
    toggleSite(nodes[0]);
  });

/** @returns {boolean} */
export const isTakingSites = () => Slot.active === sites;

/** @returns {void} */
const listSites = () =>
  fill("sites", ...scenario.sites.map((site) => chip("Take out", endName(site), () => toggleSite(site))));

/** Gives the points that the view should hold. @param {AbortSignal} signal @returns {Promise<Point[]>} */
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
    here.refresh();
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
