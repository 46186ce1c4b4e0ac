// Which of robnet's loads are on screen, and how the map paints them.

import { percent } from "../view/format.js";
import { isAbove, loadClass, paintLoads, roundPercent, utilization } from "../view/scale.js";
import { store } from "./store.js";

/** In the difference, a link has moved once its utilisation changes by the first, and far by the second. */
const MOVED = 0.0005;
const MOVED_FAR = 0.1;

/** @type {(loads: Loads) => number[]} */
export const fullness = ({ loads, capacities }) => loads.map((load, id) => utilization(load, capacities[id]));

/** @type {(loads: Loads) => number} */
export const congestion = (loads) => fullness(loads).reduce((most, full) => Math.max(most, full), 0);

/**
 * How many links are fuller than `bound` in some direction.
 * @type {(loads: Loads, bound: number, graph: Graph) => number}
 */
export function linksAbove(loads, bound, graph) {
  return new Set(
    fullness(loads).flatMap((full, id) => (isAbove(full, bound) ? [graph.resources[id]?.link ?? -id] : [])),
  ).size;
}

/**
 * The picture of `failure`, once robnet has sent it.
 * @type {(failure: Failure) => Picture | null}
 */
export function pictureOf(failure) {
  /** @type {Picture | undefined} */
  const picture = store.look(failure.down, { kind: "network" }).answer;
  if (!picture) return null;
  const kept = new Map(failure.kept);
  return {
    ...picture,
    capacities: picture.capacities.map((whole, id) => whole * (kept.get(store.graph.resources[id].link) ?? 1)),
  };
}

/**
 * The failure in which `resource` carries most, unless that is the intact network.
 * @type {(resource: number) => Failure | null}
 */
export function worstFailure(resource) {
  const failure = store.worst?.failures[store.worst.states[resource]];
  return failure && (failure.down.length > 0 || failure.kept.length > 0) ? failure : null;
}

/** @returns {{now: Loads, start: Loads | null, down: number[], caption: string}} */
function onScreen() {
  const { network, failure, worst, mode } = store;
  const traffic = network.traffic.is_estimate ? " of the estimated traffic" : "";
  const picture = failure && pictureOf(failure);
  if (picture)
    return {
      now: picture,
      start: null,
      down: picture.down,
      caption: `Load${traffic} after the failure of ${failure.name}`,
    };
  const { down } = network.now;
  if (mode === "worst" && worst && !failure) {
    const caption =
      worst.failures.length > 1
        ? "Each link's load in its worst failure"
        : "Each link's greatest load; Settings name no failures";
    return { now: worst, start: store.startWorst, down, caption };
  }
  const lack = store.whyNoWorst ? "; there is no worst case" : "; the worst case follows…";
  const caption = `Normal load${traffic}${failure ? "; the failure follows…" : mode === "worst" ? lack : ", while nothing else fails"}`;
  return { now: network.now, start: network.start, down, caption };
}

/** @type {(full: number[], start: number[], own: (resource: number) => string) => Paint} */
function paintDifference(full, start, own) {
  const steps = full.map((share, id) => (share === start[id] ? 0 : share - (start[id] ?? 0)));
  const classes = steps.map((step, id) => {
    const trend =
      Math.abs(step) < MOVED ? "idle" : `${step > 0 ? "rose" : "fell"}${Math.abs(step) >= MOVED_FAR ? "-far" : ""}`;
    return own(id) || (isAbove(full[id], 1) ? "over" : id >= start.length ? "new" : trend);
  });
  /** @type {(id: number) => string} */
  const tip = (id) => `${id < start.length ? percent(start[id]) : "new"} → ${own(id) ? "down" : percent(full[id])}`;
  const moved = [...steps.keys()].filter((id) => Math.abs(steps[id]) >= MOVED && !own(id));
  const far = `by ${roundPercent(MOVED_FAR)} of capacity or more`;
  return {
    classes,
    labels: moved
      .sort((a, b) => Math.abs(steps[b]) - Math.abs(steps[a]))
      .slice(0, 16)
      .map((id) => [id, tip(id)]),
    legend: [
      ["idle", "as before"],
      ["rose", "fuller"],
      ["rose-far", far],
      ["fell", "emptier"],
      ["fell-far", far],
      ["new", "new"],
      ["over", "overloaded"],
      ["cut", "down"],
    ],
    tip,
  };
}

/** @type {(proposal: Proposal) => {paint: Paint, caption: string}} */
function paintProposal({ parts, after, is_outdated, job }) {
  const { graph, network } = store;
  const { limit } = network.settings;
  const labels = new Map(parts.map(({ link, label }) => [link, label]));
  const full = after?.failures && !is_outdated ? fullness(after) : null;
  const down = new Set(network.now.down);
  const paint = paintLoads(full ?? graph.resources.map(() => 0), limit, (id) => {
    const { name, link } = graph.resources[id];
    const isHigh = full && ["high", "over"].includes(loadClass(full[id], limit));
    return down.has(link) ? "cut" : labels.has(name) && !isHigh ? "new" : "";
  });
  const changed = graph.resources.filter(({ name }) => labels.has(name));
  paint.labels.unshift(...changed.map(({ id, name }) => /** @type {[number, string]} */ ([id, labels.get(name)])));
  paint.legend = [
    ["new", job === "design" ? "gets more capacity" : "gets another weight"],
    ...(full ? paint.legend : []),
  ];
  if (!full) paint.tip = (id) => labels.get(graph.resources[id].name) ?? "";
  return {
    paint,
    caption: full ? "The proposal, and each link's worst load once all of it is taken" : "The links of the proposal",
  };
}

/** @returns {{paint: Paint, caption: string}} */
export function painting() {
  const proposal = store.state?.proposal;
  if (store.mode === "proposal" && proposal && !store.failure) return paintProposal(proposal);
  const { now, start, down, caption } = onScreen();
  const downLinks = new Set(down);
  /** @type {(id: number) => string} */
  const own = (id) => (downLinks.has(store.graph.resources[id].link) ? "cut" : "");
  if (store.showsDifference && start) {
    return { paint: paintDifference(fullness(now), fullness(start), own), caption: `${caption} (against the start)` };
  }
  const lack = store.showsDifference && !store.failure ? "; the start's is not known yet" : "";
  return { paint: paintLoads(fullness(now), store.network.settings.limit, own), caption: caption + lack };
}
