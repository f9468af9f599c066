// Draws the network with Sigma, and passes on its clicks.

import { fill, line, part } from "./dom.js";
import { Slot, nameOf } from "./nodes.js";
import { linkKey, scenario, toggleLink } from "./scenario.js";

/** @typedef {{color: string, scale: number, zIndex: number, isNamed?: boolean}} Look */

const graph = new graphology.Graph({ multi: true });

/** The looks of the nodes and links that stand out. */
const looks = {
  nodes: /** @type {Map<string, Look>} */ (new Map()),
  links: /** @type {Map<string, Look>} */ (new Map()),
};

/** The node that the search has found. */
let found = "";

/** Above so many nodes, a moving picture has plain points and lines, which are quick even without a graphics card. */
const MANY = 1000;

/** The timer that brings the full picture back, while it moves. */
let moving = 0;

/** @returns {void} */
function noteMove() {
  if (graph.order <= MANY) return;
  const wasStill = !moving;
  clearTimeout(moving);
  moving = window.setTimeout(() => {
    moving = 0;
    sigma?.scheduleRefresh();
  }, 400);
  if (wasStill) sigma?.scheduleRefresh();
}

/** @param {string} name @returns {string} */
const colour = (name) => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();

/** A node's name, on a plate so that no link runs through it. @param {boolean} isRaised @returns {import("sigma/rendering").NodeLabelDrawingFunction} */
function namePainter(isRaised) {
  const [ink, plate] = [colour("ink"), colour(isRaised ? "paper" : "ground")];
  return (context, { x, y, size, label }) => {
    const [name, left] = [(label ?? "").slice(0, 60), x + size + 1];
    context.font = "13px system-ui, sans-serif";
    [context.fillStyle, context.strokeStyle, context.lineJoin, context.lineWidth] = [
      ink,
      plate,
      "round",
      isRaised ? 10 : 4,
    ];
    context.strokeText(name, left, y - size + 2);
    context.fillText(name, left, y - size + 2);
    if (!isRaised) return;
    [context.strokeStyle, context.lineWidth] = [ink, 1.5];
    context.beginPath();
    context.arc(x, y, size + 2, 0, 2 * Math.PI);
    context.stroke();
  };
}

/** Nothing where the browser has no WebGL. @returns {import("sigma").Sigma | undefined} */
function start() {
  try {
    const sigma = new Sigma(graph, part("map"), {
      allowInvalidContainer: true,
      enableEdgeEvents: true,
      enableCameraRotation: false,
      zIndex: true,
      nodeProgramClasses: { plain: Sigma.rendering.NodePointProgram },
      edgeProgramClasses: { plain: Sigma.rendering.EdgeLineProgram },
      stagePadding: 70,
      maxCameraRatio: 2,
      labelRenderedSizeThreshold: 4,
      labelGridCellSize: 110,
      // Two quick clicks are two choices, and no zoom.
      doubleClickTimeout: 0,
      zoomToSizeRatioFunction: (ratio) => ratio ** 0.35,
    });
    sigma.getCamera().on("updated", noteMove);
    sigma.on("clickNode", ({ node }) => Slot.active?.purpose.take(idOf(node)));
    sigma.on("clickEdge", ({ edge }) => toggleLink(graph.getEdgeAttribute(edge, "ends")));
    for (const kind of /** @type {const} */ (["Node", "Edge"])) {
      sigma.on(`enter${kind}`, () => part("map").classList.add("pointing"));
      sigma.on(`leave${kind}`, () => part("map").classList.remove("pointing"));
    }
    new ResizeObserver(() => sigma.scheduleRender()).observe(part("map"));
    return sigma;
  } catch {
    fill(
      "map",
      line("answer", "This browser has no WebGL, so there is no picture. Typing the names of nodes still works."),
    );
  }
}

// Sigma keeps its nodes in plain objects, where an id such as `__proto__` would go astray.
/** @param {string} id @returns {string} */
const keyOf = (id) => `:${id}`;
/** @param {string} key @returns {string} */
const idOf = (key) => key.slice(1);

export const sigma = start();

/** @param {Drawing} drawing @returns {void} */
export function draw({ nodes, links }) {
  graph.clear();
  nodes.forEach(({ id, x, y }) => graph.addNode(keyOf(id), { x, y, label: nameOf(id) }));
  for (const link of links) {
    /** @type {Link} */
    const ends = [nodes[link.from].id, nodes[link.to].id];
    graph.addEdge(keyOf(ends[0]), keyOf(ends[1]), { ends, pair: linkKey(ends), type: link.one_way ? "arrow" : "line" });
  }
  sigma?.getCamera().setState({ x: 0.5, y: 0.5, ratio: 1 });
}

/** @param {string} node @returns {boolean} */
export const isDrawn = (node) => graph.hasNode(keyOf(node));

/** @param {string[]} route @returns {Link[]} */
const linksOf = (route) => route.slice(1).map((node, place) => [route[place], node]);

/** Colours the network; what comes later here wins. @param {Marks} marks @returns {void} */
export function paint({ usual = [], route = [], cutOff = [], chosen = [] }) {
  /** @type {[string, string[], Link[], number, boolean][]} */
  const layers = [
    ["usual", usual, linksOf(usual), 1, false],
    ["cut", cutOff, [], 1.15, false],
    ["route", route, linksOf(route), 1.15, false],
    [scenario.tab === "formula" ? "chosen" : "route", chosen, [], 1.5, true],
    ["failed", scenario.nodes, scenario.links, 1.4, true],
  ];
  looks.nodes.clear();
  looks.links.clear();
  layers.forEach(([name, nodes, links, scale, isNamed], place) => {
    const look = { color: colour(name), scale, zIndex: place + 1, isNamed };
    nodes.forEach((node) => looks.nodes.set(node, look));
    links.forEach((link) => looks.links.set(linkKey(link), look));
  });
  const size = Math.min(8, Math.max(1.4, 60 / Math.sqrt(graph.order)));
  const plain = { node: colour("node"), link: colour("link") };
  sigma?.setSettings({
    defaultDrawNodeLabel: namePainter(false),
    defaultDrawNodeHover: namePainter(true),
    nodeReducer: (key, node) => {
      const { color = plain.node, scale = 1, zIndex = 0, isNamed = false } = looks.nodes.get(idOf(key)) ?? {};
      const highlighted = idOf(key) === found;
      return {
        ...node,
        type: moving ? "plain" : "circle",
        color,
        zIndex,
        highlighted,
        size: Math.max(size * scale, isNamed || highlighted ? 7 : 0),
        forceLabel: isNamed || graph.order <= 40,
      };
    },
    edgeReducer: (_, link) => {
      const look = looks.links.get(link.pair);
      return {
        ...link,
        type: moving && !look ? "plain" : link.type,
        color: look?.color ?? plain.link,
        zIndex: look?.zIndex ?? 0,
        size: look ? 3 + size / 4 : size / 2.5,
      };
    },
    minEdgeThickness: 1,
  });
}

/** Moves to `node`, and rings it. @param {string} node @returns {void} */
export function reveal(node) {
  found = node;
  sigma?.refresh();
  const place = sigma?.getNodeDisplayData(keyOf(node));
  if (place) sigma?.getCamera().animate({ x: place.x, y: place.y, ratio: Math.min(1, 8 / Math.sqrt(graph.order)) });
}

/** @param {number} right @param {number} up @returns {void} */
function pan(right, up) {
  sigma?.getCamera().updateState(({ x, y, ratio }) => ({ x: x + (right * ratio) / 10, y: y + (up * ratio) / 10 }));
}

/** @type {Record<string, () => unknown>} */
const moves = {
  ArrowLeft: () => pan(-1, 0),
  ArrowRight: () => pan(1, 0),
  ArrowUp: () => pan(0, 1),
  ArrowDown: () => pan(0, -1),
  "+": () => sigma?.getCamera().animatedZoom(),
  "=": () => moves["+"](),
  "-": () => sigma?.getCamera().animatedUnzoom(),
  0: () => sigma?.getCamera().animatedReset(),
};
part("map").onkeydown = (event) => {
  if (!(event.key in moves) || event.ctrlKey || event.metaKey || event.altKey) return;
  event.preventDefault();
  moves[event.key]();
};
part("zoom-in").onclick = moves["+"];
part("zoom-out").onclick = moves["-"];
part("fit").onclick = moves[0];
