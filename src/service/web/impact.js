// What the failures have changed: the nodes that are newly cut off, stranded or without supply.

import { ask } from "./api.js";
import { complaint, counted, figure, fill, line, make, quiet, row } from "./dom.js";
import { saveCsv } from "./files.js";
import { goTo } from "./map.js";
import { coloured, mark } from "./marks.js";
import { isOnEarth, nameOf, placeAt, route, shapesOf, shown } from "./network.js";
import { hasFailures, isSame, whatIf } from "./scenario.js";
import { load } from "./units.js";
import { boundingExtent } from "./vendor/ol.js";

/** So many nodes of each list are fetched and drawn. Its file has them all. */
const MOST_DRAWN = 20_000;

/** So many are rows of an open list. */
const MOST_ROWS = 500;

/** @typedef {"unsupplied" | "cut_off" | "stranded"} Harm */

/** @type {Record<Harm, string>} */
const WORDS = { unsupplied: "without supply", cut_off: "cut off", stranded: "with no way in or out" };

/** Those that are cut off are mostly stranded too, so they are left out there. @param {number} limit @param {AbortSignal} [signal] @returns {Promise<Impact>} */
async function impactOf(limit, signal) {
  /** @type {Impact} */
  const impact = await ask(route("impact"), { ...whatIf(), limit }, signal);
  const cutOff = new Set(impact.cut_off.nodes);
  const nodes = impact.stranded?.nodes.filter((node) => !cutOff.has(node));
  const isWhole = Math.max(impact.cut_off.count, impact.stranded?.count ?? 0) <= MOST_DRAWN;
  return nodes && isWhole ? { ...impact, stranded: { count: nodes.length, nodes } } : impact;
}

/** @param {Harm} harm @param {number} count @returns {Promise<void>} */
async function save(harm, count) {
  const impact = await impactOf(Math.max(count, MOST_DRAWN));
  const [ids, rows] = [impact[harm]?.nodes ?? [], /** @type {(Value | undefined)[][]} */ ([])];
  for (let first = 0; first < ids.length; first += MOST_DRAWN) {
    const [{ nodes }] = await shapesOf([{ nodes: ids.slice(first, first + MOST_DRAWN) }]);
    rows.push(
      ...nodes.map(({ id, name, at, load }) => [id, name, load, ...(isOnEarth() ? Object.values(placeAt(at)) : [])]),
    );
  }
  saveCsv(harm, [
    ["id", "name", "load", ...(isOnEarth() ? ["lat", "lon"] : [])],
    ...(shown.picture ? rows : ids.map((id) => [id])),
  ]);
}

/** @param {Harm} harm @param {Harmed} harmed @param {Shapes} shapes @returns {HTMLElement} */
function list(harm, { count, nodes: ids }, { nodes, circuits }) {
  const streets = [...new Set(circuits.flatMap(({ name }) => name ?? []))];
  const names = shown.picture?.roads ? streets : ids.slice(0, 5).map(nameOf);
  const first = names.slice(0, 4).join(", ") + (names.length > 4 ? ", …" : "");
  const headline = make(
    "b",
    { className: harm === "stranded" ? "stranded" : "cut" },
    `${counted(count, "node")} ${WORDS[harm]}`,
  );
  const details = make("details", {}, make("summary", {}, headline, first && `: ${first}`));
  details.ontoggle = () => {
    details.ontoggle = null;
    const rows = nodes
      .toSorted((one, other) => (other.load ?? 0) - (one.load ?? 0))
      .slice(0, MOST_ROWS)
      .map(({ id, at, load: own }) =>
        row(
          quiet(nameOf(id), () => goTo([...at, ...at])),
          own === undefined ? "" : load(own),
        ),
      );
    const more = count > rows.length ? line("faint", `The file has the other ${figure(count - rows.length)} too.`) : "";
    const buttons = [
      quiet("Show on the map", () => goTo(boundingExtent(nodes.map(({ at }) => at)))),
      quiet("Save as CSV", () => save(harm, count).catch((error) => details.append(complaint(error)))),
    ];
    details.append(
      line("row", ...buttons.slice(nodes.length ? 0 : 1)),
      make("div", { className: "list" }, make("table", {}, ...rows), more),
    );
  };
  return details;
}

/** @param {AbortSignal} signal @returns {Promise<void>} */
export async function showImpact(signal) {
  try {
    const impact = hasFailures() ? await impactOf(MOST_DRAWN, signal) : undefined;
    // In a grid, what is cut off is mostly just what has no supply.
    const isNews = (/** @type {Harm} */ harm) => harm !== "cut_off" || !isSame(impact?.cut_off, impact?.unsupplied);
    const harms = /** @type {Harm[]} */ (Object.keys(WORDS)).flatMap((harm) =>
      impact?.[harm]?.count && isNews(harm) ? [{ harm, harmed: impact[harm] }] : [],
    );
    const shapes = await shapesOf(
      harms.map(({ harmed }) => ({ nodes: harmed.nodes, between: true })),
      signal,
    );
    const lost =
      impact?.lost_load && shown.network?.read_as.load
        ? line("", make("strong", { className: "cut" }, load(impact.lost_load)), " of load lost")
        : "";
    const none =
      impact && !lost && !harms.length
        ? line("faint", `Nothing is cut off${impact.unsupplied ? ", and no supply is lost" : ""}.`)
        : "";
    fill("impact", lost, ...harms.map(({ harm, harmed }, place) => list(harm, harmed, shapes[place])), none);
    mark("impact", ...harms.flatMap(({ harm }, place) => coloured(harm === "stranded" ? harm : "cut", shapes[place])));
  } catch (error) {
    signal.throwIfAborted();
    fill("impact", complaint(error));
    mark("impact");
  }
}
