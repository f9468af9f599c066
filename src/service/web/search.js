// A field that finds nodes, streets and links as the user types.

import { counted, make } from "./dom.js";
import { get, isOnEarth, learn, pointOf, shown } from "./network.js";

/** The place that `text` spells, with the latitude first. Two numbers that are none are explained. @param {string} text @returns {Match[] | Error} */
function places(text) {
  const [, lat, lon] = (
    text.match(/^(-?\d+(?:\.\d+)?)\s*,\s*(-?\d+(?:\.\d+)?)$/) ??
    text.match(/^(-?\d+\.\d+)\s+(-?\d+\.\d+)$/) ??
    []
  ).map(Number);
  if (lat === undefined) return [];
  if (!isOnEarth()) return new Error("This network has no coordinates.");
  if (Math.abs(lat) > 90 || Math.abs(lon) > 180)
    return new Error("A latitude is from -90 to 90, and a longitude from -180 to 180.");
  const at = pointOf([lon, lat]);
  return [
    { kind: "place", name: text, exact: true, only: true, node: { id: "", at }, links: [], bounds: [...at, ...at] },
  ];
}

/** @param {string} text @returns {Promise<Match[]>} */
async function find(text) {
  // Without a picture there is no search, though an exact id still serves.
  if (!shown.picture)
    return [{ kind: "node", name: text, exact: true, only: true, node: { id: text, at: [] }, links: [], bounds: [] }];
  /** @type {{matches: Match[]}} */
  const { matches } = await get(["search"], { text });
  matches.forEach(({ node }) => learn(node));
  const spelled = places(text);
  if (spelled instanceof Error && !matches.some(({ exact }) => exact)) throw spelled;
  return [...(spelled instanceof Error ? [] : spelled), ...matches];
}

/** What tells `match` from others of its name. @param {Match} match @returns {string} */
function detail({ kind, name, node, links, beside, only }) {
  const what = kind === "link" ? `link ${links[0]}` : kind === "node" && node.id !== name ? `node ${node.id}` : kind;
  const own = kind === "street" && !shown.picture?.roads ? counted(links.length, "link") : what;
  return beside && !only ? `${own}, beside ${beside}` : own;
}

let fields = 0;

/**
 * Has `input` list what matches its text, and call `take` with the match that is chosen.
 * @param {HTMLInputElement} input
 * @param {(match: Match) => void} take
 * @param {(match: Match) => boolean} [isWanted]
 * @returns {void}
 */
export function offerMatches(input, take, isWanted = () => true) {
  const list = make("ul", { id: `matches-${fields++}`, role: "listbox", ariaLabel: "Matches" });
  const note = make("p", { role: "status", className: "faint" });
  const box = make(
    "div",
    { className: "matches", hidden: true, onmousedown: (event) => event.preventDefault() },
    note,
    list,
  );
  Object.assign(input, { role: "combobox", autocomplete: "off", ariaExpanded: "false" });
  input.setAttribute("aria-controls", list.id);
  input.after(box);
  let [matches, current] = [/** @type {Match[]} */ ([]), -1];

  /** @param {Match[]} found @param {string} words @param {number} [place] @returns {void} */
  function show(found, words, place = -1) {
    [matches, current, note.textContent, box.hidden] = [found, place, words, !found.length && !words];
    const option = (/** @type {Match} */ match, /** @type {number} */ at) =>
      make(
        "li",
        { id: `${list.id}-${at}`, role: "option", ariaSelected: String(at === place), onclick: () => choose(match) },
        match.name,
        " ",
        make("small", { className: "faint" }, detail(match)),
      );
    list.replaceChildren(...found.map(option));
    list.children[place]?.scrollIntoView({ block: "nearest" });
    input.ariaExpanded = String(found.length > 0);
    input.setAttribute("aria-activedescendant", list.children[place]?.id ?? "");
  }

  /** @returns {void} */
  function close() {
    latest = undefined;
    show([], "");
  }

  /** @param {Match} match @returns {void} */
  function choose(match) {
    close();
    take(match);
  }

  /** The search whose matches are still wanted. @type {Promise<Match[]> | undefined} */
  let latest;

  /** Lists the matches. If it `isFinal`, it takes one that is beyond doubt. @param {boolean} isFinal @returns {Promise<void>} */
  async function search(isFinal) {
    const text = input.value.trim();
    const own = (latest = text ? find(text) : Promise.resolve([]));
    const all = await own.catch((/** @type {Error} */ error) => error);
    if (own !== latest) return;
    if (all instanceof Error) return show([], all.message);
    const found = all.filter(isWanted);
    const best = found.some(({ exact }) => exact) ? found.filter(({ exact }) => exact) : found;
    if (found.length === 0) show([], text && `Nothing matches “${text}”.`);
    else if (!isFinal) show(found, "");
    else if (best.length === 1) choose(best[0]);
    else show(best, "Which one do you mean?", 0);
  }

  input.oninput = () => {
    current = -1;
    search(false);
  };
  input.addEventListener("blur", close);
  input.addEventListener("keydown", (event) => {
    const step = { ArrowDown: current + 1, ArrowUp: Math.max(current, 0) + matches.length - 1 }[event.key];
    if (event.key === "Enter") return void (matches[current] ? choose(matches[current]) : search(true));
    if (event.key === "Escape") return close();
    if (step === undefined || matches.length === 0) return;
    event.preventDefault();
    show(matches, note.textContent ?? "", step % matches.length);
  });
}
