// Saves what the page shows as a file.

import { make } from "./dom.js";
import { scenario } from "./scenario.js";

/** The file's name starts with the network's. @param {string} name @param {string} content @returns {void} */
export function saveFile(name, content) {
  const href = URL.createObjectURL(new Blob([content]));
  make("a", { href, download: `${scenario.graph}-${name}` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** A text that a spreadsheet would run as a formula gets an apostrophe first. @param {Value | undefined} value @returns {string} */
function cell(value = "") {
  if (typeof value === "number") return String(value);
  const text = /^\s*[=+\-@]|^[\t\r]/.test(value) ? `'${value}` : value;
  return /[",;\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** @param {string} name @param {(Value | undefined)[][]} rows @returns {void} */
export const saveCsv = (name, rows) =>
  saveFile(`${name}.csv`, `\ufeff${rows.map((row) => `${row.map((value) => cell(value)).join()}\r\n`).join("")}`);
