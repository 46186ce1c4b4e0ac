// What is said of the chosen link, router, risk or demand, and how the map marks it.

import { button, element, paragraph } from "../view/dom.js";
import { counted, number, percent, rate } from "../view/format.js";
import { endsInWords, resourcesAt, sharesOn } from "../view/graph.js";
import { panelTitle, partNote, routeTable, smallTable } from "../view/panels.js";
import { resourcesOfRisk } from "./editors.js";
import { fullness, pictureOf, worstFailure } from "./figures.js";
import { store } from "./store.js";

/**
 * The forms stand between `head` and `rest`.
 * @typedef {{head: Child[], rest: Child[], marks: Marks, isPending?: boolean}} Inspection
 */

/** @type {(look: {error?: string}) => HTMLElement} */
const lacking = ({ error }) => (error ? paragraph("error", error) : paragraph("quiet", "Working it out…"));

/** @type {(failure: Failure | null) => string} */
const when = (failure) => (failure ? `after the failure of ${failure.name}` : "while nothing fails");

/** @type {(value: number) => string} */
const asRate = (value) => rate(value, store.network.units.rate);

/** @type {(label: string, onclick: () => void) => HTMLElement} */
const textButton = (label, onclick) => button(label, onclick, { className: "text" });

/** @type {(resources: Resource[]) => Child} */
function linkList(resources) {
  const { network, worst, graph } = store;
  const [normal, atWorst] = [fullness(network.now), worst && fullness(worst)];
  const rows = resources.map(({ id, link }) => {
    const figures = network.now.down.includes(link) ? ["down", null] : [normal[id], atWorst?.[id] ?? null];
    return [endsInWords(graph, id), ...figures];
  });
  return smallTable(["link", "normal %", "worst %"], rows, (row) =>
    store.choose({ kind: "link", id: resources[row].id }),
  );
}

/** @type {(id: number) => Child} */
function linkLoads(id) {
  const { network, worst, failure, graph } = store;
  const picture = failure && pictureOf(failure);
  /** @type {[string, Loads | null, number[]][]} */
  const cases = [
    ["normal", network.now, network.now.down],
    ["this failure", picture, picture?.down ?? []],
    ["worst", worst, network.now.down],
  ];
  const rows = cases.flatMap(([name, own, down]) => {
    if (!own) return [];
    return [
      [name, own.loads[id], own.capacities[id], down.includes(graph.resources[id].link) ? "down" : fullness(own)[id]],
    ];
  });
  return smallTable([network.units.rate ?? "", "load", "capacity", "full %"], rows);
}

/** @type {(id: number) => Inspection} */
function ofLink(id) {
  const { name, link, back } = store.graph.resources[id];
  const [members, risks] = store.network.links.details[link];
  const worst = worstFailure(id);
  const failure = store.failure ?? (store.mode === "normal" ? null : worst);
  const look = store.look(failure?.down ?? [], { kind: "link", resource: id });
  /** @type {LinkLook} */
  const { demands, count } = look.answer ?? { demands: [], count: 0 };
  const riskButtons = risks.flatMap((risk) => [
    " ",
    textButton(risk, () => store.choose({ kind: "risk", name: risk })),
  ]);
  const head = [
    panelTitle("Link", name),
    paragraph(
      "",
      endsInWords(store.graph, id),
      " ",
      back !== null && textButton("Other direction", () => store.choose({ kind: "link", id: back })),
    ),
    linkLoads(id),
    worst &&
      paragraph(
        "",
        "It is fullest after the failure of ",
        textButton(worst.name, () => store.set({ failure: worst })),
      ),
    members > 1 && paragraph("", `It is a bundle of ${members} members.`),
    risks.length > 0 && paragraph("", "Ducts and risks:", ...riskButtons),
  ];
  const rows = demands.map(([, ...cells]) => cells);
  /** @type {(row: number) => void} */
  const open = (row) => store.set({ failure, choice: { kind: "demand", name: demands[row][1] }, reveals: true });
  const rest = [
    element("h4", {}, `What fills it ${when(failure)}`),
    look.answer ? count === 0 && paragraph("quiet", "No demand crosses it.") : lacking(look),
    smallTable(["demand", "volume", "on this link"], rows, open),
    partNote(rows.length, count, "demand"),
  ];
  return { head, rest, marks: { resources: [[id, 1]] } };
}

/** @type {(demand: DemandLook) => Child} */
function delayInWords({ delay, usual_delay, max_delay }) {
  if (delay === null) return null;
  /** @type {(value: number) => string} */
  const shown = (value) => `${number(value)} ${store.network.units.delay ?? ""}`.trim();
  const usual =
    usual_delay !== null && usual_delay !== delay ? `, against ${shown(usual_delay)} while nothing fails` : "";
  const isLate = max_delay !== null && delay > max_delay * (1 + 1e-9);
  const limit = max_delay === null ? "" : ` That is ${isLate ? "above" : "within"} its limit of ${shown(max_delay)}.`;
  return paragraph(isLate ? "alarm" : "", `Its delay is ${shown(delay)}${usual}.${limit}`);
}

/** @type {(name: string) => Inspection} */
function ofDemand(name) {
  const { graph, failure } = store;
  const look = store.look(failure?.down ?? [], { kind: "demand", name });
  /** @type {DemandLook | undefined} */
  const demand = look.answer;
  if (!demand)
    return { head: [panelTitle("Demand", name), lacking(look)], rest: [], marks: {}, isPending: !look.error };
  const rise = demand.deviation ? `, and can rise by ${asRate(demand.deviation)}` : "";
  const head = [
    panelTitle("Demand", name),
    paragraph("", `${graph.nodes[demand.from].name} → ${graph.nodes[demand.to].name}: ${asRate(demand.value)}${rise}.`),
    element("h4", {}, `Its paths ${when(failure)}`),
    demand.paths.length === 0 && paragraph("alarm", "It is cut off."),
    ...routeTable(graph, demand.paths),
    delayInWords(demand),
  ];
  return {
    head,
    rest: [],
    marks: { resources: [...sharesOn(graph, demand.paths)], waypoints: [demand.from, demand.to] },
  };
}

/** @type {(harmed: Harmed, harm: string) => Child[]} */
function harmedList({ count, volume, demands }, harm) {
  if (count === 0) return [];
  const rows = demands.map(([, ...cells]) => cells);
  return [
    element("h4", { className: "alarm" }, `${counted(count, "demand")} ${harm}, of ${asRate(volume)}`),
    smallTable(["demand", "value"], rows, (row) => store.choose({ kind: "demand", name: demands[row][1] })),
    partNote(rows.length, count, "demand"),
  ];
}

/** @returns {Inspection} */
function ofNothing() {
  const { failure, network, graph } = store;
  const picture = failure ? pictureOf(failure) : network.now;
  const harms = picture ? [...harmedList(picture.cut_off, "cut off"), ...harmedList(picture.late, "too slow")] : [];
  if (!failure) {
    return {
      head: [
        paragraph("quiet", "Choose a link or a router to fail, drain or change it. Press / to find one, or a duct."),
      ],
      rest: harms,
      marks: {},
    };
  }
  const { fullest } = failure;
  const head = [
    panelTitle("Failure", failure.name),
    !picture && lacking(store.look(failure.down, { kind: "network" })),
    picture &&
      store.worst &&
      fullest !== null &&
      paragraph(
        "",
        "The fullest link is ",
        textButton(graph.resources[fullest].name, () => store.choose({ kind: "link", id: fullest })),
        `, at ${percent(failure.full ?? Infinity)}.`,
      ),
    picture?.cut_off.count === 0 && paragraph("", "No demand is cut off."),
  ];
  return { head: [...head, ...harms], rest: [], marks: {} };
}

/** @returns {Inspection} */
export function inspection() {
  const { choice, graph } = store;
  if (!choice) return ofNothing();
  if (choice.kind === "link") return ofLink(choice.id);
  if (choice.kind === "demand") return ofDemand(choice.name);
  if (choice.kind === "risk") {
    const resources = resourcesOfRisk(choice.name);
    return {
      head: [panelTitle("Risk", choice.name)],
      rest: [linkList(resources)],
      marks: { resources: resources.map(({ id }) => [id, 1]) },
    };
  }
  const { name, kind } = graph.nodes[choice.id];
  const head = [
    panelTitle(kind === "lan" ? "LAN" : "Router", name),
    kind === "overloaded" && paragraph("", "It carries no transit."),
  ];
  return { head, rest: [linkList(resourcesAt(graph, choice.id))], marks: { nodes: [choice.id] } };
}
