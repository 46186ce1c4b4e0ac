// @ts-check
"use strict";
// Sorting, filtering and export of the tables. Names only ever become text nodes.

/** @typedef {string | number | null} Cell */
/** @typedef {{title: string, headings: string[], shares: boolean[], rows: Cell[][], subject: ?string, keys: number[]}} Table */

/** @type {(id: string) => HTMLElement} */
const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/** @type {{tables: Table[], scene: any}} */
const data = JSON.parse(byId("data").textContent ?? "");

/** What a click on a row shows, by the row's subject. @type {Record<string, (key: number) => void>} */
const actions = {};

const ROWS_AT_ONCE = 500;

/** @type {(tag: string, properties: object, ...children: (Node | string)[]) => HTMLElement} */
function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/** @type {(cell: Cell, isShare?: boolean) => string} */
function shown(cell, isShare = false) {
  if (typeof cell !== "number") return cell ?? "";
  if (isShare) return `${(100 * cell).toFixed(1)}%`;
  return cell.toLocaleString("en-US", Math.abs(cell) >= 1e5 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 6 });
}

/** @type {(cells: Cell[], shares: boolean[], action?: () => void) => HTMLElement} */
function tableRow(cells, shares, action) {
  const cell = (/** @type {Cell} */ value, /** @type {number} */ column) =>
    element("td", { className: typeof value === "number" ? "n" : "" }, shown(value, shares[column]));
  const onkeydown = (/** @type {KeyboardEvent} */ event) => event.key === "Enter" && action?.();
  return element("tr", action ? { tabIndex: 0, onclick: action, onkeydown } : {}, ...cells.map(cell));
}

/** A spreadsheet runs text that starts like a formula, so that gets an apostrophe. @type {(table: Table) => string} */
function csvOf(table) {
  const field = (/** @type {Cell} */ cell) =>
    typeof cell === "string" ? `"${cell.replace(/^(?=\s*[=+\-@']|[\t\r])/, "'").replaceAll('"', '""')}"` : (cell ?? "");
  return [table.headings, ...table.rows].map((row) => row.map(field).join(",") + "\n").join("");
}

/** @type {(section: Element, table: Table) => void} */
function enliven(section, table) {
  const collator = new Intl.Collator("en", { numeric: true });
  const order = table.rows.map((_, row) => row);
  const filter = /** @type {HTMLInputElement} */ (element("input", { type: "search", placeholder: "Filter", ariaLabel: "Filter" }));
  const count = element("span", {});
  const show = () => {
    const wanted = filter.value.toLowerCase();
    const matches = (/** @type {Cell} */ cell) => typeof cell === "string" && cell.toLowerCase().includes(wanted);
    const rows = order.filter((row) => !wanted || table.rows[row].some(matches));
    const subject = table.subject;
    const line = (/** @type {number} */ row) =>
      tableRow(table.rows[row], table.shares, subject ? () => actions[subject](table.keys[row]) : undefined);
    section.querySelector("tbody")?.replaceChildren(...rows.slice(0, ROWS_AT_ONCE).map(line));
    const listed = Math.min(rows.length, ROWS_AT_ONCE);
    count.textContent = listed < order.length ? `${shown(listed)} of ${shown(order.length)} rows` : "";
  };
  const headings = [...section.querySelectorAll("th")];
  headings.forEach((heading, column) => {
    heading.replaceChildren(element("button", {}, table.headings[column]));
    heading.onclick = () => {
      const isNumeric = heading.className === "n";
      const descending = heading.ariaSort ? heading.ariaSort === "ascending" : isNumeric;
      headings.forEach((other) => other.removeAttribute("aria-sort"));
      heading.ariaSort = descending ? "descending" : "ascending";
      order.sort((first, second) => {
        const [a, b] = [table.rows[first][column], table.rows[second][column]];
        if (a === null || b === null) return Number(a === null) - Number(b === null);
        return (descending ? -1 : 1) * (isNumeric ? Number(a) - Number(b) : collator.compare(String(a), String(b)));
      });
      show();
    };
  });
  const save = () => {
    const href = URL.createObjectURL(new Blob(["\ufeff", csvOf(table)], { type: "text/csv" }));
    element("a", { href, download: `${table.title.toLowerCase()}.csv` }).click();
  };
  filter.oninput = show;
  section.querySelector("h2")?.after(element("div", { className: "bar" }, filter, element("button", { onclick: save }, "Save as CSV"), count));
  show();
}

document.querySelectorAll("section.table").forEach((section, number) => enliven(section, data.tables[number]));
