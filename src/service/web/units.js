// Lengths, times and loads, with their units.

import { counted, figure } from "./dom.js";
import { shown } from "./network.js";

/** @param {number} number @param {number} maximumFractionDigits @returns {string} */
const rounded = (number, maximumFractionDigits) => number.toLocaleString("en", { maximumFractionDigits });

/** @param {number} metres @returns {string} */
export const inMetres = (metres) =>
  metres < 999.5 ? `${rounded(metres, 0)} m` : `${rounded(metres / 1000, metres < 1e4 ? 2 : metres < 1e5 ? 1 : 0)} km`;

/** @param {number} time in seconds @returns {string} */
export function inSeconds(time) {
  const [seconds, minutes] = [Math.round(time), Math.round(time / 60)];
  if (seconds < 60) return `${seconds} s`;
  if (seconds < 600) return `${Math.floor(seconds / 60)} min ${seconds % 60} s`;
  return minutes < 60 ? `${minutes} min` : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

/** A sum of the network's weights. @param {number} weight @returns {string} */
export function length(weight) {
  const unit = shown.network?.weight_unit;
  if (unit === "m" || unit === "km") return inMetres(unit === "m" ? weight : 1000 * weight);
  if (unit === "s") return inSeconds(weight);
  return unit === "hops" ? counted(weight, "hop") : `${figure(weight)} ${unit ?? ""}`.trim();
}

/** Without loads, each node counts as one. @param {number} amount @returns {string} */
export function load(amount) {
  const attribute = shown.network?.read_as.load;
  if (!attribute) return counted(amount, "node");
  return figure(amount) + (/^pd$|(^|_)mw$/i.test(attribute) ? " MW" : /(^|_)kw$/i.test(attribute) ? " kW" : "");
}

/** A road's weight that has no unit says less than its length on the ground. @returns {boolean} */
export const isUnitless = () => Boolean(shown.picture?.roads && !shown.network?.weight_unit);
