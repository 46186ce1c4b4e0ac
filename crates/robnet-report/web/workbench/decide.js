// Asking what to buy or for better weights, watching the search, and taking its proposal.

import { bar, button, element, paragraph } from "../view/dom.js";
import { counted, number, percent } from "../view/format.js";
import { roundPercent } from "../view/scale.js";
import { call, Refusal } from "./api.js";
import { configurations, downloadMenu } from "./changes.js";
import { congestion, linksAbove } from "./figures.js";
import { commandLine, fold, form, noteList, typedNumber } from "./forms.js";
import { store } from "./store.js";
import { warningLines } from "./summary.js";

/** @type {(question: object) => Promise<void>} */
async function ask(question) {
  const ended = call({ call: "decide", revision: store.revision, question });
  setTimeout(() => store.poll().catch(() => {}), 100);
  await ended;
  await store.refresh();
  if (store.state?.proposal?.parts.length) store.set({ mode: "proposal", failure: null });
}

/** @type {(typed: Record<string, string>) => Promise<void>} */
async function askForWeights(typed) {
  const [max_links, seconds] = [typedNumber(typed, "max_links"), typedNumber(typed, "seconds") ?? 0];
  if (max_links !== null && !(Number.isInteger(max_links) && max_links >= 1 && max_links <= 1e6)) {
    throw new Refusal({ field: "max_links", message: "it must be a whole number from 1, or empty for any number" });
  }
  if (seconds <= 0) throw new Refusal({ field: "seconds", message: "it must be above 0" });
  await ask({ kind: "weights", max_links, seconds });
}

/** @returns {Child[]} */
export function questions() {
  const { has_prices, has_limits, settings } = store.network;
  /** @type {[string, string][]} */
  const options = [
    ["modules", "modules from the price list"],
    ["any", "any amount, at each link's cost"],
  ];
  return [
    element("h3", {}, "What to buy"),
    paragraph(
      "quiet",
      `The cheapest capacity that keeps each link within ${roundPercent(settings.limit)} in each failure.`,
      has_limits && " It keeps the table of limits too.",
      !has_prices && " For whole modules, give a price list with --catalogue.",
    ),
    form("Find what to buy", [{ name: "buy", label: "Buy", options: options.slice(has_prices ? 0 : 1) }], ({ buy }) =>
      ask({ kind: "buy", in_modules: buy === "modules" }),
    ),
    element("h3", {}, "Better weights"),
    paragraph(
      "quiet",
      has_limits
        ? "Weights that relieve the link that is furthest above a limit."
        : "Weights that relieve the fullest link in the worst failure.",
    ),
    form(
      "Find better weights",
      [
        { name: "max_links", label: "Links to change", value: 5, hint: "any" },
        { name: "seconds", label: "Seconds", value: 20 },
      ],
      askForWeights,
    ),
  ];
}

/** A search's progress. Only its words change, so that the button stays under the pointer. */
export function progressPanel() {
  const stop = button("Stop", () => call({ call: "stop" }).catch((error) => store.complain(error)));
  const words = paragraph("");
  const own = element(
    "div",
    {},
    bar(element("progress", { "aria-label": "Searching" }), stop),
    words,
    paragraph("quiet", "Stop proposes the best that has been found."),
  );
  function update() {
    const running = store.state?.running;
    own.hidden = !running;
    if (!running) return;
    const show = running.job === "weights" ? percent : number;
    const [best, bound] = running.best ?? [null, null];
    const figures = [best !== null && `best so far ${show(best)}`, bound !== null && `bound ${show(bound)}`];
    words.textContent = [`${running.seconds} s`, running.is_stopping ? "stopping" : running.activity, ...figures]
      .filter(Boolean)
      .join(" · ");
  }
  return { element: own, update };
}

/** @type {(proposal: Proposal) => Child[]} */
function outcome({ job, objective, parts, after, status, bound }) {
  const { limit } = store.network.settings;
  const cost = job === "design" ? `, for ${number(objective ?? 0)}` : "";
  const none = job === "design" ? "Nothing needs to be bought." : "No better weights were found.";
  const lines = [
    paragraph(
      "lead",
      parts.length ? `${job === "design" ? "Upgrade" : "Change"} ${counted(parts.length, "link")}${cost}.` : none,
    ),
  ];
  if (after?.failures) {
    const above = linksAbove(after, limit, store.graph);
    const rest = above > 0 ? `, with ${counted(above, "link")} above ${roundPercent(limit)}` : "";
    lines.push(
      paragraph(above > 0 ? "caution" : "", `The worst load is then ${percent(congestion(after))}${rest}.`),
      ...warningLines(after.warnings),
    );
  } else lines.push(paragraph("warning", `Its worst case is not known: ${after?.reasons.join("; ")}`));
  return [...lines, paragraph("quiet", `It is ${status}, and verified.`, bound && ` The bound is ${bound}.`)];
}

/** @type {(parts: number[]) => void} */
const take = (parts) => store.editOrComplain({ kind: "take", parts });

/** @type {(proposal: Proposal) => HTMLElement} */
function partTable({ parts }) {
  const rows = parts.map(({ link, label, price, is_taken }, at) => {
    const show = () => store.choose({ kind: "link", id: store.graph.resources.findIndex(({ name }) => name === link) });
    const exists = store.graph.resources.some(({ name }) => name === link);
    return element(
      "tr",
      {},
      element("td", {}, button(link, show, { className: "text", disabled: !exists })),
      element("td", {}, label),
      element("td", { className: "n" }, price !== null && number(price)),
      element(
        "td",
        { className: "n" },
        button(is_taken ? "Taken" : "Take", () => take([at]), { disabled: is_taken, "aria-label": `Take ${link}` }),
      ),
    );
  });
  return element("table", { className: "small", id: "parts" }, element("tbody", {}, ...rows));
}

/** @returns {Child[]} */
export function proposalPanel() {
  const { proposal, failure } = store.state ?? {};
  const dismiss = button("Dismiss", () =>
    call({ call: "dismiss" }).then(
      (state) => store.adopt(state),
      (error) => store.complain(error),
    ),
  );
  if (failure) return [element("h3", {}, "The search failed"), paragraph("error", failure), dismiss];
  if (!proposal) return [];
  const details = fold("Its command and assumptions", commandLine(proposal.command), noteList(proposal.notes));
  if (!proposal.verified) {
    const why = proposal.reasons.join("; ") || "It ended before it had an answer. Give it more time.";
    return [element("h3", {}, `There is no proposal: ${proposal.status}`), paragraph("error", why), details, dismiss];
  }
  const open = [...proposal.parts.keys()].filter((at) => !proposal.parts[at].is_taken);
  /** @type {[string, object][]} */
  const own = proposal.job === "design" ? [["Bill", { kind: "bill" }]] : configurations(true);
  const takeAll = () => {
    store.mode = "worst";
    take(open);
  };
  return [
    element("h3", {}, "Proposal"),
    proposal.is_outdated &&
      paragraph(
        "caution",
        "It was made before your latest edits, and its figures are for the network as it was. Search again.",
      ),
    ...outcome(proposal),
    bar(
      button("Take all", takeAll, { disabled: open.length === 0 }),
      dismiss,
      downloadMenu("Download proposal", [...own, ["Report of the proposal", { kind: "proposal_report" }]]),
    ),
    partTable(proposal),
    details,
  ];
}
