// A route between two ends: its length and its detour in words, and its line on the map.

import { ask } from "./api.js";
import { figure, line, make } from "./dom.js";
import { showEvidence } from "./evidence.js";
import { coloured, dotted, mark } from "./marks.js";
import { ANY_DISTANCE, isOnEarth, pointOf, route, shapesOf, shown } from "./network.js";
import { byIds, hasFailures, scenario, whatIf } from "./scenario.js";
import { stepsOf } from "./steps.js";
import { inMetres, inSeconds, isUnitless, length } from "./units.js";
import { getDistance } from "./vendor/ol.js";

/** A place that is so many metres from its node gets a note. */
const FAR = 500;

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
