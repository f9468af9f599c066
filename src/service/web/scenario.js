// What the user has chosen. The address holds all of it, so it can be shared.

/** @returns {Scenario} */
function read() {
  const said = new URLSearchParams(location.hash.slice(1));
  const ends = said.getAll("link");
  /** @type {Map<string, string[]>} */
  const bound = new Map();
  for (const [name, node] of said) {
    if (name.startsWith("$")) bound.set(name.slice(1), [...(bound.get(name.slice(1)) ?? []), node]);
  }
  return {
    graph: said.get("graph") ?? "",
    tab: TABS.find((tab) => tab === said.get("tab")) ?? "route",
    from: said.get("from") ?? "",
    to: said.get("to") ?? "",
    nodes: said.getAll("fail"),
    links: ends.flatMap((end, place) => (place % 2 ? [[ends[place - 1], end]] : [])),
    formula: said.get("formula") ?? "",
    bound,
    measure: said.get("measure") ?? "",
  };
}

/** @returns {string} */
function written() {
  const { graph, tab, from, to, nodes, links, formula, bound, measure } = scenario;
  const fields = [
    ...Object.entries({ graph, tab: tab === "route" ? "" : tab, from, to, formula, measure }),
    ...nodes.map((node) => ["fail", node]),
    ...links.flat().map((end) => ["link", end]),
    ...[...bound].flatMap(([name, members]) => members.map((node) => [`$${name}`, node])),
  ];
  return `#${new URLSearchParams(fields.filter(([, value]) => value))}`;
}

export const TABS = ["route", "formula", "ranking"];

export const scenario = read();

/** It sends `change` when the scenario has changed. */
export const changes = new EventTarget();

/** @param {Partial<Scenario>} fields @returns {void} */
export function change(fields = {}) {
  Object.assign(scenario, fields);
  if (written() !== location.hash) history.pushState(null, "", written());
  changes.dispatchEvent(new Event("change"));
}

/** Starts afresh on another network. @param {string} graph @returns {void} */
export const begin = (graph) =>
  change({ graph, from: "", to: "", nodes: [], links: [], formula: "", bound: new Map(), measure: "" });

/** @param {string[]} nodes @param {string} node @returns {string[]} */
export const toggled = (nodes, node) =>
  nodes.includes(node) ? nodes.filter((other) => other !== node) : [...nodes, node];

/** @param {string} node @returns {void} */
export const toggleNode = (node) => change({ nodes: toggled(scenario.nodes, node) });

/** The same for both directions. @param {Link} link @returns {string} */
export const linkKey = (link) => JSON.stringify([...link].sort());

/** @param {Link} link @returns {void} */
export function toggleLink(link) {
  const others = scenario.links.filter((other) => linkKey(other) !== linkKey(link));
  change({ links: others.length < scenario.links.length ? others : [...others, link] });
}

/** @returns {Failures} */
export const failures = () => ({ failed_nodes: scenario.nodes, failed_links: scenario.links });

addEventListener("popstate", () => {
  Object.assign(scenario, read());
  changes.dispatchEvent(new Event("change"));
});
