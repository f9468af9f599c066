// Keeps the page in step with the scenario.

import { call, path, pause } from "./api.js";
import { addCorner, setCorners } from "./area.js";
import "./background.js";
import { showColouring, wantedColouring } from "./colours.js";
import { counted, fill, make, part, the } from "./dom.js";
import { failing, showFailures } from "./failures.js";
import { nextFormulaSlot, setLabelings, showFormula } from "./formula.js";
import { showImpact } from "./impact.js";
import { forgetColours, goTo, onChoice, pick, reveal, startView } from "./map.js";
import { actionAt, badge, clearMarks, coloured, mark } from "./marks.js";
import { isTakingSites, nextNearestSlot, showNearest } from "./nearest.js";
import { names, shapesOf, shown } from "./network.js";
import { showRanking } from "./ranking.js";
import { nextRouteSlot, showRoute } from "./route.js";
import "./saved.js";
import { TABS, begin, byIds, change, changes, scenario } from "./scenario.js";
import { offerMatches } from "./search.js";
import { Slot } from "./slot.js";
import { showTiles } from "./tiles.js";
import { review, uploads } from "./upload.js";

/** What the page shows already, so that only what has changed is done again. */
const done = { graph: "", tab: "", colour: "", ends: "", sites: "" };

/** Ends the requests for a scenario that is no longer wanted. */
let pending = new AbortController();

/** @param {Network} network @param {AbortSignal} signal @returns {Promise<void>} */
async function loadPicture({ name, read_as }, signal) {
  fill("extent", "Drawing…");
  /** @type {Picture | Error} */
  const picture = await call("GET", path(name, "picture"), undefined, signal).catch((error) => error);
  signal.throwIfAborted();
  if (picture instanceof Error) return fill("extent", `No picture: ${picture.message}. Typed ids still work.`);
  shown.picture = picture;
  const credit = read_as.format === "osm" ? "© OpenStreetMap contributors" : "";
  fill("extent", picture.plane === "layout" ? "Laid out by hops" : credit);
}

/** Loads the scenario's network, or the first, once its builds have ended. @param {AbortSignal} signal @returns {Promise<void>} */
async function load(signal) {
  /** @type {{graphs: Network[]}} */
  const { graphs } = await call("GET", path(), undefined, signal);
  const wanted = graphs.find(({ name }) => name === (scenario.graph ||= graphs[0]?.name ?? ""));
  fill("graphs", ...graphs.map(({ name }) => make("option", { value: name }, name)));
  the("graphs", HTMLSelectElement).value = scenario.graph;
  part("graphs").hidden = graphs.length === 0;
  part("work").hidden = !wanted;
  part("welcome").hidden = Boolean(wanted);
  Object.assign(shown, { network: undefined, picture: undefined });
  Object.assign(done, { graph: "", tab: "", colour: "", ends: "" });
  names.clear();
  setCorners(undefined);
  clearMarks();
  showTiles();
  if (wanted?.labelings.some(({ state, formula }) => state === "building" && !formula)) {
    fill("about", "Building its labels…");
    return pause().then(() => load(signal));
  }
  shown.network = wanted;
  setLabelings(wanted?.labelings ?? []);
  fill(
    "about",
    wanted ? `${counted(wanted.nodes, "node")}, ${counted(wanted.links + wanted.parallel_links, "link")}` : "",
  );
  fill("warnings", counted(wanted?.warnings.length ?? 0, "warning"));
  part("warnings").hidden = !wanted?.warnings.length;
  if (!wanted && scenario.graph) throw new Error(`There is no network called ${scenario.graph}.`);
  if (!wanted) return;
  await loadPicture(wanted, signal);
  part("legend").classList.toggle("has-source", Boolean(shown.picture?.sources));
  part("legend").classList.toggle("has-load", shown.picture?.greatest_load !== undefined && !shown.picture.roads);
  fill("cut-key", shown.picture?.sources && !shown.picture.roads ? "cut off or without supply" : "cut off");
  startView();
  done.graph = wanted.name;
}

/** @returns {void} */
function showTab() {
  const tab = (done.tab = scenario.tab);
  for (const name of TABS) {
    part(name).hidden = name !== tab;
    Object.assign(part(`tab-${name}`), { ariaSelected: String(name === tab), tabIndex: name === tab ? 0 : -1 });
  }
  ["path", "ends", "sites", "ranking", "arguments"].forEach((group) => mark(group));
  /** @type {Record<string, (() => typeof failing) | undefined>} */
  const nextSlots = { route: nextRouteSlot, nearest: nextNearestSlot, formula: nextFormulaSlot };
  (nextSlots[tab]?.() ?? failing).activate();
}

/** @param {AbortSignal} signal @returns {Promise<void>} */
async function show(signal) {
  if (!done.graph || done.graph !== scenario.graph) await load(signal);
  if (!shown.network) return;
  if (done.tab !== scenario.tab) showTab();
  if (shown.picture && done.colour !== wantedColouring()) {
    await showColouring(signal);
    showTiles();
    done.colour = wantedColouring();
  }
  const { tab, from, to, sites, inbound } = scenario;
  const answer = tab === "formula" ? showFormula : tab === "nearest" ? showNearest : showRoute;
  const impact = showImpact(signal).catch(() => {});
  const [points, failed] = await Promise.all([answer(signal), showFailures(signal)]);
  // The view goes to a new route, and to the failures of an address that is opened. It stays while the user clicks failures or sites.
  const now = { ends: JSON.stringify([from, tab === "nearest" ? inbound : to]), sites: JSON.stringify(sites) };
  const isNew = done.ends !== now.ends || (done.sites !== now.sites && !isTakingSites());
  if (isNew && (points.length > 1 || !done.ends)) reveal([...points, ...(done.ends ? [] : failed)]);
  Object.assign(done, now);
  await Promise.all([impact, tab === "ranking" && showRanking(signal)]);
}

/** @returns {Promise<void>} */
async function update() {
  pending.abort();
  const { signal } = (pending = new AbortController());
  fill("trouble");
  document.body.ariaBusy = "true";
  await show(signal).catch((error) => signal.aborted || fill("trouble", error.message));
  if (!signal.aborted) document.body.ariaBusy = "false";
}

/** Clicks take effect in their order, though each asks the server what is there. */
let clicks = Promise.resolve();

onChoice((point) => {
  if (!shown.picture || addCorner(point)) return;
  document.body.ariaBusy = "true";
  clicks = clicks.then(async () => {
    const [action, before] = [Slot.active === failing && actionAt(point), pending];
    if (action) action();
    else
      await pick(point).then(
        (picked) => Slot.active?.purpose.onClick(picked),
        (error) => fill("trouble", error.message),
      );
    if (before === pending) document.body.ariaBusy = "false";
  });
});

offerMatches(the("search", HTMLInputElement), async ({ kind, name, node, links, bounds }) => {
  if (!shown.picture) return;
  the("search", HTMLInputElement).value = name;
  goTo(bounds);
  const [shapes] = await shapesOf([{ links: byIds(links) }]);
  mark(
    "found",
    ...coloured("chosen", shapes),
    ...(kind === "link" || kind === "street" ? [] : [badge("chosen", node.at, { name })]),
  );
});
part("search").addEventListener("input", () => mark("found"));

TABS.forEach((name, place) => {
  part(`tab-${name}`).onclick = () => change({ tab: name });
  part(`tab-${name}`).onkeydown = ({ key }) => {
    const step = { ArrowRight: 1, ArrowLeft: TABS.length - 1 }[key];
    if (!step) return;
    change({ tab: TABS[(place + step) % TABS.length] });
    part(`tab-${scenario.tab}`).focus();
  };
});
part("graphs").onchange = () => begin(the("graphs", HTMLSelectElement).value);
part("warnings").onclick = () => shown.network && review(shown.network);
uploads.addEventListener("stored", (event) => {
  done.graph = "";
  if (event instanceof CustomEvent) begin(event.detail);
});

const systemIsDark = matchMedia("(prefers-color-scheme: dark)");
/** @returns {void} */
function applyTheme() {
  const theme = localStorage.getItem("theme");
  const isDark = document.documentElement.classList.toggle("dark", theme ? theme === "dark" : systemIsDark.matches);
  fill("theme", isDark ? "Light" : "Dark");
  forgetColours();
}
part("theme").onclick = () => {
  localStorage.setItem("theme", document.documentElement.classList.contains("dark") ? "light" : "dark");
  applyTheme();
};
systemIsDark.onchange = applyTheme;
changes.addEventListener("change", update);
applyTheme();
update();
