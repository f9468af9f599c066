// A route between two ends: its length and its detour in words, its steps, and its line on the map.

import { ask } from "./api.js";
import { counted, figure, line, make, quiet, row } from "./dom.js";
import { showEvidence } from "./evidence.js";
import { itemName } from "./failures.js";
import { saveCsv, saveFile } from "./files.js";
import { goTo } from "./map.js";
import { coloured, dotted, mark } from "./marks.js";
import { ANY_DISTANCE, isOnEarth, metresAt, nameOf, pointOf, route, shapesOf, shown } from "./network.js";
import { byIds, hasFailures, scenario, toggle, whatIf } from "./scenario.js";
import { inMetres, inSeconds, length } from "./units.js";
import { LineString, boundingExtent, getDistance } from "./vendor/ol.js";

/** A place that is so many metres from its node gets a note. */
const FAR = 500;

/** A route of more steps that have no names starts folded. */
const MOST_UNNAMED = 25;

/** A road's weight that has no unit says less than its length on the ground. @returns {boolean} */
const isUnitless = () => Boolean(shown.picture?.roads && !shown.network?.weight_unit);

/** @param {Route} now @param {Route} usual @returns {HTMLElement[]} */
function words({ distance, seconds, geojson }, usual) {
  if (distance === null) {
    const cause =
      usual.distance === null
        ? "There is none even when nothing has failed."
        : `It is usually ${length(usual.distance)}.`;
    return [line("failed", make("strong", {}, "No route")), line("faint", cause)];
  }
  const [unit, extra] = [shown.network?.weight_unit, distance - (usual.distance ?? distance)];
  const ground = geojson && unit !== "m" && unit !== "km" ? inMetres(geojson.properties.metres) : "";
  const [first, second] =
    ground && isUnitless()
      ? [ground, `weight ${length(distance)}`]
      : [length(distance), ground && `${ground} on the ground`];
  const others = [seconds !== undefined && unit !== "s" ? inSeconds(seconds) : "", second].filter(Boolean).join(" · ");
  const share = usual.distance ? `${figure(Math.round((1000 * extra) / usual.distance) / 10)}%` : "";
  const more = share && ground && isUnitless() ? share : length(extra) + (share && ` (${share})`);
  const detour = extra > 1e-9 * distance ? make("b", { className: "cut" }, `+${more} detour`) : "No detour";
  return [line("", make("strong", {}, first), others), ...(hasFailures() ? [line("", detour)] : [])];
}

/** @param {Step} step @returns {string} */
const stepName = ({ name, to }) =>
  shown.picture?.roads ? (name ?? "Unnamed road") : `${name ? `${name} ` : ""}to ${itemName(to)}`;

const HEADINGS = ["North", "North-east", "East", "South-east", "South", "South-west", "West", "North-west"];

/** Where roads have no names, a step goes from one main bend of the route to the next. @param {Route} found @returns {Step[]} */
function readable({ steps, geojson }) {
  const points = geojson?.geometry.coordinates.map(pointOf) ?? [];
  if (!shown.picture?.roads || points.length - 1 !== steps?.length || steps.some(({ name }) => name))
    return steps ?? [];
  const whole = new LineString(points);
  const corners = new Set(
    /** @type {LineString} */ (whole.simplify(whole.getLength() / 60)).getCoordinates().map(String),
  );
  const bends = points.flatMap((point, place) => (corners.has(String(point)) ? [place] : []));
  return bends.slice(1).map((last, place) => {
    const [own, [x, y], [toX, toY]] = [steps.slice(bends[place], last), points[bends[place]], points[last]];
    const [name, distance] = [
      HEADINGS.at(Math.round((4 * Math.atan2(toX - x, toY - y)) / Math.PI)),
      own.reduce((sum, step) => sum + step.distance, 0),
    ];
    const seconds = own.reduce((sum, step) => sum + (step.seconds ?? NaN), 0) || undefined;
    return { name, to: steps[last - 1].to, distance, seconds, links: own.flatMap(({ links }) => links) };
  });
}

/** @param {CircuitShape[]} circuits @returns {number} their metres */
const ground = (circuits) =>
  circuits.reduce((sum, { path }) => sum + new LineString(path).getLength() * metresAt(path[0]), 0);

/** @param {Step[]} steps @param {CircuitShape[]} circuits those of the whole route @returns {CircuitShape[][]} those of each step */
function circuitsOf(steps, circuits) {
  const byId = new Map(circuits.flatMap((circuit) => circuit.ids.map((id) => [id, circuit])));
  return steps.map(({ links }) => links.flatMap((id) => byId.get(id) ?? []));
}

/** A row for each step, with buttons that show it and fail it. @param {Step[]} steps @param {CircuitShape[][]} circuits @returns {HTMLElement} */
function stepTable(steps, circuits) {
  const rows = steps.map((step, place) => {
    const [own, name] = [circuits[place], stepName(step)];
    const links = byIds(own.length ? own.flatMap(({ ids }) => ids) : step.links);
    const buttons = [
      step.links[0].startsWith("changed_links[")
        ? ""
        : quiet(shown.picture?.roads ? "close" : "link", () => toggle({ links }), `Fail the link ${name}`),
      shown.picture?.roads || place === steps.length - 1
        ? ""
        : quiet("node", () => toggle({ nodes: [step.to] }), `Fail ${nameOf(step.to)}`),
    ];
    const show = quiet(name, () => own.length && goTo(boundingExtent(own.flatMap(({ path }) => path))));
    return row(
      show,
      make("span", { className: "fail" }, ...buttons),
      isOnEarth() && (isUnitless() || shown.network?.weight_unit === "hops")
        ? inMetres(ground(own))
        : length(step.distance),
    );
  });
  return make("div", { className: "list steps" }, make("table", {}, ...rows));
}

/** @param {Route} found @param {CircuitShape[]} circuits @returns {HTMLElement[]} */
function stepsOf(found, circuits) {
  const [steps, { geojson }] = [readable(found), found];
  if (steps.length === 0) return [];
  const own = circuitsOf(steps, circuits);
  const headings = ["name", "to", `weight ${shown.network?.weight_unit ?? ""}`.trim(), "metres", "seconds", "links"];
  const rows = steps.map((step, place) => [
    stepName(step),
    step.to,
    step.distance,
    isOnEarth() ? Math.round(ground(own[place])) : "",
    step.seconds,
    step.links.join(";"),
  ]);
  const buttons = [
    circuits.length ? quiet("Show", () => goTo(boundingExtent(circuits.flatMap(({ path }) => path)))) : "",
    geojson ? quiet("Save as GeoJSON", () => saveFile("route.geojson", JSON.stringify(geojson))) : "",
    quiet("Save as CSV", () => saveCsv("route", [headings, ...rows])),
  ];
  const open = steps.length <= MOST_UNNAMED || steps.some(({ name, to }) => name || nameOf(to) !== to);
  return [
    make("details", { open }, make("summary", {}, counted(steps.length, "step")), stepTable(steps, own)),
    line("row", ...buttons),
  ];
}

/**
 * Asks `question`. If that `fails` and an end is a place, it asks again for the nearest nodes that are not cut off.
 * @template T
 * @param {string} name its route
 * @param {{from: End, to: End | Nodes[]}} question
 * @param {(reply: T) => boolean} fails
 * @param {AbortSignal} signal
 * @returns {Promise<{reply: T, question: object}>}
 */
export async function askOrComeNear(name, question, fails, signal) {
  /** @type {T} */
  const reply = await ask(route(name), question, signal);
  if (!fails(reply) || ![question.from, question.to].some((end) => Object.hasOwn(Object(end), "lat")))
    return { reply, question };
  const near = { ...question, snap_connected: true };
  /** @type {T} */
  const second = await ask(route(name), near, signal);
  return fails(second) ? { reply, question } : { reply: second, question: near };
}

/** Says how far the route's tips are from the places that were asked for. @param {number[][][]} leads @param {boolean} isCutOff @returns {HTMLElement[]} */
function gapNote(leads, isCutOff) {
  const metres = Math.max(0, ...leads.map(([place, tip]) => getDistance(place, tip)));
  if (isCutOff)
    return [
      line("failed", make("b", {}, "No route to the spot itself."), ` This one comes within ${inMetres(metres)}.`),
    ];
  return metres > FAR
    ? [line("cut", `A place is ${inMetres(metres)} from the nearest ${shown.picture?.roads ? "road" : "node"}.`)]
    : [];
}

/** Draws the route, and gives its answer, its steps and its points. @param {End} from @param {End} to @param {AbortSignal} signal @returns {Promise<{answer: HTMLElement, steps: HTMLElement[], points: Point[]}>} */
export async function showPath(from, to, signal) {
  const [address, plain] = [route("distance"), { from, to, route: true, ...(isOnEarth() && ANY_DISTANCE) }];
  const asking = { ...plain, steps: true, ...(isOnEarth() && { geojson: true }), ...whatIf() };
  const { reply: now, question } = await askOrComeNear(
    "distance",
    asking,
    (/** @type {Route} */ { distance }) => distance === null,
    signal,
  );
  // The usual route has the same two nodes, so that a detour is only that.
  /** @type {Route | false} */
  const earlier = hasFailures() && (await ask(address, { ...plain, ...now.snapped }, signal));
  const [taken, usual] = [new Set(now.route_links), earlier || now];
  const links = [
    [...taken].filter((id) => !id.startsWith("changed_links[")),
    usual.route_links?.filter((id) => !taken.has(id)) ?? [],
  ];
  const nodes = shown.picture?.roads ? [] : (now.route ?? []);
  const [own, left] = await shapesOf([{ nodes, links: byIds(links[0]) }, { links: byIds(links[1]) }], signal);
  const tips = [0, -1].flatMap((place) => now.geojson?.geometry.coordinates.slice(place).slice(0, 1) ?? []);
  const leads = [from, to].flatMap((end, place) =>
    typeof end !== "string" && tips[place] ? [[[end.lon, end.lat], tips[place]]] : [],
  );
  mark("path", ...coloured("usual", left), ...coloured("route", own), dotted(leads.map((lead) => lead.map(pointOf))));
  const asked = [now.snapped?.from ?? from, now.snapped?.to ?? to].map(String);
  if (scenario.tab !== "ranking") showEvidence({ address, question, labeling: "distance", asked, signal });
  return {
    answer: make("div", { className: "answer" }, ...gapNote(leads, question !== asking), ...words(now, usual)),
    steps: stepsOf(now, own.circuits),
    points: [...own.circuits, ...left.circuits].flatMap(({ path }) => path),
  };
}
