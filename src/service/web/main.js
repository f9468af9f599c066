// Keeps the page in step with the scenario.

import { ask, call, path, pause } from "./api.js";
import { counted, figure, fill, make, part, the } from "./dom.js";
import { failing, listFailures, showCutOff } from "./failures.js";
import { nextFormulaSlot, setLabelings, showFormula } from "./formula.js";
import { draw, isDrawn, paint, reveal } from "./map.js";
import { learn, names, resolve, suggest } from "./nodes.js";
import { showRanking } from "./ranking.js";
import { nextRouteSlot, showRoute } from "./route.js";
import { TABS, begin, change, changes, scenario } from "./scenario.js";
import { review, uploads } from "./upload.js";

/** @type {Network | undefined} */
let network;

/** @type {Drawing | undefined} */
let drawing;

/** The tab that is shown. */
let tab = "";

/** The node last searched for, which a partial picture must hold. */
let sought = "";

/** Ends the requests for a scenario that is no longer wanted. */
let pending = new AbortController();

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
  if (wanted?.labelings.some(({ state, formula }) => state === "building" && !formula)) {
    fill("about", "Building its labels…");
    return pause().then(() => load(signal));
  }
  [network, drawing, tab, sought] = [wanted, undefined, "", ""];
  names.clear();
  setLabelings(wanted?.labelings ?? []);
  fill("about", wanted ? `${counted(wanted.nodes, "node")}, ${counted(wanted.links, "link")}` : "");
  fill("warnings", counted(wanted?.warnings.length ?? 0, "warning"));
  part("warnings").hidden = !wanted?.warnings.length;
  if (!wanted && scenario.graph) throw new Error(`There is no network called ${scenario.graph}.`);
}

/** Draws the network anew, unless the picture holds all the nodes `around`. @param {string[]} around @param {AbortSignal} signal @returns {Promise<void>} */
async function drawAround(around, signal) {
  if (drawing && (drawing.whole || around.every(isDrawn))) return;
  fill("extent", "Drawing…");
  drawing = /** @type {Drawing} */ (
    await ask(path(scenario.graph, "drawing"), { around }, signal).catch((error) => {
      signal.throwIfAborted();
      return { whole: true, nodes: [], links: [], cause: `No picture: ${error.message}` };
    })
  );
  learn(drawing.nodes);
  draw(drawing);
  const notes = [
    !drawing.whole && `${figure(drawing.nodes.length)} nodes near your choices; search to go elsewhere`,
    drawing.more_links && `${counted(drawing.more_links, "link")} not drawn`,
    drawing.cause ?? (!drawing.map && "laid out by hops"),
  ];
  fill("extent", notes.filter(Boolean).join(" · "));
}

/** @returns {void} */
function showTab() {
  if (tab === scenario.tab) return;
  tab = scenario.tab;
  for (const name of TABS) {
    part(name).hidden = name !== tab;
    Object.assign(part(`tab-${name}`), { ariaSelected: String(name === tab), tabIndex: name === tab ? 0 : -1 });
  }
  (tab === "route" ? nextRouteSlot() : tab === "formula" ? nextFormulaSlot() : failing).activate();
}

/** @param {AbortSignal} signal @returns {Promise<void>} */
async function show(signal) {
  if (network?.name !== scenario.graph) await load(signal);
  if (!network) return;
  showTab();
  listFailures();
  const known = names.size;
  const answers = await Promise.all([showCutOff(signal), tab === "formula" ? showFormula(signal) : showRoute(signal)]);
  signal.throwIfAborted();
  const marks = { ...answers[0], ...answers[1] };
  await drawAround(
    [...new Set([...(marks.chosen ?? []), sought, ...(marks.route ?? []), ...(marks.usual ?? [])])]
      .filter(Boolean)
      .slice(0, 10_000),
    signal,
  );
  // The answers above had only ids for the nodes that the picture has just named.
  if (names.size > known) return show(signal);
  paint(marks);
  if (tab === "ranking") await showRanking(signal);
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

TABS.forEach((name, place) => {
  part(`tab-${name}`).onclick = () => change({ tab: name });
  part(`tab-${name}`).onkeydown = ({ key }) => {
    const step = { ArrowRight: 1, ArrowLeft: TABS.length - 1 }[key];
    if (!step) return;
    change({ tab: TABS[(place + step) % TABS.length] });
    part(`tab-${scenario.tab}`).focus();
  };
});
suggest(the("search", HTMLInputElement), async () => {
  sought = (await resolve(the("search", HTMLInputElement))) ?? "";
  if (sought) await update().then(() => reveal(sought));
});
part("graphs").onchange = () => begin(the("graphs", HTMLSelectElement).value);
part("warnings").onclick = () => network && review(network);
uploads.addEventListener("stored", (event) => {
  network = undefined;
  if (event instanceof CustomEvent) begin(event.detail);
});

const systemIsDark = matchMedia("(prefers-color-scheme: dark)");
/** @returns {void} */
function applyTheme() {
  const theme = localStorage.getItem("theme");
  const isDark = document.documentElement.classList.toggle("dark", theme ? theme === "dark" : systemIsDark.matches);
  fill("theme", isDark ? "Light" : "Dark");
  update();
}
part("theme").onclick = () => {
  localStorage.setItem("theme", document.documentElement.classList.contains("dark") ? "light" : "dark");
  applyTheme();
};
systemIsDark.onchange = applyTheme;
changes.addEventListener("change", update);
applyTheme();
