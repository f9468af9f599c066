// The nodes, links and areas that have failed.

import { pickByAttribute } from "./attributes.js";
import { chip, complaint, counted, fill, part } from "./dom.js";
import { badge, coloured, mark, middleOf, polygonsOf, shaded } from "./marks.js";
import { circuitName, having, isOnEarth, nameOf, shapesOf, shown, testName } from "./network.js";
import { byIds, change, fail, hasFailures, scenario, toggle } from "./scenario.js";
import { Slot } from "./slot.js";

/** A failure of more parts gets one badge for all. */
const MOST_BADGES = 12;

/** @param {Match} match @returns {Failure} */
function failureOf({ kind, name, node, links, only }) {
  const attribute = ["name", "label", "title"].flatMap(
    (usual) => shown.network?.link_attributes.filter((each) => each.toLowerCase() === usual) ?? [],
  );
  if (kind === "node") return { nodes: [node.id] };
  return { links: kind === "street" && only && !/[;[]/.test(name) ? [having(attribute[0], name)] : byIds(links) };
}

export const failing = new Slot({
  label: "Fail",
  takesLinks: true,
  hint: () =>
    shown.picture?.roads
      ? "Click a road to close it there, and its mark to open it."
      : "Click nodes and links to fail them, and again to restore them.",
  onClick: ({ node, isOnNode, circuit }) => {
    if (isOnNode) toggle({ nodes: [node.id] });
    else if (circuit) toggle({ links: byIds(circuit.ids) });
  },
  onMatch: (match) => fail(failureOf(match)),
});
fill("failing", failing.element);
part("mend").onclick = () => change({ failures: [], changed: [] });
part("fail-by-attribute").onclick = () => pickByAttribute("Fail all that have a value", ["links", "nodes"], fail);

/** An item of a list, as people read it. @param {Nodes | Links} item @returns {string} */
export function itemName(item) {
  if (typeof item !== "object" || !item) return nameOf(String(item)).replace(/^\d+$/, "node $&");
  if (Array.isArray(item)) return item.map(itemName).join(" – ");
  if ("id" in item) return `link ${item.id}`;
  if ("where" in item) return testName(String(item.where));
  return "within" in item ? "Area" : "metres" in item ? `${item.metres} m round a place` : `${item.lat}, ${item.lon}`;
}

/** @param {Failure} failure @param {Shapes} [shapes] @returns {string} */
export function failureName({ nodes = [], links = [] }, shapes) {
  const items = [...nodes, ...links];
  const isById = links.every((item) => Object.hasOwn(item ?? {}, "id")) && Boolean(shapes?.circuits.length);
  const all = [
    ...new Set(isById && shapes ? [...nodes.map(itemName), ...shapes.circuits.map(circuitName)] : items.map(itemName)),
  ];
  return all.length > 2 ? `${all[0]} and ${all.length - 1} more` : all.join(" + ");
}

/** @param {Failure} failure @param {Shapes} shapes @returns {import("ol").Feature[]} */
function marksOf(failure, shapes) {
  const [{ nodes, circuits }, isRoads] = [shapes, shown.picture?.roads];
  const [areas, onChoice] = [polygonsOf(failure.links?.[0] ?? failure.nodes?.[0]), () => toggle(failure)];
  const isOne = areas.length > 0 || nodes.length + circuits.length > MOST_BADGES || (isRoads && nodes.length === 0);
  const middles = circuits.length ? circuits : nodes.map(({ at }) => ({ path: [at, at] }));
  const badges = isOne
    ? [badge("failed", middleOf(/** @type {CircuitShape[]} */ (middles)), { text: "✕", onChoice })]
    : [
        ...nodes.map(({ id, at }) => badge("failed", at, { text: "✕", name: isRoads ? "" : nameOf(id), onChoice })),
        ...circuits.map((circuit) => badge("failed", middleOf([circuit]), { text: "✕", onChoice })),
      ];
  return [
    ...(areas.length ? [shaded(areas)] : []),
    ...coloured("failed", shapes, (areas.length > 0 && isRoads) || undefined),
    ...badges,
  ];
}

/** Lists the failures and marks them. Gives their points. @param {AbortSignal} signal @returns {Promise<Point[]>} */
export async function showFailures(signal) {
  const { failures, changed } = scenario;
  part("mend").hidden = !hasFailures();
  part("draw").hidden = !isOnEarth();
  fill("failure-note");
  // One that names something which is gone must still be listed, so that it can be taken out.
  const shapes = await shapesOf(failures, signal).catch((error) => {
    signal.throwIfAborted();
    fill("failure-note", complaint(error));
    return [];
  });
  const chips = failures.map((failure, place) => {
    const { nodes = [], circuits = [] } = shapes[place] ?? {};
    const size =
      nodes.length > 1 ? counted(nodes.length, "node") : circuits.length > 1 ? counted(circuits.length, "link") : "";
    return chip("Restore", failureName(failure, shapes[place]), () => toggle(failure), size);
  });
  fill(
    "failed",
    ...chips,
    changed.length ? chip("Restore", counted(changed.length, "changed link"), () => change({ changed: [] })) : "",
  );
  const drawn = shapes.flatMap((own, place) =>
    own.nodes.length + own.circuits.length ? marksOf(failures[place], own) : [],
  );
  mark("failures", ...drawn);
  return shapes.flatMap(({ nodes, circuits }) => [
    ...nodes.map(({ at }) => at),
    ...circuits.flatMap(({ path }) => path),
  ]);
}
