// A field that takes what is typed into it, and while it is active what is clicked on the map.

import { make, part } from "./dom.js";
import { isOnEarth, placeAt, shown } from "./network.js";
import { offerMatches } from "./search.js";

/**
 * @typedef {object} Purpose
 * @property {string} label
 * @property {() => string} hint
 * @property {(picked: Picked) => void} onClick
 * @property {(match: Match) => void} onMatch
 * @property {() => void} [onEmpty] for Enter in the empty field
 * @property {() => string} [text] what it shows when nobody types
 * @property {boolean} [takesLinks]
 */

export class Slot {
  /** The one that takes the next click. @type {Slot | undefined} */
  static active;

  /** @param {Purpose} purpose */
  constructor(purpose) {
    this.purpose = purpose;
    this.input = make("input", { ariaLabel: purpose.label, placeholder: "click the map, or type a name" });
    this.element = make(
      "div",
      { className: "slot" },
      make("span", { onclick: () => this.input.focus() }, purpose.label),
      this.input,
    );
    this.input.onfocus = () => this.activate();
    this.input.onblur = () => this.show();
    this.input.onkeydown = ({ key }) => void (key === "Enter" && !this.input.value && purpose.onEmpty?.());
    /** @type {(match: Match) => void} */
    const take = (match) => {
      purpose.onMatch(match);
      this.show();
      Slot.active?.input.focus();
    };
    offerMatches(this.input, take, ({ kind }) => (purpose.takesLinks ? kind !== "place" : kind !== "link"));
  }

  /** @returns {void} */
  activate() {
    Slot.active?.element.classList.remove("active");
    Slot.active = this;
    this.element.classList.add("active");
    part("hint").textContent = this.purpose.hint();
  }

  /** @returns {void} */
  show() {
    this.input.value = this.written = this.purpose.text?.() ?? "";
  }

  /** The same, unless the user has begun to type. @returns {void} */
  refresh() {
    if (document.activeElement !== this.input || this.input.value === (this.written ?? "")) this.show();
  }
}

/** What to click, for a hint. @returns {string} */
export const target = () => (shown.picture?.roads ? "anywhere" : "a node");

/** On roads it is the place itself, so that it moves to another node if its own fails. @param {Picked} picked @returns {End} */
export const clickedEnd = ({ point, node }) => (shown.picture?.roads && isOnEarth() ? placeAt(point) : node.id);

/** @param {Match} match @returns {End} */
export const matchedEnd = ({ kind, node }) =>
  kind === "place" || (kind === "street" && isOnEarth()) ? placeAt(node.at) : node.id;
