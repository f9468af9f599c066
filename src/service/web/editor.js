// The formula's text, with the mark of its error, and the formulas to pick from.

import { Problem } from "./api.js";
import { fill, make, part, the } from "./dom.js";

export const text = the("text", HTMLTextAreaElement);
export const recipes = the("recipes", HTMLSelectElement);

/** Each is a title and a formula. @type {Promise<string[][]>} */
const cookbook = fetch("page/cookbook.md").then(async (reply) => {
  const found = (await reply.text()).matchAll(/^### (.*?)\r?$[^]*?```text\s+([^]*?)\s+```/gm);
  return [...found].map((match) => match.slice(1));
});

/** @param {string[]} built the formulas that have labels already @returns {Promise<void>} */
export async function offer(built) {
  /** @type {[string, string[][]][]} */
  const groups = [
    ["Built for this network", built.map((formula) => [formula.slice(0, 70), formula])],
    ["Cookbook", await cookbook],
  ];
  const options = groups
    .filter(([, formulas]) => formulas.length)
    .map(([label, formulas]) =>
      make("optgroup", { label }, ...formulas.map(([title, value]) => make("option", { value }, title))),
    );
  fill("recipes", make("option", { value: "" }, "Pick a formula, or write your own"), ...options);
  recipes.selectedIndex = Math.max(
    0,
    [...recipes.options].findLastIndex((option) => option.value === text.value),
  );
}

/** Shows `error`, and marks its place in the text; with none, clears both. @param {unknown} [error] @returns {void} */
export function mark(error) {
  part("formula-error").textContent = error instanceof Error ? error.message : "";
  text.ariaInvalid = String(Boolean(error));
  const place = error instanceof Problem ? error.place : undefined;
  if (!place) return fill("marks", `${text.value} `);
  const lines = text.value.split("\n");
  const letters = [...(lines[place.line - 1] ?? "")].slice(0, place.column - 1);
  const before = [...lines.slice(0, place.line - 1), letters.join("")].join("\n");
  const rest = `${text.value} `.slice(before.length);
  const [word] = rest.match(/^(\w+|[^])/u) ?? [""];
  fill("marks", before, make("mark", {}, word), rest.slice(word.length));
}

text.oninput = () => mark();
