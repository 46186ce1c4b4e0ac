// The answers of `robnet/src/workbench`.

interface Status {
  revision: number;
  /** The revision at which the files were last read. */
  read_at: number;
  /** It rises with each proposal. */
  decided: number;
  running: {
    job: string;
    seconds: number;
    activity: string;
    best: (number | null)[] | null;
    is_stopping: boolean;
  } | null;
}

interface State extends Status {
  network?: Network;
  proposal?: Proposal;
  /** Why the last search failed. */
  failure?: string;
  has_last: boolean;
}

interface Settings {
  uncertainty: string | null;
  gamma: number | null;
  deviation: number | null;
  failures: string[];
  limit: number;
}

interface Network {
  name: string;
  sizes: string;
  units: { rate?: string; delay?: string };
  has_prices: boolean;
  has_limits: boolean;
  notice: string | null;
  notes: string[];
  settings: Settings;
  sets: string[];
  traffic: { kind: string; words: string; gamma: number | null; is_estimate: boolean };
  changes: string[];
  can_undo: boolean;
  can_redo: boolean;
  command: string;
  topology: Topology;
  /** The weight of each arc, and the details of each link. */
  links: { weights: (number | null)[]; details: [members: number, risks: string[], delay: number | null][] };
  now: Picture;
  start: Picture;
}

/** Of each resource. */
interface Loads {
  loads: number[];
  capacities: number[];
}

interface Harmed {
  count: number;
  volume: number;
  demands: [id: number, name: string, value: number][];
}

/** One state. `down` are links. */
interface Picture extends Loads {
  down: number[];
  cut_off: Harmed;
  late: Harmed;
}

interface Failure {
  name: string;
  down: number[];
  kept: [link: number, share: number][];
  full: number | null;
  fullest: number | null;
  cut_off: number;
  lost: number;
  late: number;
}

/** The worst case. The first of `failures` is the intact network, and `states` has each resource's worst. */
interface Worst extends Loads {
  states: number[];
  failures: Failure[];
  warnings: string[];
  notes: string[];
}

type Simulated = Worst | { failures?: undefined; reasons: string[] };

/** What the check against the table of limits found. */
interface Findings {
  passed: boolean;
  verdict: string;
  breaches?: TableData;
  command?: string;
  notes?: string[];
}

interface Proposal {
  job: "design" | "weights";
  status: string;
  verified: boolean;
  objective: number | null;
  bound: string | null;
  reasons: string[];
  notes: string[];
  command: string;
  after: Simulated | null;
  parts: { link: string; label: string; price: number | null; is_taken: boolean }[];
  is_outdated: boolean;
}

interface ReadTable {
  file: string | null;
  sheet: string | null;
  role: string;
  columns: { number: number | null; heading: string; field: string | null; unit: string | null; ignored: boolean }[];
}

interface Ground {
  read_at: number;
  geography: Geography;
  tables: ReadTable[];
}

interface LinkLook {
  count: number;
  demands: [id: number, name: string, volume: number, amount: number][];
}

interface DemandLook {
  from: number;
  to: number;
  value: number;
  deviation: number | null;
  max_delay: number | null;
  delay: number | null;
  usual_delay: number | null;
  paths: Route;
}

interface DemandsLook {
  count: number;
  /** Each with its name and its ends, and then its value, deviation, delay, delay limit and trouble. */
  demands: [string, number, number, ...Cell[]][];
}

type Choice = Picked | { kind: "demand"; name: string } | { kind: "risk"; name: string };

interface Field {
  name: string;
  label: string;
  value?: string | number | null;
  hint?: string;
  /** The id of a list of suggestions. */
  list?: string;
  options?: [value: string, words: string][];
  type?: "checkbox" | "lines";
  checked?: boolean;
}
