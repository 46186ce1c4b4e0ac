// The traffic set, the failures and the limit.

import { paragraph } from "../view/dom.js";
import { form, typedNumber } from "./forms.js";
import { store } from "./store.js";

/** @type {Record<string, string>} */
const SETS = {
  nominal: "nominal: each demand at its value",
  budget: "budget: some demands peak at once",
  box: "box: all demands peak at once",
  hose: "hose: within each router's totals",
  scenarios: "scenarios: the measured matrices",
  counters: "counters: whatever gives them",
};

const FAILURES = {
  links: "each link",
  risks: "each duct or risk",
  nodes: "each router",
  members: "a member of each bundle",
  pairs: "each two links",
};

/** @type {(typed: Record<string, string>) => Settings} */
function settingsOf(typed) {
  const { settings, traffic } = store.network;
  const [kind, gamma, deviation] = [typed.uncertainty, typedNumber(typed, "gamma"), typedNumber(typed, "deviation")];
  const isSameSet = kind === traffic.kind && gamma === settings.gamma && deviation === settings.deviation;
  return {
    uncertainty: isSameSet ? settings.uncertainty : kind,
    gamma,
    deviation,
    failures: Object.keys(FAILURES).filter((failing) => failing in typed),
    limit: (typedNumber({ limit: typed.limit.replace(/\s*%$/, "") }, "limit") ?? 100) / 100,
  };
}

/** @returns {Child[]} */
export function settingsForm() {
  const { settings, sets, traffic } = store.network;
  /** @type {Field[]} */
  const fields = [
    {
      name: "uncertainty",
      label: "Traffic set",
      value: traffic.kind,
      options: sets.map((kind) => [kind, SETS[kind] ?? kind]),
    },
    {
      name: "gamma",
      label: "Demands that peak at once",
      value: settings.gamma,
      hint: String(traffic.gamma ?? "default"),
    },
    {
      name: "deviation",
      label: "Rise, times a demand's value",
      value: settings.deviation,
      hint: "the file's, or the default",
    },
    { name: "limit", label: "Limit (% of capacity)", value: Number((100 * settings.limit).toPrecision(12)) },
  ];
  for (const [name, words] of Object.entries(FAILURES)) {
    fields.push({ name, label: `Fail ${words}`, type: "checkbox", checked: settings.failures.includes(name) });
  }
  const made = form("Apply", fields, async (typed) => store.edit({ kind: "settle", settings: settingsOf(typed) }));
  made.classList.add("stacked");
  const [kind, gamma, deviation] = /** @type {HTMLInputElement[]} */ ([...made.elements]);
  // A field that is disabled is not sent.
  const offer = () => {
    gamma.disabled = kind.value !== "budget";
    deviation.disabled = kind.value !== "budget" && kind.value !== "box";
  };
  kind.addEventListener("change", offer);
  offer();
  return [
    made,
    paragraph("quiet", "The map's colours break at the limit, and purchases keep it. Undo takes settings back too."),
  ];
}
