// The forms that ask "what if?". Each sends rows of the table of changes, as they were typed.

import { bar, button, element } from "../view/dom.js";
import { inUnit } from "../view/format.js";
import { fold, form } from "./forms.js";
import { store } from "./store.js";

/** @type {(action: string, change: string, fields: Field[], fixed?: Record<string, string>) => HTMLElement} */
function changeForm(action, change, fields, fixed = {}) {
  return form(action, fields, (typed) => store.edit({ kind: "add", rows: [{ change, ...fixed, ...typed }] }));
}

/** @type {(kind: string, name: string, links: number[]) => HTMLElement} */
function outageButtons(kind, name, links) {
  const disabled = links.every((link) => store.network.now.down.includes(link));
  /** @type {(change: string) => void} */
  const add = (change) => store.editOrComplain({ kind: "add", rows: [{ change, name: `${kind}:${name}` }] });
  const note = disabled && element("span", { className: "quiet" }, "It is out of service.");
  return bar(
    button("Fail", () => add("fail"), { disabled }),
    button("Drain", () => add("drain"), { disabled }),
    note,
  );
}

/** @type {(name: string, label: string, value?: string) => Field} */
const routerField = (name, label, value) => ({ name, label, value, list: "routers" });

/** @type {(label: string) => string} */
const asRate = (label) => inUnit(label, store.network.units.rate);

/** @type {(from?: string) => HTMLElement[]} */
function additions(from) {
  const ends = [routerField("from", "From", from), routerField("to", "To")];
  const optional = "optional";
  const link = changeForm("Add link", "add link", [
    ...ends,
    { name: "capacity", label: asRate("Capacity"), hint: "100 or 4x100" },
    { name: "weight", label: "Weight" },
    { name: "length", label: "Length (km)", hint: optional },
    { name: "delay", label: inUnit("Delay", store.network.units.delay), hint: optional },
    { name: "risks", label: "Ducts and risks", hint: "one; another" },
    { name: "area", label: "OSPF area", hint: optional },
  ]);
  const demand = changeForm("Add demand", "add demand", [
    ...ends,
    { name: "value", label: asRate("Value") },
    { name: "deviation", label: asRate("Can rise by"), hint: optional },
  ]);
  const scale = changeForm("Scale", "scale", [
    { name: "factor", label: "Factor", hint: "1.3" },
    { ...routerField("from", "Only from", from), hint: "any router" },
    { ...routerField("to", "Only to"), hint: "any router" },
  ]);
  return [fold("Add a link", link), fold("Add a demand", demand), fold("Scale traffic", scale)];
}

/** @type {(resource: number) => number | null} */
export const weightOf = (resource) =>
  store.network.links.weights[store.graph.arcs.findIndex((arc) => arc[0] === resource)];

/** @type {(name: string) => Resource[]} */
export const resourcesOfRisk = (name) =>
  store.graph.resources.filter(({ link }) => store.network.links.details[link][1].includes(name));

/** @type {(id: number) => Child[]} */
function ofLink(id) {
  const { graph, network } = store;
  const { name, link, from, back } = graph.resources[id];
  const sender = graph.nodes[from].name;
  const [weight, members, capacity] = [weightOf(id), network.links.details[link][0], network.now.capacities[id]];
  const isUneven = back !== null && weightOf(back) !== null && weightOf(back) !== weight;
  /** @type {Field[]} */
  const weightFields = [
    { name: "weight", label: "Weight", value: weight },
    {
      name: "from",
      label: "Direction",
      value: isUneven ? sender : "",
      options: [
        ["", "both"],
        [sender, `from ${sender}`],
      ],
    },
  ];
  const hint = members > 1 ? `now in ${members} members` : "100 or 4x100";
  return [
    outageButtons("link", name, [link]),
    weight !== null && changeForm("Set weight", "weight", weightFields, { name }),
    changeForm("Set capacity", "capacity", [{ name: "capacity", label: asRate("Capacity"), value: capacity, hint }], {
      name,
    }),
  ];
}

/** The forms for what is chosen. @returns {Child[]} */
export function editors() {
  const { choice, graph } = store;
  if (!choice) return additions();
  if (choice.kind === "link") return ofLink(choice.id);
  if (choice.kind === "demand") {
    return [changeForm("Scale", "scale", [{ name: "factor", label: "Factor", hint: "1.3" }], { name: choice.name })];
  }
  if (choice.kind === "risk")
    return [
      outageButtons(
        "risk",
        choice.name,
        resourcesOfRisk(choice.name).map(({ link }) => link),
      ),
    ];
  const { name } = graph.nodes[choice.id];
  const links = graph.resources
    .filter(({ from, to }) => from === choice.id || to === choice.id)
    .map(({ link }) => link);
  return [outageButtons("node", name, links), ...additions(name)];
}
