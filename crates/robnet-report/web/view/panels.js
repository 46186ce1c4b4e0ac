// The parts of a side panel that the report and the workbench share.

import { element, paragraph } from "./dom.js";
import { counted, number } from "./format.js";
import { pathInWords } from "./graph.js";
import { tableRow } from "./table.js";

const MOST_PATHS = 50;

/** @type {(kind: string, name: string) => HTMLElement} */
export const panelTitle = (kind, name) => element("h3", {}, element("small", {}, kind), " ", name);

/**
 * A heading that ends in " %" is that of shares. Without rows there is no table.
 * @type {(headings: string[], rows: Cell[][], open?: (row: number) => void) => Child}
 */
export function smallTable(headings, rows, open) {
  if (rows.length === 0) return null;
  const shares = headings.map((heading) => heading.endsWith(" %"));
  const titles = headings.map((heading, column) => {
    const className = rows.some((row) => typeof row[column] === "number") ? "n" : "";
    return element("th", { className, scope: "col" }, heading.replace(/ %$/, ""));
  });
  const lines = rows.map((cells, row) => tableRow(cells, shares, open && (() => open(row))));
  if (open) lines[0].tabIndex = 0;
  const head = element("thead", {}, element("tr", {}, ...titles));
  return element("table", { className: "small" }, head, element("tbody", {}, ...lines));
}

/**
 * Says so if only the first of `count` things are `listed`.
 * @type {(listed: number, count: number, noun: string) => Child}
 */
export function partNote(listed, count, noun) {
  return listed < count && paragraph("quiet", `These are the ${number(listed)} largest of ${counted(count, noun)}.`);
}

/** @type {(graph: Graph, route: Route) => Child[]} */
export function routeTable(graph, route) {
  const largest = route.toSorted((a, b) => b[0] - a[0]).slice(0, MOST_PATHS);
  const rows = largest.map(([share, path]) => [share, pathInWords(graph, path)]);
  return [smallTable(["share %", "path"], rows), partNote(rows.length, route.length, "path")];
}

/** @type {(label: string, onchange: () => void) => {label: HTMLElement, box: HTMLInputElement}} */
export function checkbox(label, onchange) {
  const input = element("input", { type: "checkbox", onchange });
  return { label: element("label", { className: "check" }, input, label), box: input };
}
