// The steps of a route, as a list and as a file.

import { counted, line, make, quiet, row } from "./dom.js";
import { itemName } from "./failures.js";
import { saveCsv, saveFile } from "./files.js";
import { goTo } from "./map.js";
import { isOnEarth, metresAt, nameOf, pointOf, shown } from "./network.js";
import { byIds, toggle } from "./scenario.js";
import { inMetres, isUnitless, length } from "./units.js";
import { LineString, boundingExtent } from "./vendor/ol.js";

/** A route of more steps that have no names starts folded. */
const MOST_UNNAMED = 25;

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
export function stepsOf(found, circuits) {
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
