// The tables below the map. They follow what it shows and what is chosen on it.

import { element, paragraph } from "../view/dom.js";
import { inUnit, number } from "../view/format.js";
import { checkbox } from "../view/panels.js";
import { loadClass } from "../view/scale.js";
import { DataTable } from "../view/table.js";
import { fullness, pictureOf, worstFailure } from "./figures.js";
import { commandLine, noteList, part, tabs } from "./forms.js";
import { columnsRead } from "./opening.js";
import { store } from "./store.js";

/** @typedef {[heading: string, cell: (row: number) => Cell]} Column */

/**
 * A heading that ends in " %" is that of shares.
 * @type {(title: string, order: number[], columns: (Column | false | null)[]) => TableData}
 */
function tableOf(title, order, columns) {
  const given = columns.flatMap((column) => (column ? [column] : []));
  return {
    title,
    headings: given.map(([heading]) => heading.replace(/ %$/, "")),
    shares: given.map(([heading]) => heading.endsWith(" %")),
    rows: order.map((row) => given.map(([, cell]) => cell(row))),
  };
}

/** @type {(name: string) => string} */
const asRate = (name) => inUnit(name, store.network.units.rate);

/** The resources, the fullest on the map first. */
function linkRows() {
  const { network, graph, worst, startWorst, failure, mode } = store;
  const picture = failure && pictureOf(failure);
  const [normal, atWorst, inFailure] = [fullness(network.now), worst && fullness(worst), picture && fullness(picture)];
  const full = inFailure ?? (mode === "normal" ? null : atWorst) ?? normal;
  const order = [...full.keys()].sort((a, b) => Math.fround(full[b]) - Math.fround(full[a]) || 0);
  const weights = new Map(
    graph.arcs.map(([resource], arc) => /** @type {const} */ ([resource, network.links.weights[arc]])).reverse(),
  );
  const down = new Set((picture ?? network.now).down);
  /** @type {(now: number[], start: number[]) => (id: number) => Cell} */
  const rise = (now, start) => (id) =>
    id < start.length && Number.isFinite(now[id] - start[id]) ? now[id] - start[id] : null;
  const isChanged = network.changes.length > 0;
  const data = tableOf("Links", order, [
    ["link", (id) => graph.resources[id].name],
    ["from", (id) => graph.nodes[graph.resources[id].from].name],
    ["to", (id) => graph.nodes[graph.resources[id].to].name],

    ["normal %", (id) => normal[id]],
    isChanged && ["Δ normal %", rise(normal, fullness(network.start))],
    inFailure && ["this failure %", (id) => inFailure[id]],
    ["worst %", (id) => atWorst?.[id] ?? null],
    isChanged && ["Δ worst %", atWorst && startWorst ? rise(atWorst, fullness(startWorst)) : () => null],
    ["worst after", (id) => worstFailure(id)?.name ?? null],
    [asRate("worst load"), (id) => worst?.loads[id] ?? null],
    [asRate("capacity"), (id) => network.now.capacities[id]],
    ["weight", (id) => weights.get(id) ?? null],
  ]);
  const classes = order.map((id) =>
    down.has(graph.resources[id].link) ? "is-down" : `is-${loadClass(full[id], network.settings.limit)}`,
  );
  return { data, order, classes };
}

/** The failures, the worst first. */
function failureRows() {
  const { graph, network } = store;
  const failures = store.worst?.failures ?? [];
  const full = failures.map((failure) => failure.full ?? Infinity);
  const order = [...failures.keys()].sort(
    (a, b) => Math.fround(full[b]) - Math.fround(full[a]) || failures[b].cut_off - failures[a].cut_off,
  );
  const data = tableOf("Failures", order, [
    ["failure", (at) => failures[at].name],
    ["fullest link", (at) => graph.resources[failures[at].fullest ?? -1]?.name ?? null],
    ["full %", (at) => full[at]],
    ["demands cut off", (at) => failures[at].cut_off || null],
    [asRate("cut off"), (at) => failures[at].lost || null],
    ["demands too slow", (at) => failures[at].late || null],
  ]);
  const classes = order.map(
    (at) => `is-${failures[at].cut_off > 0 ? "over" : loadClass(full[at], network.settings.limit)}`,
  );
  return { data, order, classes };
}

/** @type {(look: DemandsLook) => TableData} */
function demandRows({ demands }) {
  const { graph, network } = store;
  const [delay, limit] = ["delay", "delay limit"].map((name) => inUnit(name, network.units.delay));
  const headings = ["demand", "from", "to", asRate("value"), asRate("deviation"), delay, limit, "trouble"];
  const rows = demands.map(([name, from, to, ...rest]) => [
    name,
    graph.nodes[from].name,
    graph.nodes[to].name,
    ...rest,
  ]);
  return { title: "Demands", headings, shares: [], rows };
}

/** @type {(isInView: (node: number) => boolean) => {element: HTMLElement, update: () => void}} */
function linkTable(isInView) {
  let rows = {
    data: tableOf("Links", [], []),
    order: /** @type {number[]} */ ([]),
    classes: /** @type {string[]} */ ([]),
  };
  const inView = checkbox("Only what the map shows", update);
  const scope = element("span", { className: "quiet" });
  const table = new DataTable({
    open: (row) => store.choose({ kind: "link", id: rows.order[row] }),
    classOf: (row) => rows.classes[row],
    controls: [inView.label, scope],
  });
  function update() {
    const { choice, graph } = store;
    const node = choice?.kind === "node" ? choice.id : null;
    rows = linkRows();
    scope.textContent = node === null ? "" : `Only the links of ${graph.nodes[node].name}`;
    table.show(rows.data, (row) => {
      const { from, to } = graph.resources[rows.order[row]];
      return (node === null || from === node || to === node) && (!inView.box.checked || isInView(from) || isInView(to));
    });
    table.choose(choice?.kind === "link" ? rows.order.indexOf(choice.id) : -1, choice);
  }
  return { element: table.element, update };
}

function failureTable() {
  /** @type {ReturnType<typeof failureRows> | undefined} */
  let rows;
  const status = element("span", { className: "quiet" });
  /** @type {(row: number) => void} */
  function open(row) {
    const at = rows?.order[row] ?? 0;
    store.set({
      failure: at > 0 ? (store.worst?.failures[at] ?? null) : null,
      choice: null,
      reveals: true,
      ...(at === 0 && { mode: "normal" }),
    });
  }
  const table = new DataTable({ open, classOf: (row) => rows?.classes[row] ?? "", controls: [status] });
  function update() {
    const { worst, failure, whyNoWorst } = store;
    rows = failureRows();
    status.textContent = worst ? "Choose one to see its map." : whyNoWorst || "Simulating…";
    table.show(rows.data);
    table.choose(rows.order.findIndex((at) => worst?.failures[at] === failure));
  }
  return { element: table.element, update };
}

function demandTable() {
  /** @type {DemandsLook} */
  let shown = { count: -1, demands: [] };
  const status = element("span", { className: "quiet" });
  const table = new DataTable({
    open: (row) => store.choose({ kind: "demand", name: shown.demands[row][0] }),
    classOf: (row) => (shown.demands[row].at(-1) ? "is-over" : ""),
    controls: [status],
  });
  function update() {
    const { choice, failure, graph } = store;
    const node = choice?.kind === "node" ? choice.id : null;
    const { answer, error } = store.look(failure?.down ?? [], { kind: "demands", node });
    const look = answer ?? { count: 0, demands: [] };
    const scope = `${node === null ? "All demands" : `The demands of ${graph.nodes[node].name}`} ${failure ? `after the failure of ${failure.name}` : "while nothing fails"}`;
    const cut =
      look.count > look.demands.length
        ? `: ${number(look.demands.length)} of ${number(look.count)}, by trouble and size. Choose a router to see all of its own.`
        : "";
    status.textContent = answer ? scope + cut : (error ?? "Working it out…");
    if (look !== shown) {
      shown = look;
      table.show(demandRows(shown));
    }
    table.choose(choice?.kind === "demand" ? shown.demands.findIndex(([name]) => name === choice.name) : -1);
  }
  return { element: table.element, update };
}

function breachTable() {
  const table = new DataTable({});
  const about = part(() => {
    const { findings, network } = store;
    if (!network.has_limits)
      return [paragraph("quiet", "There is no table of limits. Give one as a sheet called Limits, or with --limits.")];
    return [findings?.command ? commandLine(findings.command) : paragraph("quiet", findings?.verdict ?? "Checking…")];
  }, "about");
  function update() {
    const breaches = store.findings?.breaches;
    about.update(store.findings, store.network);
    table.element.hidden = !breaches;
    if (breaches) table.show(breaches);
  }
  return { element: element("div", { className: "data" }, about.element, table.element), update };
}

/**
 * Only the table that is in sight is kept up to date.
 * @param {HTMLElement} parent
 * @param {(node: number) => boolean} isInView
 */
export function startTables(parent, isInView) {
  const notes = part(
    () => [
      noteList([...new Set([...store.network.notes, ...(store.worst?.notes ?? []), ...(store.findings?.notes ?? [])])]),
    ],
    "prose",
  );
  const advice = "If a column is misread, say so with --column FIELD=HEADING, or under Open.";
  const columns = part(() => [paragraph("quiet", advice), ...columnsRead(store.ground?.tables ?? [])], "prose");
  /** @type {Record<string, {element: HTMLElement, update: () => void}>} */
  const panels = {
    Links: linkTable(isInView),
    Failures: failureTable(),
    Demands: demandTable(),
    Breaches: breachTable(),
    Assumptions: { element: notes.element, update: () => notes.update(store.network, store.worst, store.findings) },
    Columns: { element: columns.element, update: () => columns.update(store.ground) },
  };
  const strip = tabs(Object.fromEntries(Object.entries(panels).map(([name, panel]) => [name, panel.element])), () =>
    store.onChange(),
  );
  parent.append(...strip.elements);
  return { update: () => panels[strip.current].update(), show: strip.show };
}
