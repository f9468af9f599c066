// The tab with the ten failures that would hurt most.

import { ask, path } from "./api.js";
import { complaint, counted, figure, fill, line, make, row, the } from "./dom.js";
import { showEvidence } from "./evidence.js";
import { linkName, nameOf } from "./nodes.js";
import { change, failures, scenario } from "./scenario.js";

const measure = the("measure", HTMLSelectElement);
measure.onchange = () => change({ measure: measure.value === "route" ? "route" : "" });

/** @param {Ranking["worst"][number]} outage @returns {HTMLElement} */
function outageRow({ failed_nodes, failed_links, cut_off, pairs_cut, added_distance }) {
  const name = [...failed_nodes.map(nameOf), ...failed_links.map(linkName)].join(" + ");
  const onclick = () =>
    change({ nodes: [...scenario.nodes, ...failed_nodes], links: [...scenario.links, ...failed_links] });
  const harm = cut_off ? `cuts off ${figure(cut_off)}` : pairs_cut ? "no route" : `+${figure(added_distance ?? 0)}`;
  return row(make("button", { className: "quiet", onclick, ariaLabel: `Fail ${name}` }, name), harm);
}

/** @param {AbortSignal} signal @returns {Promise<void>} */
export async function showRanking(signal) {
  const { graph, from, to } = scenario;
  measure.value = scenario.measure === "route" ? "route" : "nodes";
  showEvidence();
  if (measure.value === "route" && !(from && to))
    return fill("worst", line("faint", "First choose two nodes under Route."));
  const pairs = measure.value === "route" ? [[from, to]] : [];
  const waiting = setTimeout(
    () => signal.aborted || fill("worst", line("faint", "Trying every node and link…"), make("progress")),
    300,
  );
  try {
    /** @type {Ranking} */
    const { tried, worst } = await ask(path(graph, "rank"), { pairs, ...failures() }, signal);
    const verdict = worst.length ? "Click one to fail it." : "None does any harm.";
    fill(
      "worst",
      make("table", {}, ...worst.map(outageRow)),
      line("faint", `Tried ${counted(tried, "failure")}, each on top of those below. ${verdict}`),
    );
  } catch (error) {
    if (!signal.aborted) fill("worst", complaint(error));
  }
  clearTimeout(waiting);
}
