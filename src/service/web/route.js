// The tab with the shortest route between two nodes.

import { ask, path } from "./api.js";
import { complaint, figure, fill, line, make } from "./dom.js";
import { showEvidence } from "./evidence.js";
import { failing } from "./failures.js";
import { Slot, linkName, nameOf } from "./nodes.js";
import { change, failures, scenario, toggleLink, toggleNode } from "./scenario.js";

const slots = [
  new Slot({
    label: "From",
    hint: "Click the node where a route starts.",
    value: () => scenario.from,
    take: (from) => choose({ from }),
  }),
  new Slot({
    label: "To",
    hint: "Now click the node where it ends.",
    value: () => scenario.to,
    take: (to) => choose({ to }),
  }),
];
fill("ends", ...slots.map((slot) => slot.element));

/** @param {Partial<Scenario>} end @returns {void} */
function choose(end) {
  change(end);
  nextRouteSlot().activate();
}

/** @returns {Slot} */
export const nextRouteSlot = () => slots.find((slot) => !slot.purpose.value?.()) ?? failing;

/** @param {Route} now @param {Route} usual @returns {HTMLElement[]} */
function words(now, usual) {
  if (now.distance === null || usual.distance === null) {
    const cause =
      usual.distance === null
        ? "There is none even when nothing has failed."
        : `It is usually ${figure(usual.distance)}.`;
    return [line("failed", make("strong", {}, "No route")), line("faint", cause)];
  }
  const extra = now.distance - usual.distance;
  const share = usual.distance > 0 ? ` (${figure(Math.round((1000 * extra) / usual.distance) / 10)}%)` : "";
  const detour =
    extra > 1e-9 * now.distance ? make("b", { className: "cut" }, `+${figure(extra)}${share} detour`) : "no detour";
  return [line("", make("strong", {}, figure(now.distance)), detour)];
}

/** A button for each node and link, which fails it. @param {string[]} route @returns {HTMLElement[]} */
function steps(route) {
  return route.flatMap((node, place) => {
    const button = make("button", { onclick: () => toggleNode(node), ariaLabel: `Fail ${nameOf(node)}` }, nameOf(node));
    if (place === 0) return [button];
    /** @type {Link} */
    const link = [route[place - 1], node];
    return [
      make(
        "button",
        { className: "link", onclick: () => toggleLink(link), ariaLabel: `Fail the link ${linkName(link)}` },
        "→",
      ),
      button,
    ];
  });
}

/** @param {AbortSignal} signal @returns {Promise<Marks>} */
export async function showRoute(signal) {
  const { graph, from, to, tab } = scenario;
  slots.forEach((slot) => slot.show());
  const chosen = [from, to].filter(Boolean);
  if (chosen.length < 2) {
    ["route-answer", "steps"].forEach((id) => fill(id));
    if (tab === "route") showEvidence();
    return { chosen };
  }
  const [address, plain] = [path(graph, "distance"), { from, to, route: true }];
  const question = { ...plain, ...failures() };
  try {
    /** @type {Route[]} */
    const [now, usual] = await Promise.all([ask(address, question, signal), ask(address, plain, signal)]);
    fill("route-answer", ...words(now, usual));
    fill("steps", ...steps(now.route ?? []));
    if (tab === "route") showEvidence({ address, question, labeling: "distance", asked: chosen, signal });
    return { chosen, route: now.route ?? [], usual: usual.route ?? [] };
  } catch (error) {
    if (signal.aborted) return {};
    fill("route-answer", complaint(error));
    fill("steps");
    showEvidence();
    return {};
  }
}
