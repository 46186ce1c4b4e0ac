// The workbench's page. Any change in the store draws it again, once in a frame.

import { button, byId, element, refill, shape } from "../view/dom.js";
import { NetworkMap } from "../view/map.js";
import { routersAndLinks, searchBox } from "../view/search.js";
import { changeList, configurations, downloadMenu } from "./changes.js";
import { progressPanel, proposalPanel, questions } from "./decide.js";
import { editors } from "./editors.js";
import { painting } from "./figures.js";
import { commandLine, part, tabs } from "./forms.js";
import { inspection } from "./inspector.js";
import { openingDialog } from "./opening.js";
import { settingsForm } from "./settings.js";
import { store } from "./store.js";
import { summary } from "./summary.js";
import { startTables } from "./tables.js";

const POLL_MILLISECONDS = 700;

/** @type {{map: NetworkMap, ground: Ground} | null} */
let stage = null;

const [head, rest] = [element("div", { id: "chosen" }), element("div", { id: "explained" })];
const parts = {
  editors: part(editors, "editors"),
  changes: part(changeList),
  questions: part(questions),
  progress: progressPanel(),
  proposal: part(proposalPanel, "proposal"),
  settings: part(settingsForm),
  command: part(() => [commandLine(shownCommand())]),
};
const side = tabs(
  {
    Ask: element("div", { className: "panel" }, head, parts.editors.element, rest),
    Decide: element(
      "div",
      { className: "panel" },
      parts.progress.element,
      parts.proposal.element,
      parts.questions.element,
    ),
    Settings: element("div", { className: "panel" }, parts.settings.element),
  },
  () => {},
);
const tables = startTables(byId("tables"), (node) => stage?.map.isInView(node) ?? true);
const showOpening = openingDialog(() => {
  tables.show("Columns");
  store.onChange();
});
const undo = button("Undo", () => store.editOrComplain({ kind: "undo" }), { title: "Ctrl+Z" });
const redo = button("Redo", () => store.editOrComplain({ kind: "redo" }), { title: "Ctrl+Shift+Z" });

/** That of the proposal while the map shows it, unless the edits have moved on. */
function shownCommand() {
  const proposal = store.mode === "proposal" && !store.failure ? store.state?.proposal : undefined;
  const isCurrent = proposal && !proposal.is_outdated && !proposal.parts.some(({ is_taken }) => is_taken);
  return isCurrent ? proposal.command : store.network.command;
}

/** @returns {Findable[]} */
function findables() {
  const risks = new Set(store.network.links.details.flatMap(([, own]) => own));
  return [
    ...routersAndLinks(store.graph, (picked) => store.choose(picked)),
    ...[...risks].map((name) => ({ name, kind: "risk", choose: () => store.choose({ kind: "risk", name }) })),
  ];
}

/** @param {Ground} ground */
function mapOf(ground) {
  if (stage?.ground === ground) return stage.map;
  const frame = byId("frame");
  frame.replaceChildren(shape("svg", { id: "map" }));
  const map = new NetworkMap(frame, ground.geography, store.graph, {
    pageScrolls: false,
    onPick: (choice) => store.set({ choice }),
  });
  map.onRest = tables.update;
  byId("routers").replaceChildren(...store.graph.nodes.map(({ name }) => new Option(name)));
  stage = { map, ground };
  return map;
}

/** @returns {Child[]} */
function modeButtons() {
  const { mode, failure, showsDifference, network, state } = store;
  /** @type {(label: string, own: typeof mode) => HTMLElement} */
  const modeButton = (label, own) =>
    button(label, () => store.set({ mode: own, failure: null }), { "aria-pressed": mode === own && !failure });
  const canDiffer = network.changes.length > 0 && !failure && mode !== "proposal";
  return [
    modeButton("Normal", "normal"),
    modeButton("Worst case", "worst"),
    Boolean(state?.proposal?.parts.length) && modeButton("Proposal", "proposal"),
    failure &&
      button(`${failure.name} ×`, () => store.set({ failure: null }), {
        "aria-pressed": true,
        "aria-label": "Leave this failure",
      }),
    button("Difference", () => store.set({ showsDifference: !showsDifference }), {
      "aria-pressed": showsDifference && canDiffer,
      disabled: !canDiffer,
      title: "What your changes do to each link",
    }),
  ];
}

function drawMessage() {
  const { message } = store;
  const own = byId("message");
  own.hidden = !message;
  own.className = message?.isError ? "is-error" : "";
  if (own.firstChild?.textContent === message?.text) return;
  refill(
    own,
    element("span", {}, message?.text),
    button("Close", () => store.set({ message: null }), { className: "text" }),
  );
}

/** @type {Choice | null} */
let lastChoice = null;

/** @param {Ground} ground @param {State} state */
function drawNetwork(ground, state) {
  const { network, graph, choice, failure } = store;
  document.title = `${network.name} · robnet`;
  byId("name").textContent = network.name;
  byId("sizes").textContent = network.sizes;
  undo.disabled = !network.can_undo;
  redo.disabled = !network.can_redo;
  refill(byId("modes"), ...modeButtons());
  refill(byId("summary"), ...summary());

  const found = inspection();
  refill(head, ...found.head);
  refill(rest, ...found.rest);
  if (choice !== lastChoice && choice && !parts.proposal.element.contains(document.activeElement)) side.show("Ask");
  lastChoice = choice;
  const settings = JSON.stringify(network.settings);
  parts.editors.update(store.revision, JSON.stringify(choice));
  parts.changes.update(store.revision);
  parts.command.update(shownCommand());
  parts.settings.update(ground, settings);
  parts.questions.update(ground, settings);
  parts.questions.element.hidden = Boolean(state.running);
  parts.progress.update();
  parts.proposal.update(store.revision, state.decided);
  parts.proposal.element.hidden = Boolean(state.running);
  byId("needs-changes").hidden = network.changes.length === 0;

  const [map, { paint, caption }] = [mapOf(ground), painting()];
  byId("caption").textContent = caption;
  map.show(graph, paint, found.marks);
  if (store.reveals && !found.isPending) {
    const down = graph.resources.filter(({ link }) => failure?.down.includes(link));
    map.reveal(choice ? found.marks : { resources: down.map(({ id }) => [id, 1]) });
    store.reveals = false;
  }
}

let isDrawDue = false;

function draw() {
  // A control that is replaced while it is pressed would lose its click.
  if (document.querySelector("button:active, tr:active")) {
    requestAnimationFrame(draw);
    return;
  }
  isDrawDue = false;
  const { ground, state } = store;
  drawMessage();
  byId("loading").hidden = Boolean(state);
  byId("bench").hidden = !state?.network;
  if (ground && state?.network) drawNetwork(ground, state);
  document.body.classList.toggle("is-editing", store.editsUnderWay > 0);
  document.body.ariaBusy = String(store.isWaiting);
}

/** In such a field the keys undo and clear its text. @param {EventTarget | null} target */
const hasTypedText = (target) =>
  target instanceof HTMLInputElement && target.type !== "checkbox" && target.value !== target.defaultValue;

/** @param {KeyboardEvent} event */
function onKey(event) {
  if (!store.state?.network || document.querySelector("dialog[open]")) return;
  const menu = document.querySelector(".menu[open]");
  if (event.key === "Escape" && menu) menu.removeAttribute("open");
  else if (hasTypedText(event.target)) return;
  else if (event.key === "Escape") store.set(store.choice ? { choice: null } : { failure: null });
  else if ((event.ctrlKey || event.metaKey) && ["z", "y"].includes(event.key.toLowerCase())) {
    event.preventDefault();
    (event.shiftKey || event.key === "y" ? redo : undo).click();
  }
}

async function keepPolling() {
  await store.poll().catch((error) => store.complain(error));
  setTimeout(keepPolling, POLL_MILLISECONDS);
}

const downloads = downloadMenu("Download", [
  ["Changes", { kind: "changes" }],
  ["Report", { kind: "report" }],
  ["Changed workbook", { kind: "workbook" }],
  ...configurations(false),
]);
byId("actions").append(undo, redo, button("Open…", showOpening), downloads);
byId("toolbar").append(searchBox(findables));
byId("changes").append(parts.changes.element);
byId("side").append(...side.elements);
byId("command").append(parts.command.element);
document.addEventListener("keydown", onKey);
store.onProgress = parts.progress.update;
store.onEdit = () => {
  document.body.ariaBusy = "true";
  document.body.classList.add("is-editing");
};
store.onChange = () => {
  document.body.ariaBusy = "true";
  if (!isDrawDue) requestAnimationFrame(draw);
  isDrawDue = true;
};
try {
  await store.refresh();
  if (!store.state?.network) showOpening();
  void keepPolling();
} catch (error) {
  store.complain(error);
}
