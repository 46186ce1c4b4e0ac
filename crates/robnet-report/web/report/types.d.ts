// What `src/page.rs` puts in a report. `src/scene.rs` describes each member, and `src/pack.rs` the hops and routes.

interface PackedFill {
  count: number;
  demands: [demand: number, volume: number, amount: number][];
}

interface PackedOutage {
  name: string;
  state: number;
  base: number;
  is_failure: boolean;
  down: number[];
  kept: [resource: number, share: number][];
  loads: [resource: number, load: number][];
  is_coarse: boolean;
  cut_off: number[];
  late: number[];
  /** Each demand, followed by its route. */
  routes: number[];
  is_complete: boolean;
  fills: Record<number, PackedFill>;
}

interface PackedIntact {
  loads: number[];
  capacities: number[];
  unheld: number[];
  values: number[];
  is_certain: boolean;
  is_local: boolean;
  coarse: number;
}

interface PackedView {
  name: string;
  caption: string;
  classes: string[];
  full: number[];
  limit: number | null;
  is_of_limits: boolean;
  legend: Legend;
  labels: [resource: number, words: string][];
  notes: string[];
  like: number | null;
  headings: [string, string];
  fills: PackedFill[];
  about_paths: string;
  routes: number[];
  waypoints: Record<number, [words: string, nodes: number[]]>;
  worst_states: number[];
  detours: Record<number, PackedOutage>;
  outage: PackedOutage | null;
  intact: PackedIntact | null;
}

interface PackedScene {
  geography: Geography;
  topology: Topology;
  demands: string[];
  views: PackedView[];
  first: number;
  pinned: number;
  hops: number[];
  routes: number[][];
}

interface ReportData {
  tables: (TableData & { subject: "link" | "demand" | "view" | null; keys: number[] })[];
  unit: string | null;
  scene?: PackedScene;
}

/** A demand that was opened from a link's list remembers that link. */
type ReportChoice = Picked | { kind: "demand"; id: number; link?: number };

interface Details {
  content: Child[];
  marks: Marks;
  /** Resources to draw as down, beside those of the view. */
  down?: number[];
}
