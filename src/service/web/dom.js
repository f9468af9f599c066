// Builds the page's elements. A string always becomes text, and never markup.

/**
 * The element `id`, which must be of this `kind`.
 * @template {HTMLElement} T
 * @param {string} id
 * @param {new () => T} kind
 * @returns {T}
 */
export function the(id, kind) {
  const found = document.getElementById(id);
  if (found instanceof kind) return found;
  throw new Error(`the page has no such #${id}`);
}

/** @param {string} id @returns {HTMLElement} */
export const part = (id) => the(id, HTMLElement);

/**
 * @template {keyof HTMLElementTagNameMap} K
 * @param {K} tag
 * @param {Partial<HTMLElementTagNameMap[K]>} properties
 * @param {(Node | string)[]} children
 * @returns {HTMLElementTagNameMap[K]}
 */
export function make(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

/**
 * Replaces the content of `id`. If the keyboard was on one of its buttons, it stays at that place.
 * @param {string} id
 * @param {(Node | string)[]} children
 * @returns {void}
 */
export function fill(id, ...children) {
  const buttons = () => [...part(id).querySelectorAll("button")];
  const place = buttons().findIndex((button) => button === document.activeElement);
  part(id).replaceChildren(...children.filter((child) => child !== ""));
  if (place >= 0)
    (buttons()[place] ?? buttons().at(-1) ?? part(id).closest("section")?.querySelector("input"))?.focus();
}

/** @param {string} className @param {(Node | string)[]} words @returns {HTMLElement} */
export const line = (className, ...words) => make("p", { className }, ...words);

/** @param {unknown} error @returns {HTMLElement} */
export const complaint = (error) => line("error", error instanceof Error ? error.message : String(error));

/** A button that looks like a link. @param {string} text @param {() => unknown} onclick @param {string} [ariaLabel] @returns {HTMLElement} */
export const quiet = (text, onclick, ariaLabel) => make("button", { className: "quiet", onclick, ariaLabel }, text);

/** An item of a list, which a click takes out. @param {string} verb @param {string} name @param {() => void} onclick @param {string} [size] @returns {HTMLElement} */
export const chip = (verb, name, onclick, size = "") =>
  make("button", { onclick, ariaLabel: `${verb} ${name}` }, name, size && make("small", {}, ` ${size}`), " ×");

/** @param {(Node | string)[]} cells @returns {HTMLElement} */
export const row = (...cells) => make("tr", {}, ...cells.map((cell) => make("td", {}, cell)));

/** @param {number} number @returns {string} */
export const figure = (number) =>
  number.toLocaleString("en", Number.isInteger(number) ? {} : { maximumSignificantDigits: 8 });

/** @param {number} count @param {string} noun @returns {string} */
export const counted = (count, noun) => `${figure(count)} ${noun}${count === 1 ? "" : "s"}`;
