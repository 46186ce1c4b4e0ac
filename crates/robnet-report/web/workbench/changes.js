// The list of changes, and the menu of files that the page saves.

import { bar, button, element } from "../view/dom.js";
import { counted } from "../view/format.js";
import { store } from "./store.js";

/** The list shows the last so many. The saved table has them all. */
const LISTED_CHANGES = 300;

const DIALECTS = { frr: "FRR, OSPF", "frr-isis": "FRR, IS-IS", "ios-xr": "IOS XR", junos: "Junos" };

/** @returns {Child[]} */
export function changeList() {
  const { changes } = store.network;
  const picker = element("input", { type: "file", hidden: true, id: "load-changes" });
  picker.addEventListener("change", () => {
    for (const file of picker.files ?? []) store.editOrComplain({ kind: "load", name: file.name }, [file]);
    picker.value = "";
  });
  const first = Math.max(0, changes.length - LISTED_CHANGES);
  const items = changes.slice(first).map((words, at) => {
    // While an edit is under way, this position may come to mean another change.
    const remove = () => store.editsUnderWay === 0 && store.editOrComplain({ kind: "remove", position: first + at });
    return element(
      "li",
      {},
      element("span", {}, words),
      button("×", remove, { "aria-label": `Remove: ${words}`, className: "text" }),
    );
  });
  const disabled = changes.length === 0;
  const list = element("ol", { hidden: disabled }, ...items);
  requestAnimationFrame(() => (list.scrollTop = list.scrollHeight));
  return [
    bar(
      element("h2", {}, disabled ? "No changes yet" : counted(changes.length, "change")),
      button("Save", () => store.download({ kind: "changes" }), { disabled, className: "text" }),
      button("Load", () => picker.click(), { className: "text" }),
      button("Clear", () => store.editOrComplain({ kind: "clear" }), { disabled, className: "text" }),
      picker,
    ),
    list,
  ];
}

/** @type {(title: string, items: [words: string, wanted: object][]) => HTMLElement} */
export function downloadMenu(title, items) {
  const menu = element("details", { className: "menu" }, element("summary", {}, title));
  /** @type {(wanted: object) => void} */
  const save = (wanted) => {
    menu.open = false;
    menu.querySelector("summary")?.focus();
    void store.download(wanted);
  };
  menu.append(element("div", {}, ...items.map(([words, wanted]) => button(words, () => save(wanted)))));
  menu.addEventListener("focusout", ({ relatedTarget }) => {
    if (relatedTarget instanceof Node && !menu.contains(relatedTarget)) menu.open = false;
  });
  return menu;
}

/** @type {(with_proposal: boolean) => [string, object][]} */
export function configurations(with_proposal) {
  return Object.entries(DIALECTS).map(([dialect, name]) => [
    `Configuration for ${name}`,
    { kind: "configuration", dialect, with_proposal },
  ]);
}
