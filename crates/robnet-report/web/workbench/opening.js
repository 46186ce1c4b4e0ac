// Opening a network: the example, or files with the flags that settle how they are read.

import { bar, button, byId, element, paragraph, refill } from "../view/dom.js";
import { smallTable } from "../view/panels.js";
import { asRefusal, call } from "./api.js";
import { fold, form, typedNumber } from "./forms.js";
import { store } from "./store.js";

/** What a file can be, and the words in its name that suggest it. */
const ROLES = {
  demands: /demand|traffic|matrix/i,
  counters: /counter/i,
  inventory: /inventory/i,
  catalogue: /price|catalog/i,
  limits: /limit|policy/i,
  network: /./,
};

/** @type {(values: string[]) => [string, string][]} */
const choices = (values) => [
  ["", "as the file says"],
  ...values.map((value) => /** @type {[string, string]} */ ([value, value])),
];

/** @type {Field[]} */
const READING = [
  { name: "column", label: "Columns, one in each line", type: "lines", hint: "from=A-end" },
  { name: "ignore_column", label: "Columns to leave unused", type: "lines" },
  { name: "sheet", label: "Sheets", type: "lines", hint: "links=Circuits" },
  { name: "decimal", label: "Decimal mark", options: choices(["point", "comma"]) },
  { name: "links", label: "Links are", options: choices(["duplex", "directed", "shared"]) },
  { name: "metric", label: "Weights", options: choices(["unit", "inverse-capacity", "delay"]) },
  { name: "default_capacity", label: "Capacity where none is given" },
  { name: "gravity", label: "Total of made-up traffic" },
];

/** Errors name flags, so each field says which it stands for. @type {(field: Field) => Field} */
const withFlag = (field) => ({ ...field, label: `${field.label} (--${field.name.replace("_", "-")})` });

/** @type {{file: File, role: string}[]} */
let chosen = [];
let wereOpened = false;

/** @type {(name: string) => string} */
const likelyRole = (name) => Object.entries(ROLES).find(([, words]) => words.test(name))?.[0] ?? "network";

/**
 * How each column of `tables` was read.
 * @type {(tables: ReadTable[]) => Child[]}
 */
export function columnsRead(tables) {
  if (tables.length === 0) return [paragraph("quiet", "This file has no tables, and so no columns.")];
  const sections = tables.map(({ file, sheet, role, columns }) => {
    const rows = columns.map(({ number, heading, field, unit, ignored }) => [
      heading || `column ${number}`,
      field ?? (ignored ? "ignored" : "not used"),
      unit,
    ]);
    const title = element("h4", {}, `${[file, sheet].filter(Boolean).join(", ") || "The file"}: ${role}`);
    return element("div", {}, title, smallTable(["column", "read as", "unit"], rows));
  });
  return [element("div", { className: "columns" }, ...sections)];
}

/** @type {(typed: Record<string, string>) => object} */
function readingOf(typed) {
  const entries = READING.map(({ name, type, options }) => {
    if (type === "lines")
      return [
        name,
        typed[name]
          .split("\n")
          .map((line) => line.trim())
          .filter(Boolean),
      ];
    return [name, options ? typed[name] || null : typedNumber(typed, name)];
  });
  return Object.fromEntries(entries);
}

/** @param {() => void} onOpen Called once a user's own files are open. */
export function openingDialog(onOpen) {
  const dialog = /** @type {HTMLDialogElement} */ (byId("opening"));
  const [offers, files, result] = [bar(), element("div"), element("div", { role: "status" })];

  /** @type {(request: object, contents?: File[]) => Promise<void>} */
  async function open(request, contents) {
    refill(result, paragraph("quiet", "Reading…"));
    try {
      await store.adopt(await call(request, contents));
      dialog.close();
      wereOpened = true;
      if (contents) onOpen();
      else chosen = [];
    } catch (error) {
      const { message, tables } = asRefusal(error);
      const advice = "Choose another file or add one, or say below how to read it.";
      refill(result, paragraph("error", message), paragraph("quiet", advice), ...(tables ? columnsRead(tables) : []));
    }
  }

  const reading = form("Read again", READING.map(withFlag), async (typed) => {
    const uploads = chosen.map(({ file, role }) => ({ role, name: file.name, bytes: file.size }));
    await open(
      { call: "open", files: uploads, reading: readingOf(typed) },
      chosen.map(({ file }) => file),
    );
  });

  function listFiles() {
    const rows = chosen.map((upload) => {
      const options = Object.keys(ROLES).map((role) => new Option(role, role, false, role === upload.role));
      const role = element("select", { "aria-label": `What ${upload.file.name} holds` }, ...options);
      role.addEventListener("change", () => {
        upload.role = role.value;
        reading.requestSubmit();
      });
      const remove = () => {
        chosen = chosen.filter((other) => other !== upload);
        listFiles();
      };
      return bar(role, upload.file.name, button("Remove", remove, { className: "text" }));
    });
    refill(files, ...rows);
  }

  /** @type {(added: File[]) => void} */
  function add(added) {
    const isAlone = added.length === 1 && (chosen.length === 0 || !dialog.open);
    const uploads = added.map((file) => ({ file, role: isAlone ? "network" : likelyRole(file.name) }));
    const roles = uploads.map(({ role }) => role);
    // Further files complete those that were refused, but another network takes nothing over from one that was open.
    const kept = wereOpened && roles.includes("network") ? [] : chosen;
    chosen = [...kept.filter(({ role }) => !roles.includes(role)), ...uploads];
    wereOpened = false;
    show();
    reading.requestSubmit();
  }

  const picker = element("input", { type: "file", multiple: true, hidden: true, id: "open-files" });
  picker.addEventListener("change", () => {
    add([...(picker.files ?? [])]);
    picker.value = "";
  });
  document.addEventListener("dragover", (event) => event.preventDefault());
  document.addEventListener("drop", (event) => {
    event.preventDefault();
    if (event.dataTransfer?.files.length) add([...event.dataTransfer.files]);
  });
  dialog.addEventListener("close", () => store.state?.network || show());
  dialog.append(offers, picker, files, result, fold("How to read the files", reading));

  function show() {
    if (!dialog.open) refill(result);
    refill(
      offers,
      button("Choose files…", () => picker.click()),
      button("Open the example", () => open({ call: "open_example" })),
      store.state?.has_last && button("Open the last files again", () => open({ call: "open_last" })),
      store.state?.network && button("Cancel", () => dialog.close()),
    );
    listFiles();
    if (!dialog.open) dialog.showModal();
  }
  return show;
}
