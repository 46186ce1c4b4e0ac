// From loads to the classes of lines. The scale breaks at the limit, and again at the capacity.

import { percent } from "./format.js";

const STEPS = ["l1", "l2", "l3", "l4"];

/** A load may pass a bound by this share, which is rounding. The command allows the same. */
const SLACK = 1e-6;

/** @type {(load: number, capacity: number) => number} */
export const utilization = (load, capacity) => (load > 0 ? load / capacity : 0);

/** @type {(full: number, bound: number) => boolean} */
export const isAbove = (full, bound) => full > bound * (1 + SLACK);

/** @type {(full: number, limit: number) => string} */
export function loadClass(full, limit) {
  if (isAbove(full, 1)) return "over";
  if (isAbove(full, limit)) return "high";
  if (full <= 1e-9) return "idle";
  return STEPS[Math.min(STEPS.length, Math.max(1, Math.ceil((STEPS.length * full) / limit - SLACK))) - 1];
}

/** @type {(share: number) => string} */
export const roundPercent = (share) => percent(share).replace(".0%", "%");

/** @type {(limit: number) => Legend} */
function loadLegend(limit) {
  /** @type {Legend} */
  const legend = [["idle", "idle"]];
  STEPS.forEach((kind, step) => legend.push([kind, `to ${roundPercent((limit * (step + 1)) / STEPS.length)}`]));
  if (limit < 1) legend.push(["high", `above the limit of ${roundPercent(limit)}`]);
  legend.push(["over", "overloaded"]);
  return legend;
}

/**
 * Paints each resource by how `full` it is, unless it has a class of its `own`. Those above the limit get a label.
 * @type {(full: number[], limit: number, own: (resource: number) => string) => Paint}
 */
export function paintLoads(full, limit, own) {
  const classes = full.map((share, id) => own(id) || loadClass(share, limit));
  const high = [...full.keys()].filter((id) => isAbove(full[id], limit)).sort((a, b) => full[b] - full[a]);
  const legend = loadLegend(limit);
  if (classes.includes("cut")) legend.push(["cut", "down"]);
  return {
    classes,
    labels: high.map((id) => [id, percent(full[id])]),
    legend,
    tip: (id) => (classes[id] === "cut" ? "down" : percent(full[id])),
  };
}
