// The failed nodes and links, and what they cut off.

import { ask, path } from "./api.js";
import { complaint, counted, fill, line, make, part } from "./dom.js";
import { Slot, linkName, nameOf, resolve, suggest } from "./nodes.js";
import { change, failures, scenario, toggleLink, toggleNode } from "./scenario.js";

const SHOWN = 12;

export const failing = new Slot({
  label: "Node",
  hint: "Click nodes and links to fail them, and again to restore them.",
  take: toggleNode,
});

const ends = ["one end", "the other end"].map((end) =>
  make("input", { placeholder: end, ariaLabel: `Link to fail: ${end}` }),
);
for (const input of ends) {
  suggest(input, async () => {
    const empty = ends.find((end) => !end.value);
    if (empty) return empty.focus();
    const [one, other] = await Promise.all(ends.map(resolve));
    if (one === undefined || other === undefined) return;
    ends.forEach((end) => (end.value = ""));
    toggleLink([one, other]);
  });
}
fill("failing", failing.element, make("div", { className: "slot" }, make("span", {}, "Link"), ...ends));
part("mend").onclick = () => change({ nodes: [], links: [] });

/** @param {string} name @param {() => void} onclick @returns {HTMLElement} */
const chip = (name, onclick) => make("button", { onclick, ariaLabel: `Restore ${name}` }, `${name} ×`);

/** @returns {void} */
export function listFailures() {
  const { nodes, links } = scenario;
  part("mend").hidden = nodes.length + links.length === 0;
  fill(
    "failed",
    ...nodes.map((node) => chip(nameOf(node), () => toggleNode(node))),
    ...links.map((link) => chip(linkName(link), () => toggleLink(link))),
  );
}

/** @param {AbortSignal} signal @returns {Promise<Marks>} */
export async function showCutOff(signal) {
  try {
    /** @type {Components} */
    const { cut_off, cut_off_count } = await ask(
      path(scenario.graph, "connectivity"),
      { ...failures(), cut_off: true },
      signal,
    );
    const listed = cut_off.slice(0, SHOWN).map(nameOf).join(", ") + (cut_off_count > SHOWN ? ", …" : "");
    const headline = make("b", { className: "cut" }, `${counted(cut_off_count, "node")} cut off: `);
    fill("cut-off", cut_off_count ? line("", headline, listed) : line("faint", "Nothing is cut off."));
    return { cutOff: cut_off };
  } catch (error) {
    if (!signal.aborted) fill("cut-off", complaint(error));
    return {};
  }
}
