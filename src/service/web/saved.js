// The dialog that saves, loads and shares the failures as a scenario.

import { call } from "./api.js";
import { failArea } from "./area.js";
import { complaint, fill, line, make, part, quiet, row, the } from "./dom.js";
import { saveFile } from "./files.js";
import { route, shapesOf } from "./network.js";
import { change, isSame, whatIf } from "./scenario.js";

const dialog = the("scenarios", HTMLDialogElement);
const [name, chooser] = [the("scenario-name", HTMLInputElement), the("scenario-file", HTMLInputElement)];

/** The names that may be replaced with no further question. @type {Set<string>} */
const agreed = new Set();

/** Runs `work`, and shows what it says or why it failed. @param {() => Promise<string | void>} work @returns {Promise<void>} */
async function attempt(work) {
  fill("scenario-note", await work().then((words) => (words ? line("faint", words) : ""), complaint));
}

/** An area's nodes and links are one failure, and so are the two ways of a road. @param {Partial<WhatIf>} lists @returns {Failure[]} */
function failuresIn({ failed_nodes = [], failed_links = [] }) {
  /** @type {Failure[]} */
  const all = failed_nodes.map((item) => ({ nodes: [item] }));
  for (const item of failed_links) {
    const [isArea, id] = [
      Object.hasOwn(item, "within") || Object.hasOwn(item, "metres"),
      "id" in item && String(item.id).replace(/:back$/, ""),
    ];
    const twin = all.find(
      ({ nodes, links = [] }) =>
        (isArea && isSame(nodes, [item])) || (id && [id, `${id}:back`].some((id) => isSame(links, [{ id }]))),
    );
    if (twin) twin.links = [...(twin.links ?? []), item];
    else all.push({ links: [item] });
  }
  return all;
}

/** Takes the place of the failures, unless it does not fit the network. @param {Partial<WhatIf>} lists @returns {Promise<void>} */
async function load(lists) {
  const given = [lists?.failed_nodes, lists?.failed_links, lists?.changed_links].filter((list) => list !== undefined);
  if (given.length === 0 || !given.every(Array.isArray))
    throw new Error("A scenario has the lists failed_nodes, failed_links and changed_links.");
  const failures = failuresIn(lists);
  await shapesOf(failures);
  change({ failures, changed: lists.changed_links ?? [] });
  dialog.close();
}

/** Lists those on the server, and gives their names. @returns {Promise<string[]>} */
async function list() {
  /** @type {{scenarios: (WhatIf & {name: string, reason?: string})[]}} */
  const { scenarios } = await call("GET", route("scenarios"));
  const rows = scenarios.map((stored) => {
    const remove = () =>
      attempt(() =>
        call("DELETE", route("scenarios", stored.name))
          .then(list)
          .then(() => `Deleted ${stored.name}.`),
      );
    const ask = quiet(
      "Delete",
      () => ask.replaceWith(quiet("Delete for good", remove, `Delete ${stored.name} for good`)),
      `Delete ${stored.name}`,
    );
    return row(
      quiet(stored.name, () => attempt(() => load(stored)), `Load ${stored.name}`),
      stored.reason ? complaint(stored.reason) : "",
      ask,
    );
  });
  fill("stored", rows.length ? make("table", {}, ...rows) : line("faint", "None is stored for this network."));
  return scenarios.map(({ name }) => name);
}

/** @returns {Promise<string>} */
async function store() {
  const wanted = name.value.trim();
  if ((await list()).includes(wanted) && !agreed.has(wanted)) {
    agreed.add(wanted);
    throw new Error(`There is a scenario called ${wanted}. Store it again to replace that.`);
  }
  await call("PUT", route("scenarios", wanted), JSON.stringify(whatIf()));
  await list();
  return `Stored as ${wanted}.`;
}

part("open-scenarios").onclick = () => {
  agreed.clear();
  the("share", HTMLInputElement).value = location.href;
  dialog.showModal();
  attempt(async () => void (await list()));
};
part("scenario-form").onsubmit = (event) => {
  event.preventDefault();
  attempt(store);
};
part("copy").onclick = () => {
  the("share", HTMLInputElement).select();
  attempt(
    () =>
      navigator.clipboard?.writeText(location.href).then(() => "Copied.") ?? Promise.resolve("Copy it with Ctrl-C."),
  );
};
part("save-scenario").onclick = () => saveFile("scenario.json", JSON.stringify(whatIf()));
part("load-scenario").onclick = () => chooser.click();
chooser.onchange = () => {
  const [file] = chooser.files ?? [];
  chooser.value = "";
  attempt(async () => {
    const json = JSON.parse(await file.text());
    await (json?.type ? failArea(json).then(() => dialog.close()) : load(json));
  });
};
