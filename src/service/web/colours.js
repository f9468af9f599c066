// Colours nodes and links by an attribute.

import { attributeOptions, chosenAttribute } from "./attributes.js";
import { figure, fill, make, the } from "./dom.js";
import { get, shown } from "./network.js";
import { change, scenario } from "./scenario.js";

/** None is red, blue, amber or pink, which are for failures, the route and harm. */
const PALETTE = ["#9257b8", "#2e9b6b", "#35a7bd", "#a8925a", "#7d5a44", "#8aa82c", "#6a73a8", "#5f7f78"];

const chooser = the("colour", HTMLSelectElement);
chooser.onchange = () => change({ colour: chooser.value });

/**
 * The attribute that tiles must have, the colour of each value, and the highest of a few numbers, which is drawn heavier.
 * @type {{query: Record<string, string>, of: (value?: Value) => string | undefined, highest: Value | null}}
 */
export let colouring = { query: {}, of: () => undefined, highest: null };

/** @param {number} share from 0 to 1 @returns {string} */
const ramp = (share) => `hsl(${Math.round(15 + 13 * share) * 10} 50% ${Math.round(62 - 20 * share)}%)`;

/** @param {string} colour @param {Value} value @returns {HTMLElement} */
function key(colour, value) {
  const element = make("span", {}, typeof value === "number" ? figure(value) : value.slice(0, 30));
  element.style.setProperty("--colour", colour);
  return element;
}

/** The choice in the scenario, or else a voltage. @returns {string} */
export function wantedColouring() {
  const voltage = shown.network?.node_attributes.find((name) => /^(basekv|vn_kv|v_nom|voltage)$/i.test(name));
  return scenario.colour || (voltage ? `nodes:${voltage}` : "none");
}

/** Sets the colouring and its legend. @param {AbortSignal} signal @returns {Promise<void>} */
export async function showColouring(signal) {
  fill("colour", make("option", { value: "none" }, "No colours"), ...attributeOptions());
  chooser.value = wantedColouring();
  chooser.value ||= "none";
  const query = chosenAttribute(chooser.value);
  /** @type {Values} */
  const { values, count, range } = query ? await get(["values"], query, signal) : { values: [], count: 0 };
  if (query && range && count > PALETTE.length) {
    const [least, most] = range;
    colouring = {
      query,
      of: (value) => (value === undefined ? value : ramp((Number(value) - least) / (most - least))),
      highest: null,
    };
    return fill("colour-key", key(ramp(0), least), key(ramp(0.5), (least + most) / 2), key(ramp(1), most));
  }
  const common = values.slice(0, PALETTE.length).map(({ value }) => value);
  if (range) common.sort((one, other) => Number(other) - Number(one));
  colouring = {
    query: query ?? {},
    of: (value) => PALETTE[common.indexOf(value ?? NaN)],
    highest: range && count > 1 ? range[1] : null,
  };
  fill(
    "colour-key",
    ...common.map((value, place) => key(PALETTE[place], value)),
    count > common.length ? key("var(--link)", "others") : "",
  );
}
