// A box that finds things by a part of their name.

import { element } from "./dom.js";

const MOST_FOUND = 8;

/** @type {(all: Findable[], text: string) => Findable[]} */
function bestMatches(all, text) {
  const wanted = text.trim().toLowerCase();
  /** @type {(item: Findable) => number} */
  const rank = ({ name }) => (name.toLowerCase() === wanted ? 0 : name.toLowerCase().startsWith(wanted) ? 1 : 2);
  const found = wanted ? all.filter(({ name }) => name.toLowerCase().includes(wanted)) : [];
  return found.sort((a, b) => rank(a) - rank(b)).slice(0, MOST_FOUND);
}

/** @type {(findables: () => Findable[]) => HTMLElement} */
export function searchBox(findables) {
  const list = element("ul", { id: "found", role: "listbox", hidden: true });
  const input = element("input", {
    id: "search",
    type: "search",
    role: "combobox",
    placeholder: "Find a router or link  /",
    autocomplete: "off",
    "aria-label": "Find a router or link",
    "aria-controls": "found",
    "aria-expanded": false,
  });
  /** @type {Findable[]} */
  let found = [];
  let active = 0;

  /** @type {(isOpen: boolean) => void} */
  function show(isOpen) {
    const options = found.map((item, position) => {
      const properties = { id: `found-${position}`, role: "option", "aria-selected": position === active };
      return element(
        "li",
        { ...properties, onpointerdown: () => choose(item) },
        item.name,
        element("small", {}, item.kind),
      );
    });
    list.replaceChildren(...(options.length ? options : [element("li", {}, "Nothing has that name.")]));
    list.hidden = !isOpen;
    input.ariaExpanded = String(isOpen);
    input.setAttribute("aria-activedescendant", isOpen && found.length ? `found-${active}` : "");
  }

  /** @type {(item: Findable) => void} */
  function choose(item) {
    input.value = "";
    found = [];
    show(false);
    item.choose();
  }

  input.addEventListener("input", () => {
    found = bestMatches(findables(), input.value);
    active = 0;
    show(input.value.trim() !== "");
  });
  input.addEventListener("blur", () => show(false));
  input.addEventListener("keydown", (event) => {
    if (found.length === 0 || !["Enter", "ArrowDown", "ArrowUp"].includes(event.key)) return;
    event.preventDefault();
    if (event.key === "Enter") return choose(found[active]);
    active = (active + (event.key === "ArrowDown" ? 1 : found.length - 1)) % found.length;
    show(true);
  });
  document.addEventListener("keydown", (event) => {
    if (event.key !== "/" || isTyping(event)) return;
    event.preventDefault();
    input.focus();
  });
  return element("div", { className: "search" }, input, list);
}

/** @type {(event: Event) => boolean} */
const isTyping = ({ target }) => target instanceof Element && target.matches("textarea, input:not([type=checkbox])");

/** @type {(graph: Graph, pick: (picked: Picked) => void) => Findable[]} */
export function routersAndLinks({ nodes, resources }, pick) {
  /** @type {Findable[]} */
  const all = [];
  nodes.forEach(({ name, kind }, id) => {
    if (kind !== "group")
      all.push({ name, kind: kind === "lan" ? "LAN" : "router", choose: () => pick({ kind: "node", id }) });
  });
  for (const { id, name, link } of resources) {
    if (resources[id - 1]?.link !== link) all.push({ name, kind: "link", choose: () => pick({ kind: "link", id }) });
  }
  return all;
}
