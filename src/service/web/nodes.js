// The two ways to name a node: typing its name into a slot, or clicking it while that slot is active.

import { call, path } from "./api.js";
import { fill, make, part } from "./dom.js";
import { scenario } from "./scenario.js";

/** @typedef {{label: string, hint: string, take: (node: string) => void, value?: () => string}} Purpose */

/** The names of the present network's nodes, as far as they have been seen. @type {Map<string, string>} */
export const names = new Map();

/** @param {string} node @returns {string} */
export const nameOf = (node) => names.get(node) ?? node;

/** @param {Link} link @returns {string} */
export const linkName = (link) => link.map(nameOf).join(" – ");

/** @param {NamedNode[]} nodes @returns {void} */
export const learn = (nodes) => nodes.forEach(({ id, name }) => name && names.set(id, name));

/** @param {string} search @returns {Promise<NamedNode[]>} */
async function find(search) {
  /** @type {{nodes: NamedNode[]}} */
  const { nodes } = await call("GET", `${path(scenario.graph, "nodes")}?${new URLSearchParams({ search })}`).catch(
    // A replica has no graph to search, though it answers for an exact id.
    () => ({ nodes: [{ id: search }] }),
  );
  learn(nodes);
  return nodes;
}

/** The node that best matches the text of `input`, which complains if none does. @param {HTMLInputElement} input @returns {Promise<string | undefined>} */
export async function resolve(input) {
  const [best] = input.value ? await find(input.value.trim()) : [];
  input.setCustomValidity(best ? "" : "No node has that name.");
  input.reportValidity();
  return best?.id;
}

/**
 * Has `input` suggest nodes, and call `accept` on Enter or when a suggestion is chosen.
 * @param {HTMLInputElement} input
 * @param {() => void} accept
 * @returns {void}
 */
export function suggest(input, accept) {
  input.setAttribute("list", "matches");
  input.autocomplete = "off";
  input.onkeydown = (event) => void (event.key === "Enter" && accept());
  input.oninput = async (event) => {
    input.setCustomValidity("");
    if (!(event instanceof InputEvent) || event.inputType === "insertReplacementText")
      return void (input.value && accept());
    const typed = input.value;
    const matches = await find(typed.trim());
    if (input.value === typed)
      fill("matches", ...matches.map(({ id, name }) => make("option", { value: id }, name ?? "")));
  };
}

/** A row that takes a node. */
export class Slot {
  /** The one that takes the next click. @type {Slot | undefined} */
  static active;

  /** @param {Purpose} purpose */
  constructor(purpose) {
    this.purpose = purpose;
    this.input = make("input", { placeholder: "click a node, or type its name", onfocus: () => this.activate() });
    this.input.onblur = () => this.show();
    this.element = make("label", { className: "slot" }, make("span", {}, purpose.label), this.input);
    suggest(this.input, async () => {
      const node = this.input.value || !purpose.value ? await resolve(this.input) : "";
      if (node === undefined) return;
      purpose.take(node);
      this.show();
    });
  }

  /** @returns {void} */
  activate() {
    Slot.active?.element.classList.remove("active");
    Slot.active = this;
    this.element.classList.add("active");
    part("hint").textContent = this.purpose.hint;
  }

  /** @returns {void} */
  show() {
    this.input.setCustomValidity("");
    this.input.value = nameOf(this.purpose.value?.() ?? "");
  }
}
