// What the user has chosen. The address holds all of it, so it can be shared.

export const TABS = ["route", "nearest", "ranking", "formula"];

/** The value in `text` if that is JSON which `fits`. @template T @param {string} text @param {(value: any) => boolean} fits @returns {T[]} */
function parsed(text, fits) {
  try {
    return [JSON.parse(text)].filter((value) => value !== null && fits(value));
  } catch {
    return [];
  }
}

/** @param {URLSearchParams} said @returns {Scenario} */
function read(said) {
  const text = (/** @type {string} */ name) => said.get(name) ?? "";
  /** @type {(name: string, fits?: (value: any) => boolean) => any[]} */
  const all = (name, fits = () => true) => said.getAll(name).flatMap((item) => parsed(item, fits));
  /** @type {(name: string) => End} */
  const end = (name) => {
    const [lat, lon] = text(`${name}-place`).split(",").map(Number);
    return Number.isFinite(lat + lon) ? { lat, lon } : text(name);
  };
  const ends = said.getAll("link");
  /** @type {Map<string, string[]>} */
  const bound = new Map();
  for (const [name, node] of said) {
    if (name.startsWith("$")) bound.set(name.slice(1), [...(bound.get(name.slice(1)) ?? []), node]);
  }
  return {
    graph: text("graph"),
    tab: TABS.find((tab) => tab === text("tab")) ?? "route",
    from: end("from"),
    to: end("to"),
    sites: all("site"),
    inbound: text("inbound"),
    failures: [
      ...said.getAll("fail").map((node) => ({ nodes: [node] })),
      ...ends.flatMap((end, place) => (place % 2 ? [{ links: [[ends[place - 1], end]] }] : [])),
      ...all("failure", ({ nodes = [], links = [] }) => Array.isArray(nodes) && Array.isArray(links)),
    ],
    changed: all("change"),
    formula: text("formula"),
    bound,
    measure: text("measure"),
    outages: text("outages"),
    colour: text("colour"),
  };
}

/** @returns {string} */
function written() {
  const { tab, from, to, sites, failures, changed, bound, ...texts } = scenario;
  const fields = [
    ...Object.entries({ ...texts, tab: tab === "route" ? "" : tab }),
    ...Object.entries({ from, to }).map(([name, end]) =>
      typeof end === "string" ? [name, end] : [`${name}-place`, `${end.lat},${end.lon}`],
    ),
    ...Object.entries({ site: sites, failure: failures, change: changed }).flatMap(([name, items]) =>
      items.map((item) => [name, JSON.stringify(item)]),
    ),
    ...[...bound].flatMap(([name, members]) => members.map((node) => [`$${name}`, node])),
  ];
  return `#${new URLSearchParams(fields.filter(([, value]) => value))}`;
}

/** @returns {Scenario} */
const inAddress = () => read(new URLSearchParams(location.hash.slice(1)));

export const scenario = inAddress();

/** It sends `change` when the scenario has changed. */
export const changes = new EventTarget();

/** @param {Partial<Scenario>} fields @returns {void} */
export function change(fields = {}) {
  Object.assign(scenario, fields);
  if (written() !== location.hash) history.pushState(null, "", written());
  changes.dispatchEvent(new Event("change"));
}

/** Starts afresh on another network. @param {string} graph @returns {void} */
export const begin = (graph) => change(read(new URLSearchParams({ graph, tab: scenario.tab })));

/** @param {unknown} one @param {unknown} other @returns {boolean} */
export const isSame = (one, other) => JSON.stringify(one) === JSON.stringify(other);

/** @template T @param {T[]} items @param {T} item @returns {T[]} */
export function toggled(items, item) {
  const others = items.filter((other) => !isSame(other, item));
  return others.length < items.length ? others : [...items, item];
}

/** Fails it, or restores it if it has failed. @param {Failure} failure @returns {void} */
export const toggle = (failure) => change({ failures: toggled(scenario.failures, failure) });

/** @param {Failure} failure @returns {void} */
export const fail = (failure) => void (scenario.failures.some((other) => isSame(other, failure)) || toggle(failure));

/** @param {string[]} ids @returns {{id: string}[]} */
export const byIds = (ids) => ids.map((id) => ({ id }));

/** @returns {WhatIf} */
export const whatIf = () => ({
  failed_nodes: scenario.failures.flatMap(({ nodes = [] }) => nodes),
  failed_links: scenario.failures.flatMap(({ links = [] }) => links),
  changed_links: scenario.changed,
});

/** @returns {boolean} */
export const hasFailures = () => scenario.failures.length + scenario.changed.length > 0;

addEventListener("popstate", () => {
  Object.assign(scenario, inAddress());
  changes.dispatchEvent(new Event("change"));
});
