// Takes a file, and shows its build and its warnings.

import { call, path, pause } from "./api.js";
import { complaint, counted, figure, fill, line, make, part, row, the } from "./dom.js";

const dialog = the("upload", HTMLDialogElement);
const [chooser, name, weight, unit, nodeTable] = [
  "file",
  "upload-name",
  "upload-weight",
  "upload-unit",
  "upload-nodes",
].map((id) => the(id, HTMLInputElement));
const options = the("upload-options", HTMLDetailsElement);

/** It sends `stored`, with a network's name as its detail. */
export const uploads = new EventTarget();

/** The file in the dialog. @type {File | undefined} */
let file;

/** The name that this file may replace with no further question. */
let agreed = "";

/** @param {Labeling} labeling @returns {HTMLElement} */
function buildRow({ name, progress, reason, label_bytes }) {
  if (progress) {
    const left = progress.seconds_left ? `, ${progress.seconds_left} s left` : "";
    return row(name, make("progress", { value: progress.done, ariaLabel: name }), progress.phase + left);
  }
  return row(
    name,
    reason ? complaint(reason) : "",
    label_bytes ? `${figure(Math.round(label_bytes.mean))} B a node` : "refused",
  );
}

/** @param {Network} network @returns {void} */
function describe({ nodes, links, directed, read_as, labelings, warnings, reason, weight_unit }) {
  const size = `${counted(nodes, "node")} and ${counted(links, directed ? "one-way link" : "link")}, read as ${read_as.format}.`;
  const notes = warnings.map((warning) => make("li", { className: "warning" }, warning));
  fill(
    "upload-state",
    line(
      "",
      size,
      read_as.weight === "none"
        ? ""
        : ` Its weights are “${read_as.weight}”${weight_unit ? `, in ${weight_unit}` : ""}.`,
    ),
    make("table", {}, ...labelings.map(buildRow)),
    make("ul", {}, ...notes),
    reason ? complaint(reason) : "",
  );
}

/** @param {string} title @returns {void} */
function open(title) {
  fill("upload-title", title);
  options.open = false;
  options.hidden = !file;
  // A field that got the focus back from the dialog would take the new network's first click.
  if (document.activeElement instanceof HTMLElement) document.activeElement.blur();
  if (!dialog.open) dialog.showModal();
  part("upload-close").focus();
}

/** Shows how `network` was read. @param {Network} network @returns {void} */
export function review(network) {
  file = undefined;
  describe(network);
  open(network.name);
}

/** @param {File} links @returns {Promise<void>} */
async function send(links) {
  const graph = name.value.trim();
  /** @type {{graphs: Network[]}} */
  const { graphs } = await call("GET", path());
  if (graph !== agreed && graphs.some((known) => known.name === graph)) {
    agreed = graph;
    throw new Error(`There is a network called ${graph}. Upload again to replace it, or give another name.`);
  }
  agreed = graph;
  const [form, query] = [new FormData(), new URLSearchParams({ wait: "false" })];
  form.append("links", links);
  if (nodeTable.files?.[0]) form.append("nodes", nodeTable.files[0]);
  const fields = {
    weight: weight.value.trim(),
    unit: unit.value.trim(),
    directed: the("upload-directed", HTMLSelectElement).value,
  };
  Object.entries(fields).forEach(([field, value]) => value && query.set(field, value));

  fill("upload-state", line("faint", "Reading the file…"), make("progress"));
  await call("PUT", `${path(graph)}?${query}`, form);
  for (;;) {
    /** @type {Network} */
    const visible = await call("GET", path(graph));
    const network = visible.replacement ?? visible;
    if (file === links) describe(network);
    if (network.reason) return;
    if (!visible.replacement && network.labelings.every(({ state }) => state !== "building")) break;
    await pause();
  }
  uploads.dispatchEvent(new CustomEvent("stored", { detail: graph }));
}

/** @returns {void} */
function submit() {
  if (!file) return;
  send(file).catch((error) => {
    fill("upload-state", complaint(error));
    options.open = true;
  });
}

/** @param {File | undefined} chosen @param {string} knownUnit @returns {void} */
function take(chosen, knownUnit = "") {
  if (!chosen) return;
  [file, agreed] = [chosen, ""];
  the("upload-form", HTMLFormElement).reset();
  unit.value = knownUnit;
  name.value = chosen.name.split(".")[0].replace(/[^\p{L}\p{N} _-]+/gu, "-") || "network";
  fill("upload-state");
  open(chosen.name);
  submit();
}

part("open").onclick = part("choose").onclick = () => chooser.click();
part("example").onclick = async () =>
  take(new File([await (await fetch("page/backbone.json")).blob()], "backbone.json"), "km");
part("upload-close").onclick = () => dialog.close();
part("upload-form").onsubmit = (event) => {
  event.preventDefault();
  submit();
};
chooser.onchange = () => {
  take(chooser.files?.[0]);
  chooser.value = "";
};
for (const kind of /** @type {const} */ (["dragover", "dragleave", "drop"])) {
  addEventListener(kind, (event) => {
    if (!event.dataTransfer?.types.includes("Files") || event.target === nodeTable) return;
    event.preventDefault();
    document.body.classList.toggle("dropping", kind === "dragover");
    if (kind === "drop") take(event.dataTransfer.files[0]);
  });
}
