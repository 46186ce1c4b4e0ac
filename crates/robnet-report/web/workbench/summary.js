// How the network stands, beside how it stood at the start.

import { button, element, paragraph } from "../view/dom.js";
import { counted, number, percent, rate } from "../view/format.js";
import { isAbove, roundPercent } from "../view/scale.js";
import { congestion, fullness, linksAbove } from "./figures.js";
import { store } from "./store.js";

/** @type {(id: "normal" | "worst", title: string, now: Loads | null, start: Loads | null, lack?: string) => HTMLElement} */
function figure(id, title, now, start, lack) {
  const { graph, network } = store;
  const { limit } = network.settings;
  const heading = element("span", { className: "quiet" }, title);
  if (!now)
    return element("div", { id }, heading, element("strong", { className: "quiet" }, "…"), element("span", {}, lack));
  const [full, above] = [congestion(now), linksAbove(now, limit, graph)];
  const showFullest = () =>
    store.set({ mode: id, failure: null, choice: { kind: "link", id: fullness(now).indexOf(full) }, reveals: true });
  const className = isAbove(full, 1) ? "alarm" : above > 0 ? "caution" : "";
  const was = start && network.changes.length > 0 && element("small", {}, `was ${percent(congestion(start))}`);
  const count = `${above > 0 ? counted(above, "link") : "no link"} above ${roundPercent(limit)}`;
  return element(
    "div",
    { id },
    heading,
    element(
      "div",
      {},
      element("strong", { className }, button(percent(full), showFullest, { title: "Show the fullest link" })),
      " ",
      was,
    ),
    element("span", { className }, count),
  );
}

/** @type {(warnings: string[]) => HTMLElement[]} */
export const warningLines = (warnings) => warnings.map((warning) => paragraph("warning", warning));

/** @returns {Child[]} */
export function summary() {
  const { network, worst, startWorst, whyNoWorst, findings } = store;
  const { cut_off, late } = network.now;
  const failures = worst ? `Worst of ${counted(worst.failures.length - 1, "failure")}` : "Worst case";
  // Until the simulation has its own words, what is already known must not wait.
  const early = [
    cut_off.count > 0 && `CUT OFF: ${counted(cut_off.count, "demand")}, of ${rate(cut_off.volume, network.units.rate)}`,
    late.count > 0 && `TOO SLOW: ${number(late.count)} of the demands`,
  ];
  return [
    element(
      "div",
      { className: "figures" },
      figure("normal", network.traffic.is_estimate ? "Normal, as estimated" : "Normal", network.now, network.start),
      figure("worst", failures, worst, startWorst, whyNoWorst ? "there is none" : "simulating"),
    ),
    whyNoWorst && paragraph("warning", `The worst case is not known: ${whyNoWorst}`),
    ...warningLines(worst?.warnings ?? early.filter((warning) => warning !== false)),
    network.has_limits &&
      paragraph(findings?.passed === false ? "warning" : "", `Table of limits: ${findings?.verdict ?? "checking…"}`),
    paragraph(
      "quiet",
      `Traffic: ${network.traffic.words}${network.traffic.kind === "nominal" ? "; no demand peaks" : ""}`,
    ),
  ];
}
