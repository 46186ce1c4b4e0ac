// A table that sorts and filters by column. It shows a page of rows at a time; all else takes in every row.

import { bar, button, element, refill, saveAs } from "./dom.js";
import { cellTest } from "./filter.js";
import { cellText, counted, number } from "./format.js";

const PAGE = 100;
const COLLATOR = new Intl.Collator("en", { numeric: true });

/**
 * A spreadsheet runs text that starts like a formula, so that gets an apostrophe.
 * @type {(rows: Cell[][]) => string}
 */
function csvOf(rows) {
  /** @type {(cell: Cell) => string | number} */
  const field = (cell) =>
    typeof cell === "string" ? `"${cell.replace(/^(?=\s*[=+\-@']|[\t\r])/, "'").replaceAll('"', '""')}"` : (cell ?? "");
  return rows.map((row) => `${row.map(field).join(",")}\n`).join("");
}

/**
 * A row that opens on a click or on Enter. The arrow keys lead to its neighbours, and Tab leaves the table.
 * @type {(cells: Cell[], shares: boolean[], open?: () => void) => HTMLTableRowElement}
 */
export function tableRow(cells, shares, open) {
  const row = element("tr");
  cells.forEach((cell, column) => {
    row.append(element("td", { className: typeof cell === "number" ? "n" : "" }, cellText(cell, shares[column])));
  });
  if (!open) return row;
  row.tabIndex = -1;
  row.addEventListener("click", open);
  row.addEventListener("focus", () => {
    for (const other of row.parentElement?.querySelectorAll("[tabindex='0']") ?? [])
      other.setAttribute("tabindex", "-1");
    row.tabIndex = 0;
  });
  row.addEventListener("keydown", (event) => {
    const next = { ArrowDown: row.nextElementSibling, ArrowUp: row.previousElementSibling }[event.key];
    if (next instanceof HTMLElement) next.focus();
    else if (event.key === "Enter" || event.key === " ") open();
    else return;
    event.preventDefault();
  });
  return row;
}

export class DataTable {
  /** @type {TableData} */
  #data = { title: "", headings: [], shares: [], rows: [] };
  /** @type {boolean[]} */
  #numeric = [];
  /** By heading, so that they outlast a change of columns. @type {Map<string, string>} */
  #filters = new Map();
  #sort = { heading: "", isDescending: false };
  /** The rows that pass, in their order. @type {number[]} */
  #listed = [];
  #page = 0;
  #chosen = -1;
  /** @type {unknown} */
  #subject = -1;
  /** @type {(row: number) => boolean} */
  #scope = () => true;
  #head = element("thead");
  #body = element("tbody");
  #foot = element("tfoot");
  #paging = element("span", { className: "paging" });
  #scroll = element("div", { className: "scroll" }, element("table", {}, this.#head, this.#body, this.#foot));

  /**
   * @param {{open?: (row: number) => void, classOf?: (row: number) => string, controls?: Child[]}} options
   */
  constructor({ open, classOf, controls = [] }) {
    this.open = open;
    this.classOf = classOf;
    const tools = bar(
      ...controls,
      this.#paging,
      button("Save as CSV", () => this.#save()),
    );
    this.element = element("div", { className: "data" }, tools, this.#scroll);
  }

  /** @param {TableData} data @param {(row: number) => boolean} scope */
  show(data, scope = () => true) {
    const numeric = data.headings.map((_, column) => data.rows.some((row) => typeof row[column] === "number"));
    const isAlike = String([data.headings, numeric]) === String([this.#data.headings, this.#numeric]);
    this.#data = data;
    this.#numeric = numeric;
    this.#scope = scope;
    if (!isAlike) this.#drawHead();
    this.#list();
  }

  /**
   * Marks `row`, or none if it is -1. The table scrolls to it once for each `subject`, and so stays put when an edit
   * only moves that to another row.
   * @param {number} row
   * @param {unknown} subject
   */
  choose(row, subject = row) {
    const isNew = subject !== this.#subject;
    if (row === this.#chosen && !isNew) return;
    this.#chosen = row;
    this.#subject = subject;
    const position = isNew ? this.#listed.indexOf(row) : -1;
    if (position >= 0) this.#page = Math.floor(position / PAGE);
    this.#drawRows();
    if (position < 0) return;
    const [own, room] = [this.#body.rows[position % PAGE], this.#scroll].map((part) => part.getBoundingClientRect());
    const top = room.top + this.#head.offsetHeight;
    if (own.top < top || own.bottom > room.bottom) this.#scroll.scrollTop += own.top - top - own.height;
  }

  #drawHead() {
    const [titles, filters] = [element("tr"), element("tr", { className: "filters" })];
    this.#data.headings.forEach((heading, column) => {
      const isNumeric = this.#numeric[column];
      const className = isNumeric ? "n" : "";
      titles.append(
        element(
          "th",
          { className, scope: "col" },
          button(heading, () => this.#sortBy(heading, isNumeric)),
        ),
      );
      const input = element("input", {
        value: this.#filters.get(heading) ?? "",
        size: 1,
        placeholder: isNumeric ? "> 0" : "filter",
        title: isNumeric ? "Such as >80, <=5 or 10..20" : "A part of the text",
        "aria-label": `Filter by ${heading}`,
      });
      input.addEventListener("input", () => {
        this.#filters.set(heading, input.value);
        this.#page = 0;
        this.#list();
      });
      filters.append(element("td", { className }, input));
    });
    refill(this.#head, titles, filters);
  }

  /** @param {string} heading @param {boolean} isNumeric */
  #sortBy(heading, isNumeric) {
    this.#sort = { heading, isDescending: this.#sort.heading === heading ? !this.#sort.isDescending : isNumeric };
    this.#page = 0;
    this.#list();
  }

  #list() {
    const { headings, shares, rows } = this.#data;
    let listed = [...rows.keys()].filter(this.#scope);
    headings.forEach((heading, column) => {
      const typed = this.#filters.get(heading)?.trim();
      const test = typed ? cellTest(typed, this.#numeric[column], shares[column]) : undefined;
      if (test) listed = listed.filter((row) => test(rows[row][column]));
      const [title, filter] = [...this.#head.rows].map((row) => row.cells[column]);
      filter.children[0].ariaInvalid = String(test === null);
      title.ariaSort = heading !== this.#sort.heading ? null : this.#sort.isDescending ? "descending" : "ascending";
    });
    const column = headings.indexOf(this.#sort.heading);
    const sign = this.#sort.isDescending ? -1 : 1;
    if (column >= 0) {
      listed.sort((first, second) => {
        const [a, b] = [rows[first][column], rows[second][column]];
        if (a === null || b === null) return Number(a === null) - Number(b === null);
        return sign * (typeof a === "number" && typeof b === "number" ? a - b : COLLATOR.compare(`${a}`, `${b}`));
      });
    }
    this.#listed = listed;
    this.#drawRows();
  }

  #drawRows() {
    const [{ headings, shares, rows, total }, listed, open] = [this.#data, this.#listed, this.open];
    this.#page = Math.max(0, Math.min(this.#page, Math.ceil(listed.length / PAGE) - 1));
    const start = this.#page * PAGE;
    const page = listed.slice(start, start + PAGE);
    const lines = page.map((row) => {
      const line = tableRow(rows[row], shares, open && (() => open(row)));
      line.className = this.classOf?.(row) ?? "";
      if (row === this.#chosen) line.ariaCurrent = "true";
      return line;
    });
    if (open && lines.length) lines[Math.max(0, page.indexOf(this.#chosen))].tabIndex = 0;
    const hint = rows.length ? "No row passes. Clear a filter to see more." : "There are no rows.";
    const empty = element("tr", {}, element("td", { colSpan: headings.length, className: "quiet" }, hint));
    refill(this.#body, ...(lines.length ? lines : [empty]));

    if (typeof total === "number") {
      const sum = listed.reduce((sofar, row) => sofar + Number(rows[row][total]), 0);
      const label = listed.length < rows.length ? "Total of these rows" : "Total";
      const cells = headings.map((_, column) => (column === total ? sum : column === 0 ? label : null));
      this.#foot.replaceChildren(tableRow(cells, shares));
    }
    const isPaged = listed.length > PAGE;
    const range = isPaged ? `${number(start + 1)}–${number(start + page.length)} of ` : "";
    const all = listed.length < rows.length ? `, out of ${number(rows.length)}` : "";
    refill(
      this.#paging,
      range + counted(listed.length, "row") + all,
      isPaged && button("‹", () => this.#turn(-1), { disabled: start === 0, "aria-label": "Earlier rows" }),
      isPaged &&
        button("›", () => this.#turn(1), { disabled: start + PAGE >= listed.length, "aria-label": "Later rows" }),
    );
  }

  /** @param {number} pages */
  #turn(pages) {
    this.#page += pages;
    this.#scroll.scrollTop = 0;
    this.#drawRows();
  }

  #save() {
    const { title, headings, rows } = this.#data;
    const text = csvOf([headings, ...this.#listed.map((row) => rows[row])]);
    saveAs(`${title.toLowerCase()}.csv`, new Blob(["\ufeff", text], { type: "text/csv" }));
  }
}
