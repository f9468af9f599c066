// Draws an area to fail, a corner at a time.

import { complaint, fill, part } from "./dom.js";
import { map } from "./map.js";
import { badge, mark, shaded } from "./marks.js";
import { placeAt, shapesOf } from "./network.js";
import { fail } from "./scenario.js";
import { Slot } from "./slot.js";

/** The corners so far, while an area is drawn. @type {Point[] | undefined} */
let corners;

/** @param {Point[] | undefined} now @returns {void} */
export function setCorners(now) {
  corners = now;
  part("drawing").hidden = !now;
  part("draw").ariaPressed = String(Boolean(now));
  part("finish").toggleAttribute("disabled", (now?.length ?? 0) < 3);
  const dots = (now ?? []).map((corner) => badge("failed", corner, {}));
  mark("drawing", ...(now && now.length > 1 ? [shaded([[[...now, now[0]]]])] : []), ...dots);
  if (now) fill("hint", "Click the corners of the area, and then the first one again.");
  else Slot.active?.activate();
}

/** A long edge gets more positions, since one that is straight in degrees is not on the map. @param {Point[]} ring @returns {number[][]} */
function positions(ring) {
  const points = ring.flatMap(([x, y], place) => {
    const [nextX, nextY] = ring[(place + 1) % ring.length];
    const parts = Math.min(12, Math.ceil(Math.hypot(nextX - x, nextY - y) / 200_000));
    return Array.from({ length: parts }, (_, part) => [
      x + ((nextX - x) * part) / parts,
      y + ((nextY - y) * part) / parts,
    ]);
  });
  return [...points, points[0]].map(placeAt).map(({ lat, lon }) => [lon, lat]);
}

/** Fails the links that touch some GeoJSON polygons, and any nodes in them. @param {object} within @returns {Promise<void>} */
export async function failArea(within) {
  const area = [{ within }];
  const tries = [{ nodes: area, links: area }, { links: area }, { nodes: area }];
  const found = await Promise.allSettled(tries.map((failure) => shapesOf([failure])));
  const failure = tries[found.findIndex(({ status }) => status === "fulfilled")];
  if (failure) return fail(failure);
  const error = /** @type {PromiseRejectedResult} */ (found[1]).reason;
  throw error.code === "unknown_link" ? new Error("Nothing is in that area.") : error;
}

/** @returns {void} */
function finish() {
  const coordinates = [positions(corners ?? [])];
  setCorners(undefined);
  failArea({ type: "Polygon", coordinates }).catch((error) => fill("failure-note", complaint(error)));
}

/** Takes `point` as a corner, and says so, if an area is being drawn. @param {Point} point @returns {boolean} */
export function addCorner(point) {
  if (!corners) return false;
  /** @type {(corner?: Point) => boolean} */
  const isAt = (corner) =>
    Boolean(
      corner && Math.hypot(corner[0] - point[0], corner[1] - point[1]) < 10 * (map.getView().getResolution() ?? 0),
    );
  if (!isAt(corners[0]) && !isAt(corners.at(-1))) setCorners([...corners, point]);
  else if (corners.length > 2) finish();
  return true;
}

part("draw").onclick = () => {
  setCorners(corners ? undefined : []);
  if (corners) part("map").focus();
};
part("finish").onclick = finish;
part("cancel").onclick = () => setCorners(undefined);
addEventListener("keydown", ({ key }) => void (key === "Escape" && corners && setCorners(undefined)));
