// The replies that the page reads, and its own state.

type Point = number[];
/** Left, bottom, right and top. */
type Box = number[];
type Value = string | number;

interface Place {
  lat: number;
  lon: number;
}

/** A node by its id, or the nearest one to a place. */
type End = string | Place;
type Selector = { where: string } | { within: object } | (Place & { metres: number });
type Nodes = End | Selector;
type Links = [End, End] | { id: string } | Selector;

/** What fails, and is restored, as one. */
interface Failure {
  nodes?: Nodes[];
  links?: Links[];
}

interface WhatIf {
  failed_nodes: Nodes[];
  failed_links: Links[];
  changed_links: object[];
}

interface Labeling {
  name: string;
  state: "building" | "ready" | "refused";
  progress?: { phase: string; done: number; seconds_left?: number };
  reason?: string;
  formula?: string;
  failures?: boolean;
  arguments?: string[];
  label_bytes?: { mean: number; max: number };
  header_bytes?: number;
}

interface Network {
  name: string;
  version: number;
  nodes: number;
  links: number;
  parallel_links: number;
  directed: boolean;
  weight_unit?: string;
  read_as: Record<string, string>;
  node_attributes: string[];
  link_attributes: string[];
  warnings: string[];
  labelings: Labeling[];
  reason?: string;
  replacement?: Network;
}

interface Picture {
  plane: "earth" | "own" | "layout";
  roads: boolean;
  bounds: Box;
  square: Box;
  max_zoom: number;
  spacing: number;
  sources: number;
  greatest_load?: number;
}

type Road = "motorway" | "primary" | "secondary" | "tertiary" | "street" | "service";

interface TileLines {
  road: Road;
  name?: string;
  value?: Value;
  paths: number[][];
}

interface TileNode {
  at: Point;
  label?: string;
  value?: Value;
  source: boolean;
  load?: number;
}

interface Tile {
  lines: TileLines[];
  nodes: TileNode[];
  arrows: number[][];
  circuits: number;
}

interface NodeShape {
  id: string;
  name?: string;
  at: Point;
  load?: number;
}

interface CircuitShape {
  ids: string[];
  name?: string;
  ends: string[];
  parallel: boolean;
  path: Point[];
}

interface Shapes {
  nodes: NodeShape[];
  circuits: CircuitShape[];
}

/** What is at a point of the map. */
interface Picked {
  point: Point;
  /** The nearest one, however far. */
  node: NodeShape;
  /** Whether that node is drawn there. */
  isOnNode: boolean;
  circuit?: CircuitShape;
}

interface Match {
  kind: "node" | "street" | "link" | "place";
  name: string;
  exact: boolean;
  beside?: string;
  node: NodeShape;
  links: string[];
  bounds: Box;
  /** Whether no other of its kind has its name. */
  only: boolean;
}

interface Values {
  count: number;
  values: { value: Value; count: number }[];
  range?: number[];
}

interface Step {
  name?: string;
  to: string;
  distance: number;
  seconds?: number;
  links: string[];
}

interface Route {
  distance: number | null;
  seconds?: number;
  snapped?: { from: string; to: string };
  route: string[] | null;
  route_links: string[] | null;
  steps?: Step[] | null;
  geojson?: { geometry: { coordinates: number[][] }; properties: { metres: number } } | null;
}

interface Harmed {
  count: number;
  nodes: string[];
}

interface Impact {
  cut_off: Harmed;
  stranded?: Harmed;
  unsupplied?: Harmed;
  lost_load?: number;
}

interface Outage {
  group?: string;
  failed_nodes: string[];
  failed_links: string[][];
  link_ids: string[];
  cut_off?: number;
  stranded?: number;
  lost_load?: number;
  pairs_cut?: number;
  added_distance?: number;
}

interface Ranking {
  tried: number;
  harmful: number;
  worst: Outage[];
}

interface Scenario {
  graph: string;
  tab: string;
  /** Empty until it is chosen. */
  from: End;
  to: End;
  /** Those to find the nearest of. */
  sites: Nodes[];
  /** Not empty if the way leads from a site. */
  inbound: string;
  failures: Failure[];
  /** The changed links of a scenario that was loaded. */
  changed: object[];
  formula: string;
  /** The node or the members of each of the formula's arguments. */
  bound: Map<string, string[]>;
  /** A ranking's harm, and what it tries. */
  measure: string;
  outages: string;
  colour: string;
}
