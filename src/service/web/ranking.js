// The tab with the further outages that would do most harm.

import { ask } from "./api.js";
import { attributeOptions, chosenAttribute } from "./attributes.js";
import { complaint, counted, figure, fill, line, make, quiet, row, the } from "./dom.js";
import { showEvidence } from "./evidence.js";
import { failureName } from "./failures.js";
import { saveCsv } from "./files.js";
import { badge, coloured, mark, middleOf } from "./marks.js";
import { ANY_DISTANCE, having, isOnEarth, route, shapesOf, shown } from "./network.js";
import { byIds, change, fail, scenario, whatIf } from "./scenario.js";
import { length, load } from "./units.js";

/** The most outages in a file. */
const MOST_SAVED = 10_000;

/** The bends of one street do nearly the same harm, so on roads ten are picked from so many. */
const MOST_ON_ROADS = 400;

/** What a ranking tries: its title and its fields. @type {Record<string, [string, object]>} */
const OUTAGES = {
  all: ["Each node and link", {}],
  nodes: ["Each node", { singles: "nodes" }],
  links: ["Each link", { singles: "links" }],
  "two-nodes": ["Each two nodes", { singles: "none", doubles: "nodes" }],
  "two-links": ["Each two links", { singles: "none", doubles: "links" }],
};

const [measure, outages] = [the("measure", HTMLSelectElement), the("outages", HTMLSelectElement)];
measure.onchange = outages.onchange = () => change({ measure: measure.value, outages: outages.value });

/** Fills both lists with what suits the network, and gives the question that they stand for. @returns {object} */
function question() {
  const measures = [
    ...(shown.picture?.sources ? [["supply", "By load lost"]] : []),
    ["cut_off", "By nodes cut off"],
    ...(shown.network?.directed ? [["stranded", "By nodes with no way in or out"]] : []),
    ["route", "By harm to the route"],
  ];
  const titles = Object.entries(OUTAGES).map(([value, [title]]) => make("option", { value }, title));
  fill("measure", ...measures.map(([value, title]) => make("option", { value }, title)));
  fill("outages", ...titles, ...attributeOptions(undefined, "Each group of"));
  for (const [list, wanted] of /** @type {const} */ ([
    [measure, scenario.measure],
    [outages, scenario.outages || (shown.picture?.roads ? "links" : "")],
  ])) {
    list.selectedIndex = Math.max(
      0,
      [...list.options].findIndex(({ value }) => value === wanted),
    );
  }
  const group = chosenAttribute(outages.value);
  return {
    ...(measure.value === "route"
      ? { pairs: [[scenario.from, scenario.to]], ...(isOnEarth() && ANY_DISTANCE) }
      : { by: measure.value }),
    ...(group ? { singles: "none", [`${group.of.slice(0, -1)}_groups`]: group.attribute } : OUTAGES[outages.value][1]),
    ...whatIf(),
  };
}

/** @param {Outage} outage @returns {Failure} */
function failureOf({ group, failed_nodes: nodes, link_ids }) {
  const by = chosenAttribute(outages.value);
  if (by && group !== undefined)
    return { [by.of]: [having(by.attribute, String(Number(group)) === group ? Number(group) : group)] };
  return { ...(nodes.length > 0 && { nodes }), ...(link_ids.length > 0 && { links: byIds(link_ids) }) };
}

/** @param {Outage} outage @returns {string} */
function harm({ cut_off, stranded, lost_load, pairs_cut, added_distance }) {
  if (lost_load !== undefined) return `loses ${load(lost_load)}`;
  if (cut_off || stranded) return cut_off ? `cuts off ${figure(cut_off)}` : `strands ${figure(stranded ?? 0)}`;
  return pairs_cut ? "no route" : `+${length(added_distance ?? 0)}`;
}

/** The positions of the ten to list. On roads, no two are on one street or in one spot. @param {Shapes[]} shapes @returns {number[]} */
function distinct(shapes) {
  const isSpot = (/** @type {Shapes} */ { nodes, circuits }) =>
    shown.picture?.roads && nodes.length + circuits.length === 1;
  const pointOf = (/** @type {Shapes} */ { nodes, circuits }) => nodes[0]?.at ?? circuits[0].path[0];
  /** @type {(one: Shapes, other: Shapes) => boolean} */
  const areAlike = (one, other) => {
    if (!isSpot(one) || !isSpot(other)) return false;
    const [[x, y], [otherX, otherY], name] = [pointOf(one), pointOf(other), one.circuits[0]?.name];
    return name ? name === other.circuits[0]?.name : Math.hypot(x - otherX, y - otherY) < 300;
  };
  /** @type {number[]} */
  const places = [];
  shapes.forEach(
    (own, place) => places.length < 10 && !places.some((other) => areAlike(own, shapes[other])) && places.push(place),
  );
  return places;
}

/** @param {object} asked @returns {Promise<void>} */
async function save(asked) {
  /** @type {Ranking} */
  const { worst } = await ask(route("rank"), { ...asked, top: MOST_SAVED });
  const failures = worst.map(({ failed_nodes, link_ids }) => ({ nodes: failed_nodes, links: byIds(link_ids) }));
  const shapes = await shapesOf(failures);
  const harms = /** @type {const} */ (["cut_off", "stranded", "lost_load", "pairs_cut", "added_distance"]).filter(
    (name) => name in worst[0],
  );
  const rows = worst.map((outage, place) => [
    ...harms.map((name) => outage[name]),
    outage.group ?? failureName(failures[place], shapes[place]),
    ...[outage.failed_nodes, outage.link_ids, outage.failed_links.map((ends) => ends.join(" - "))].map((ids) =>
      ids.join(";"),
    ),
  ]);
  saveCsv("ranking", [[...harms, "outage", "nodes", "links", "link_ends"], ...rows]);
}

/** @param {AbortSignal} signal @returns {Promise<void>} */
export async function showRanking(signal) {
  const asked = question();
  showEvidence();
  mark("ranking");
  if (measure.value === "route" && !(scenario.from && scenario.to))
    return fill("worst", line("faint", "First choose two ends under Route."));
  const waiting = setTimeout(
    () => signal.aborted || fill("worst", line("faint", "Trying each outage…"), make("progress")),
    300,
  );
  try {
    /** @type {Ranking} */
    const {
      tried,
      harmful,
      worst: all,
    } = await ask(
      route("rank"),
      { ...asked, top: shown.picture?.roads && !chosenAttribute(outages.value) ? MOST_ON_ROADS : 10 },
      signal,
    );
    const allShapes = await shapesOf(all.map(failureOf), signal);
    const places = distinct(allShapes);
    const [worst, shapes] = [places.map((place) => all[place]), places.map((place) => allShapes[place])];
    const failures = worst.map(failureOf);
    const does = outages.value.startsWith("two") ? "more harm together than apart" : "harm";
    const rows = worst.map((outage, place) => {
      const name = failureName(failures[place], shapes[place]);
      return row(
        `${place + 1}.`,
        quiet(name, () => fail(failures[place]), `Fail ${name}`),
        harm(outage),
      );
    });
    const verdict = harmful ? `, and ${figure(harmful)} did ${does}. Click one to fail it. ` : `. None did ${does}.`;
    const button = harmful
      ? quiet("Save as CSV", () => save(asked).catch((error) => fill("worst", complaint(error))))
      : "";
    fill(
      "worst",
      make("table", { className: "numbered" }, ...rows),
      line("faint", `Tried ${counted(tried, "outage")} on top of the failures below${verdict}`, button),
    );
    const marks = shapes.flatMap(({ nodes, circuits }, place) => {
      const at = nodes[0]?.at ?? (circuits.length > 0 && middleOf(circuits));
      return at ? [...coloured("chosen", { nodes, circuits }), badge("chosen", at, { text: String(place + 1) })] : [];
    });
    mark("ranking", ...marks.reverse());
  } catch (error) {
    if (!signal.aborted) fill("worst", complaint(error));
  }
  clearTimeout(waiting);
}
