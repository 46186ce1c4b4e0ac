// What the report and the workbench hand to the view. `src/map.rs` writes the first two.

interface Geography {
  width: number;
  height: number;
  /** Of each node but the groups. */
  points: Point[];
  unplaced: number;
  sites: { name: string; nodes: number[] }[];
  /** The data of SVG paths. */
  land: string;
  borders: string;
}

interface Topology {
  nodes: Router[];
  arcs: [resource: number, from: number, to: number][];
  resources: [name: string, link: number, from: number, to: number, back: number | null, isShared: boolean][];
}

type Point = [x: number, y: number];

interface Router {
  name: string;
  kind?: "lan" | "group" | "overloaded";
}

/** What has a capacity: one direction of a link, or both if they share it. */
interface Resource {
  id: number;
  name: string;
  link: number;
  from: number;
  to: number;
  /** The resource that has the other half of its line. */
  back: number | null;
  isShared: boolean;
}

interface Graph {
  nodes: Router[];
  arcs: Topology["arcs"];
  resources: Resource[];
}

/** A demand's paths. */
type Route = [share: number, arcs: number[]][];

/** One router, or a folded site. */
interface Dot {
  at: Point;
  name: string;
  nodes: number[];
  site: number | null;
  isFolded: boolean;
}

type Legend = [kind: string, words: string][];

interface Paint {
  /** Each resource's CSS class. */
  classes: string[];
  /** Words beside resources. The first get room first. */
  labels: [resource: number, words: string][];
  legend: Legend;
  /** What a pointer above a resource is told. */
  tip: (resource: number) => string;
}

/** What stands out on the map. */
interface Marks {
  resources?: [resource: number, share: number][];
  nodes?: number[];
  waypoints?: number[];
}

type Picked = { kind: "link"; id: number } | { kind: "node"; id: number };

interface Findable {
  name: string;
  kind: string;
  choose: () => void;
}

type Cell = string | number | null;

interface TableData {
  title: string;
  headings: string[];
  /** Whether each column holds shares. */
  shares: boolean[];
  rows: Cell[][];
  /** The column that is added up below the rows. */
  total?: number | null;
}

type Child = Node | string | false | null | undefined;
