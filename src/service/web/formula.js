// The tab that builds a formula's labels, and asks them.

import { ask, call, path } from "./api.js";
import { chip, complaint, figure, fill, line, make, part, the } from "./dom.js";
import { mark, offer, recipes, text } from "./editor.js";
import { showEvidence } from "./evidence.js";
import { failing } from "./failures.js";
import { pick } from "./map.js";
import { badge, mark as markMap } from "./marks.js";
import { nameOf, shapesOf } from "./network.js";
import { change, scenario, toggled, whatIf } from "./scenario.js";
import { Slot } from "./slot.js";

/** Of the labelings that this page makes. It offers to delete no others. */
const PREFIX = "page-";

/** @type {Labeling[]} */
let labelings = [];

/** One for each argument of the formula that is shown. @type {Slot[]} */
let slots = [];

/** The formula that the editor was last given. */
let shown = "";

/** @param {string} name @returns {boolean} */
const isSet = (name) => /^\p{Lu}/u.test(name);

/** @param {string} name @returns {string[]} */
const members = (name) => scenario.bound.get(name) ?? [];

/** @param {string} formula @returns {Labeling | undefined} */
const labelingOf = (formula) =>
  labelings.find((each) => each.formula === formula && each.state === "ready" && each.failures);

/** @param {Labeling[]} all @returns {void} */
export function setLabelings(all) {
  labelings = all;
  offer(all.flatMap(({ formula }) => (formula && labelingOf(formula) ? [formula] : [])));
}

/** @returns {Slot} */
export const nextFormulaSlot = () => slots.find(({ purpose }) => members(purpose.label).length === 0) ?? failing;

/** @param {string} name @param {string} node @returns {void} */
function bind(name, node) {
  const nodes = isSet(name) ? toggled(members(name), node) : [node].filter(Boolean);
  change({ bound: new Map(scenario.bound).set(name, nodes) });
  if (!isSet(name)) nextFormulaSlot().activate();
}

/** @param {string} name @returns {Slot} */
function slotFor(name) {
  const hint = isSet(name)
    ? `Click the members of ${name}. To fail nodes, first click the field under Failures.`
    : `Click the node that ${name} stands for.`;
  return new Slot({
    label: name,
    hint: () => hint,
    onClick: ({ node }) => bind(name, node.id),
    onMatch: async ({ node }) => bind(name, node.id || (await pick(node.at)).node.id),
    ...(!isSet(name) && { text: () => nameOf(members(name)[0] ?? ""), onEmpty: () => bind(name, "") }),
  });
}

/** @param {string[]} names @returns {void} */
function showArguments(names) {
  if (names.join() !== slots.map((slot) => slot.purpose.label).join()) {
    slots = names.map(slotFor);
    fill(
      "arguments",
      ...slots.flatMap((slot, at) => [slot.element, make("div", { id: `members-${at}`, className: "chips" })]),
    );
    nextFormulaSlot().activate();
  }
  slots.forEach((slot) => slot.refresh());
  names.forEach((name, at) => {
    const chips = members(name).map((node) => chip(`From ${name}, take`, nameOf(node), () => bind(name, node)));
    if (isSet(name)) fill(`members-${at}`, ...chips);
  });
}

/** The same for the same text, so that two users build it only once. @param {string} formula @returns {string} */
function nameFor(formula) {
  const hash = [...formula].reduce(
    (hash, letter) => (hash * 1114111n + BigInt(letter.codePointAt(0) ?? 0)) % (2n ** 61n - 1n),
    1n,
  );
  return PREFIX + hash.toString(36);
}

/** @returns {Promise<void>} */
async function build() {
  const [{ graph }, formula, button] = [scenario, text.value, the("build", HTMLButtonElement)];
  if (button.ariaBusy) return;
  mark();
  try {
    if (!labelingOf(formula)) {
      button.ariaBusy = "true";
      fill("built", "Building…");
      /** @type {Labeling} */
      const built = await call(
        "PUT",
        path(graph, "labelings", nameFor(formula)),
        JSON.stringify({ scheme: "formula", formula }),
      );
      if (graph === scenario.graph) setLabelings([...labelings, built]);
    }
  } catch (error) {
    if (formula === text.value) mark(error);
  }
  button.ariaBusy = null;
  if (graph === scenario.graph) change({ formula: (shown = formula) });
}

/** @returns {Promise<void>} */
async function unbuild() {
  const name = nameFor(scenario.formula);
  await call("DELETE", path(scenario.graph, "labelings", name)).then(
    () => setLabelings(labelings.filter((each) => each.name !== name)),
    mark,
  );
  change();
}

/** @param {AbortSignal} signal @returns {Promise<Point[]>} */
export async function showFormula(signal) {
  if (shown !== scenario.formula) {
    text.value = shown = scenario.formula;
    mark();
  }
  const labeling = labelingOf(scenario.formula);
  const names = labeling?.arguments ?? [];
  part("unbuild").hidden = labeling?.name !== nameFor(scenario.formula);
  fill("built", labeling?.label_bytes ? `up to ${figure(labeling.label_bytes.max)} B each` : "");
  const chosen = names.flatMap(members);
  const [shapes] = await shapesOf([{ nodes: chosen }], signal).catch(() => []);
  signal.throwIfAborted();
  markMap("arguments", ...(shapes?.nodes ?? []).map(({ id, at }) => badge("chosen", at, { name: nameOf(id) })));
  showArguments(names);
  const [sets, args] = [names.filter(isSet), names.filter((name) => !isSet(name))];
  if (!labeling || args.some((name) => members(name).length === 0)) {
    fill("formula-answer");
    showEvidence();
    return [];
  }
  const address = path(scenario.graph, "labelings", labeling.name, "query");
  const question = {
    args: Object.fromEntries(args.map((name) => [name, members(name)[0]])),
    sets: Object.fromEntries(sets.map((name) => [name, members(name)])),
    ...whatIf(),
  };
  try {
    /** @type {{value: boolean | number}} */
    const { value } = await ask(address, question, signal);
    fill("formula-answer", line(value === false ? "failed" : "", make("strong", {}, String(value))));
    showEvidence({
      address,
      question,
      labeling: labeling.name,
      asked: chosen,
      headerBytes: labeling.header_bytes,
      signal,
    });
  } catch (error) {
    signal.throwIfAborted();
    fill("formula-answer", complaint(error));
    showEvidence();
  }
  return [];
}

part("build").onclick = build;
part("unbuild").onclick = unbuild;
text.onkeydown = (event) => void (event.key === "Enter" && (event.ctrlKey || event.metaKey) && build());
// Picking builds nothing, since the arrow keys pick each formula that they pass.
recipes.onchange = () => change({ formula: recipes.value });
