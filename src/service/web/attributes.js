// The dialog that picks all nodes or links with one value of an attribute.

import { complaint, counted, figure, fill, line, make, part, the } from "./dom.js";
import { get, having, shapesOf, shown } from "./network.js";

const dialog = the("by-attribute", HTMLDialogElement);
const [attribute, filter, test] = [
  the("attribute", HTMLSelectElement),
  the("value", HTMLInputElement),
  the("test", HTMLInputElement),
];

/** The attributes that most often name a group. */
const LIKELY = /:(role|country|duct|srlg|owner|zone|highway)$/i;

/** Takes what is picked. @type {(failure: Failure) => void} */
let take = () => {};

/** Each option's value is `nodes:` or `links:`, and a name. @param {string[]} [kinds] @param {string} [title] @returns {HTMLElement[]} */
export function attributeOptions(kinds = ["links", "nodes"], title = "Of") {
  return kinds.map((of) => {
    const names = (of === "nodes" ? shown.network?.node_attributes : shown.network?.link_attributes) ?? [];
    const options = names.filter((name) => !/^(lat|lon|latitude|longitude|x|y)$/i.test(name) || of === "links");
    return make(
      "optgroup",
      { label: `${title} ${of}`, hidden: !options.length },
      ...options.map((name) => make("option", { value: `${of}:${name}` }, name)),
    );
  });
}

/** What the `value` of such an option stands for. @param {string} value @returns {{of: string, attribute: string} | undefined} */
export function chosenAttribute(value) {
  const [, of, attribute] = value.match(/^(nodes|links):([^]*)/) ?? [];
  return of ? { of, attribute } : undefined;
}

/** Takes the `selector` once the server has found that it matches something. @param {string} of @param {Selector} selector @returns {Promise<void>} */
async function choose(of, selector) {
  const failure = { [of]: [selector] };
  try {
    await shapesOf([failure]);
    dialog.close();
    take(failure);
  } catch (error) {
    fill("values", complaint(error));
  }
}

/** @returns {Promise<void>} */
async function listValues() {
  const [chosen, search] = [attribute.value, filter.value];
  const query = chosenAttribute(chosen);
  if (!query) return fill("values", line("faint", "This network has no such attributes."));
  /** @type {Values | Error} */
  const reply = await get(["values"], { ...query, search }).catch((error) => error);
  if (chosen !== attribute.value || search !== filter.value) return;
  if (reply instanceof Error) return fill("values", complaint(reply));
  const buttons = reply.values.map(({ value, count }) =>
    make(
      "button",
      { onclick: () => choose(query.of, having(query.attribute, value)) },
      String(value),
      " ",
      make("small", { className: "faint" }, counted(count, query.of.slice(0, -1))),
    ),
  );
  const more = reply.count - buttons.length;
  fill(
    "values",
    ...buttons,
    reply.count && !more
      ? ""
      : line("faint", more ? `and ${figure(more)} more; type to find one` : "No value matches."),
  );
}

/** @param {string} title @param {string[]} kinds @param {(failure: Failure) => void} onPick @returns {void} */
export function pickByAttribute(title, kinds, onPick) {
  const earlier = attribute.value;
  take = onPick;
  fill("by-attribute-title", title);
  fill("attribute", ...attributeOptions(kinds));
  const values = [...attribute.options].map(({ value }) => value);
  attribute.value =
    values.find((value) => value === earlier) ?? values.find((value) => LIKELY.test(value)) ?? values[0];
  fill("test-of", ...kinds.map((of) => make("option", {}, of)));
  filter.value = "";
  dialog.showModal();
  listValues();
}

attribute.onchange = filter.oninput = listValues;
part("test-form").onsubmit = (event) => {
  event.preventDefault();
  choose(the("test-of", HTMLSelectElement).value, { where: test.value });
};
