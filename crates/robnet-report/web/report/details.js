// What the report's side panel says of a view, a link, a router or a demand.

import { button, element, paragraph } from "../view/dom.js";
import { counted, percent, rate } from "../view/format.js";
import { endsInWords, resourcesAt, sharesOn } from "../view/graph.js";
import { panelTitle, partNote, routeTable, smallTable } from "../view/panels.js";
import { roundPercent } from "../view/scale.js";

/** @typedef {{scene: import("./scene.js").Scene, view: PackedView, choose: (choice: ReportChoice) => void}} Context */

const FULLEST_LISTED = 8;
const HARMED_LISTED = 500;

/** @type {(context: Context, choice: ReportChoice | null) => Details} */
export function detailsOf(context, choice) {
  if (choice?.kind === "link") return ofLink(context, choice.id);
  if (choice?.kind === "node") return ofNode(context, choice.id);
  if (choice?.kind === "demand") return ofDemand(context, choice.id, choice.link);
  return { content: ofView(context), marks: {} };
}

/** @type {(context: Context, ids: number[]) => Child} */
function linkList({ scene, view, choose }, ids) {
  const full = scene.fullness(view);
  const headings = full.length
    ? ["link", "direction", view.is_of_limits ? "of limit %" : "full %"]
    : ["link", "direction"];
  const rows = ids.map((id) =>
    [scene.graph.resources[id].name, endsInWords(scene.graph, id), full[id]].slice(0, headings.length),
  );
  return smallTable(headings, rows, (row) => choose({ kind: "link", id: ids[row] }));
}

/** @type {(context: Context, demands: number[], harm: string) => Child[]} */
function harmed({ scene, choose }, demands, harm) {
  if (demands.length === 0) return [];
  const values = scene.bases.get(0)?.intact?.values ?? [];
  const largest = demands.toSorted((a, b) => values[b] - values[a]).slice(0, HARMED_LISTED);
  const rows = largest.map((demand) => [scene.packed.demands[demand], values[demand]]);
  return [
    element("h4", { className: "alarm" }, `${counted(demands.length, "demand")} ${harm}`),
    smallTable(["demand", "value"], rows, (row) => choose({ kind: "demand", id: largest[row] })),
    partNote(rows.length, demands.length, "demand"),
  ];
}

/** @type {(scene: Context["scene"]) => string} */
const coarseNote = (scene) =>
  `To keep this page small, a load within the limit that this failure moves by less than ${roundPercent(scene.bases.get(0)?.intact?.coarse ?? 0)} of the capacity is shown as in the intact network.`;

/** @type {(context: Context) => Child[]} */
function ofView(context) {
  const { scene, view } = context;
  const full = scene.fullness(view);
  const fullest = [...full.keys()].sort((a, b) => full[b] - full[a]).slice(0, FULLEST_LISTED);
  const cutOff = view.outage ? scene.cutOff(view.outage) : [];
  const hint =
    "Click a link, a router or a row of a table. Each direction of a link is the half that leaves its sender.";
  return [
    view.outage ? element("h3", {}, view.name) : paragraph("quiet", hint),
    view.outage && cutOff.length === 0 && paragraph("", "No demand is cut off."),
    ...harmed(context, cutOff, "cut off"),
    ...harmed(context, view.outage?.late ?? [], "too slow"),
    fullest.length > 0 && element("h4", {}, "The fullest links"),
    linkList(context, fullest),
    view.outage?.is_coarse && paragraph("quiet", coarseNote(scene)),
  ];
}

/** @type {(scene: Context["scene"], outage: PackedOutage, id: number) => string} */
function loadInWords(scene, outage, id) {
  if (outage.down.includes(id)) return "It is down.";
  if (scene.intact(outage)?.unheld.includes(id)) return "This limit does not hold it.";
  const { loads, capacities, full } = scene.loadsIn(outage);
  const words = `It carries up to ${rate(loads[id], scene.unit)} of ${rate(capacities[id], scene.unit)}: ${percent(full[id])}.`;
  return outage.is_coarse && !outage.loads.some(([changed]) => changed === id)
    ? `${words} ${coarseNote(scene)}`
    : words;
}

/** @type {(context: Context, id: number) => Details} */
function ofLink({ scene, view, choose }, id) {
  const { name, back } = scene.graph.resources[id];
  const fill = scene.fill(view, id);
  const demands = fill?.demands ?? [];
  const rows = demands.map(([demand, ...amounts]) => [scene.packed.demands[demand], ...amounts]);
  const headings = fill?.isAtValues ? ["value", "on this link"] : scene.source(view).headings;
  const content = [
    panelTitle("Link", name),
    paragraph(
      "",
      endsInWords(scene.graph, id),
      " ",
      back !== null && button("Other direction", () => choose({ kind: "link", id: back })),
    ),
    paragraph("", view.outage ? loadInWords(scene, view.outage, id) : view.notes[id]),
    fill?.isAtValues &&
      rows.length > 0 &&
      paragraph("quiet", "These are its demands at their values. Peaks add the rest."),
    view.outage &&
      !fill &&
      paragraph("quiet", "This page does not hold its demands in this failure. robnet serve shows them."),
    smallTable(["demand", ...headings], rows, (row) => choose({ kind: "demand", id: demands[row][0], link: id })),
    partNote(rows.length, fill?.count ?? 0, "demand"),
  ];
  return { content, marks: { resources: [[id, 1]] } };
}

/** @type {(context: Context, node: number) => Details} */
function ofNode(context, node) {
  const { graph } = context.scene;
  const { name, kind } = graph.nodes[node];
  const ids = resourcesAt(graph, node).map(({ id }) => id);
  return {
    content: [panelTitle(kind === "lan" ? "LAN" : "Router", name), linkList(context, ids)],
    marks: { nodes: [node] },
  };
}

/**
 * A demand that was opened from a `link` is shown in the state in which it fills that link.
 * @type {(context: Context, demand: number, link?: number) => Details}
 */
function ofDemand({ scene, view, choose }, demand, link) {
  const source = scene.source(view);
  const outage = link === undefined ? view.outage : scene.outageOf(view, link);
  const route = scene.routing(view, outage)(demand);
  const shares = sharesOn(scene.graph, route ?? []);
  const [lists, waypoints] = source.waypoints[demand] ?? ["", []];
  let about = outage?.is_failure ? `It is split like this after the failure of ${outage.name}.` : source.about_paths;
  if (!route) about = "This page does not hold its paths in this failure. robnet serve shows them.";
  else if (route.length === 0) about = outage ? "It is cut off." : "It has no path of its own in this view.";
  const origin = link === undefined ? null : scene.graph.resources[link];
  const content = [
    panelTitle("Demand", scene.packed.demands[demand]),
    paragraph("", lists && `It is steered: ${lists}. `, about),
    origin &&
      !shares.has(origin.id) &&
      paragraph("", `It crosses ${origin.name} only in other matrices, such as the one that fills that link.`),
    ...routeTable(scene.graph, route ?? []),
    origin && button(`Back to ${origin.name}`, () => choose({ kind: "link", id: origin.id })),
  ];
  return { content, marks: { resources: [...shares], waypoints }, down: outage?.down };
}
