// The labels that an answer was decoded from, and its request as a command.

import { ask, path } from "./api.js";
import { complaint, counted, figure, fill, line, make, part, row } from "./dom.js";
import { key } from "./key.js";
import { nameOf } from "./network.js";
import { scenario, whatIf } from "./scenario.js";

/** @typedef {{address: string, question: object, labeling: string, asked: string[], headerBytes?: number, signal: AbortSignal}} Request */

/** The most labels that are fetched to be shown. */
const MOST_LABELS = 12;

/** @param {string} text @returns {string} */
const quoted = (text) => `'${text.replaceAll("'", `'\\''`)}'`;

/** @param {string} address @param {object} question @returns {string} */
function curl(address, question) {
  const body = Object.fromEntries(
    Object.entries(question).filter(([, value]) => !Array.isArray(value) || value.length),
  );
  const parts = [`curl ${quoted(new URL(address, location.href).href)}`, `-d ${quoted(JSON.stringify(body))}`];
  if (key()) parts.splice(1, 0, '-H "Authorization: Bearer $LACUNA_KEY"');
  return parts.join(" \\\n  ");
}

/** With no request, it shows nothing. @param {Request} [request] @returns {Promise<void>} */
export async function showEvidence(request) {
  part("evidence").hidden = !request;
  if (!request) return;
  const { address, question, labeling, asked, headerBytes, signal } = request;
  fill("curl", curl(address, question));
  const { failed_nodes, failed_links } = whatIf();
  const items = [...new Set([...asked, ...failed_nodes, ...failed_links.flat()])];
  const nodes = items.filter((item) => typeof item === "string").slice(0, MOST_LABELS);
  try {
    /** @type {{labels: string[]}} */
    const { labels } = await ask(path(scenario.graph, "labelings", labeling, "labels"), { nodes }, signal);
    const sizes = labels.map((label) => Math.floor((3 * label.length) / 4));
    const rows = nodes.map((node, at) =>
      row(nameOf(node), make("code", {}, `…${labels[at].slice(-14)}`), `${figure(sizes[at])} B`),
    );
    if (headerBytes) rows.push(row("the formula's header", "", `${figure(headerBytes)} B`));
    const total = sizes.reduce((sum, size) => sum + size, headerBytes ?? 0);
    const others =
      items.length > nodes.length ? "Beside these, it needs only those of the other failures." : "It needs no others.";
    const more = ` ${others}${labeling === "distance" ? " Listing the route reads more." : ""}`;
    fill(
      "labels",
      make("table", {}, ...rows),
      line("faint", `${counted(nodes.length, "label")}, ${counted(total, "byte")} in all.${more}`),
    );
  } catch (error) {
    if (!signal.aborted) fill("labels", complaint(error));
  }
}
