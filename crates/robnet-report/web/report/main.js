// The report's page: its views, and tables that follow the map.

import { button, byId, element, refill } from "../view/dom.js";
import { NetworkMap } from "../view/map.js";
import { checkbox } from "../view/panels.js";
import { routersAndLinks, searchBox } from "../view/search.js";
import { DataTable } from "../view/table.js";
import { detailsOf } from "./details.js";
import { Scene } from "./scene.js";

/** With more views than this, and none that is pinned, they are chosen from a list. */
const MOST_BUTTONS = 12;

/**
 * A large report's data is a zlib stream in Base64.
 * @param {ReportData | string} data
 * @returns {Promise<ReportData>}
 */
async function unpacked(data) {
  if (typeof data !== "string") return data;
  const text = atob(data);
  const bytes = new Uint8Array(text.length).map((_, at) => text.charCodeAt(at));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"))).json();
}

document.body.ariaBusy = "true";
const report = await unpacked(JSON.parse(byId("data").textContent ?? ""));

/** @param {PackedScene} packed */
function startScene(packed) {
  const scene = new Scene(packed, report.unit);
  const { graph } = scene;
  const map = new NetworkMap(byId("frame"), packed.geography, graph, {
    pageScrolls: true,
    onPick: (picked) => choose(picked, false),
  });
  const switcher = element("div", { className: "bar" });
  byId("views").append(
    switcher,
    searchBox(() => routersAndLinks(graph, choose)),
  );
  const stage = { graph, map, view: packed.first, choice: /** @type {ReportChoice | null} */ (null), open };

  function render() {
    const view = packed.views[stage.view];
    const { content, marks, down = [] } = detailsOf({ scene, view, choose }, stage.choice);
    byId("caption").textContent = view.caption;
    refill(switcher, ...viewControls(packed, stage.view, showView));
    refill(byId("details"), ...content);
    map.show(graph, scene.paint(view, down), marks);
    return marks;
  }

  /** @type {(choice: ReportChoice | null, reveals?: boolean) => void} */
  function choose(choice, reveals = true) {
    stage.choice = choice;
    const marks = render();
    byId("details").scrollTop = 0;
    if (reveals) map.reveal(marks);
  }

  /** @type {(view: number) => void} */
  function showView(view) {
    stage.view = view;
    render();
  }

  /** @type {(subject: "link" | "demand" | "view", key: number) => void} */
  function open(subject, key) {
    if (subject === "view") {
      stage.choice = null;
      showView(key);
      map.reveal({ resources: packed.views[key].outage?.down.map((id) => [id, 1]) });
    } else {
      // A row's figures are those of the first view, and not those of some failure.
      if (packed.views[stage.view].outage && subject === "link") stage.view = packed.first;
      choose({ kind: subject, id: key });
    }
    byId("frame").scrollIntoView({ block: "nearest" });
  }

  render();
  return stage;
}

/** @type {(packed: PackedScene, current: number, showView: (view: number) => void) => Child[]} */
function viewControls({ views, pinned }, current, showView) {
  if (views.length < 2) return [];
  const buttons = pinned || (views.length <= MOST_BUTTONS ? views.length : 0);
  const options = views
    .slice(buttons)
    .map(({ name }, at) => new Option(name, String(buttons + at), false, buttons + at === current));
  const prompt = new Option(views.at(-1)?.outage ? "A failure…" : "A view…", String(current));
  const list = element(
    "select",
    { "aria-label": "View", onchange: () => showView(Number(list.value)) },
    current < buttons && prompt,
    ...options,
  );
  return [
    ...views
      .slice(0, buttons)
      .map(({ name }, view) => button(name, () => showView(view), { "aria-pressed": view === current })),
    options.length > 0 && list,
    views.length > 2 && button("Previous", () => showView(current - 1), { disabled: current === 0 }),
    views.length > 2 && button("Next", () => showView(current + 1), { disabled: current === views.length - 1 }),
  ];
}

/**
 * Returns what brings the table up to date with the map.
 * @type {(section: Element, data: ReportData["tables"][number], stage?: ReturnType<typeof startScene>) => () => void}
 */
function startTable(section, data, stage) {
  const { subject, keys } = data;
  const isLinked = stage && subject && keys.length === data.rows.length;
  const inView = checkbox("Only what the map shows", follow);
  const table = new DataTable({
    open: isLinked ? (row) => stage.open(subject, keys[row]) : undefined,
    controls: [isLinked && subject === "link" && inView.label],
  });
  section.querySelector(".scroll")?.replaceWith(table.element);
  table.show(data);

  function follow() {
    if (!isLinked) return;
    const { graph, map, choice, view } = stage;
    if (subject === "link") {
      const ends = keys.map((key) => [graph.resources[key].from, graph.resources[key].to]);
      table.show(data, (row) => !inView.box.checked || ends[row].some((node) => map.isInView(node)));
    }
    table.choose(keys.indexOf(subject === "view" ? view : choice?.kind === subject ? choice.id : -1));
  }
  return follow;
}

const mainStage = report.scene && startScene(report.scene);
const followers = [...document.querySelectorAll("section.table")].map((section, at) =>
  startTable(section, report.tables[at], mainStage),
);
if (mainStage) mainStage.map.onRest = () => followers.forEach((follow) => follow());
document.body.ariaBusy = "false";
