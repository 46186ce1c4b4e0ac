// @ts-check
// The map: its views, its zoom, and what a click shows. It follows tables.js.

/**
 * @typedef {object} View
 * @property {string} name
 * @property {string} caption
 * @property {string[]} classes
 * @property {[string, string][]} legend
 * @property {string[]} notes
 * @property {string[]} headings
 * @property {[number, number, number][][]} fills
 * @property {string} about_paths
 * @property {[number, number[]][][]} paths
 * @property {Record<number, [string, number[]]>} waypoints
 */
/** @typedef {{name: string, arc: number, both: boolean, line: string}} Link */

/** An arc is its link, its tail and its head. @type {{nodes: string[], arcs: number[][], links: Link[], demands: string[], views: View[], first: number, pinned: number}} */
const scene = data.scene;
const map = /** @type {SVGSVGElement} */ (document.querySelector("#map"));
const lines = /** @type {SVGElement[]} */ ([...map.querySelectorAll(".link")]);
const circles = [...map.querySelectorAll("circle")];
const whole = { width: map.viewBox.baseVal.width, height: map.viewBox.baseVal.height };
const MOST_BUTTONS = 12;
const DEEPEST_ZOOM = 64;
let current = scene.first;

/** What is selected; it is shown again when the view changes. @type {() => void} */
let showSelection = clear;

/** @type {(tag: string, attributes: Record<string, string>, ...children: Element[]) => Element} */
function drawn(tag, attributes, ...children) {
  const made = document.createElementNS(map.namespaceURI, tag);
  Object.entries(attributes).forEach(([name, value]) => made.setAttribute(name, value));
  made.append(...children);
  return made;
}

/** Marks links by their shares, and fills the side panel. @type {(marks: [number, number][], ...content: Node[]) => void} */
function present(marks, ...content) {
  const mark = (/** @type {number[]} */ [link, share]) => drawn("path", { d: scene.links[link].line, "stroke-width": `${2 + 5 * share}` });
  byId("marks").replaceChildren(...marks.map(mark));
  circles.forEach((circle) => circle.classList.remove("waypoint"));
  map.classList.toggle("focused", marks.length > 0);
  byId("details").replaceChildren(...content);
}

/** @type {(headings: string[], numeric: boolean[], rows: HTMLElement[]) => HTMLElement} */
function smallTable(headings, numeric, rows) {
  const heading = (/** @type {string} */ text, /** @type {number} */ column) => element("th", { className: numeric[column] ? "n" : "" }, text);
  return element("table", { hidden: rows.length === 0 }, element("thead", {}, element("tr", {}, ...headings.map(heading))), element("tbody", {}, ...rows));
}

/** @returns {void} */
function clear() {
  showSelection = clear;
  present([], element("p", {}, "Click a link to see what it carries, or a row of a table to find it on the map. Each direction of a link is the half that leaves its sender."));
}

/** @type {(link: number) => void} */
function showLink(link) {
  showSelection = () => showLink(link);
  const [view, { name, arc, both }] = [scene.views[current], scene.links[link]];
  const [, from, to] = scene.arcs[arc];
  const rows = (view.fills[link] ?? []).map(([demand, ...amounts]) => tableRow([scene.demands[demand], ...amounts], [], () => showDemand(demand)));
  const ends = `${scene.nodes[from]} ${both ? "↔" : "→"} ${scene.nodes[to]}. `;
  present([[link, 1]], element("h3", {}, `Link ${name}`), element("p", {}, ends, view.notes[link]), smallTable(["demand", ...view.headings], [false, true, true], rows));
}

/** The node that an arc leads to, with its link if a parallel one leads there too. @type {(arc: number) => string} */
function step(arc) {
  const [link, from, to] = scene.arcs[arc];
  const hasParallel = scene.arcs.some((other, number) => number !== arc && other[1] === from && other[2] === to);
  return hasParallel ? `${scene.nodes[to]} (by ${scene.links[link].name})` : scene.nodes[to];
}

/** @type {(demand: number) => void} */
function showDemand(demand) {
  showSelection = () => showDemand(demand);
  const view = scene.views[current];
  const paths = view.paths[demand] ?? [];
  const nodes = (/** @type {number[]} */ arcs) => (arcs.length ? [scene.nodes[scene.arcs[arcs[0]][1]], ...arcs.map(step)].join(" → ") : "no link");
  const marks = paths.flatMap(([share, arcs]) => arcs.map((arc) => /** @type {[number, number]} */ ([scene.arcs[arc][0], share])));
  const rows = paths.map(([share, arcs]) => tableRow([share, nodes(arcs)], [true]));
  const [lists, waypoints] = view.waypoints[demand] ?? ["", []];
  const about = paths.length ? view.about_paths : "It has no path of its own in this view.";
  present(marks, element("h3", {}, `Demand ${scene.demands[demand]}`), element("p", {}, lists && `It is steered: ${lists}. `, about), smallTable(["share", "path"], [true], rows));
  waypoints.forEach((node) => circles[node].classList.add("waypoint"));
}

/** @type {(number: number) => void} */
function showView(number) {
  current = number;
  const view = scene.views[number];
  lines.forEach((line) => line.setAttribute("class", `link ${view.classes[Number(line.dataset.link)]}`));
  const classOf = (/** @type {SVGElement} */ line) => line.getAttribute("class") ?? "";
  lines.sort((a, b) => classOf(a).localeCompare(classOf(b))).forEach((line) => byId("links").append(line));
  byId("caption").textContent = view.caption;
  const key = (/** @type {string[]} */ [classes, label]) => element("span", {}, drawn("svg", {}, drawn("path", { class: `link ${classes}`, d: "M0 5H32" })), label);
  const nodeKey = (/** @type {string[]} */ [kind, label]) => element("span", {}, drawn("svg", {}, drawn("circle", { class: kind, cx: "22", cy: "5", r: "4" })), label);
  const kinds = [["lan", "LAN"], ["overloaded", "overloaded router"]].filter(([kind]) => map.querySelector(`circle.${kind}`));
  byId("legend").replaceChildren(...view.legend.map(key), ...kinds.map(nodeKey));
  const button = (/** @type {string} */ label, /** @type {number} */ target) =>
    element("button", { onclick: () => showView(target), disabled: !scene.views[target], ariaPressed: `${target === number}` }, label);
  const named = scene.views.flatMap((other, target) => ((scene.pinned ? target < scene.pinned : scene.views.length <= MOST_BUTTONS) || target === number ? [button(other.name, target)] : []));
  const steps = scene.views.length > 2 ? [button("Previous", number - 1), button("Next", number + 1)] : [];
  byId("views").replaceChildren(...(scene.views.length > 1 ? [...steps, ...named] : []));
  showSelection();
}

/** Zooms by `factor` around a point of the map, by default its middle. @type {(factor: number, at?: {x: number, y: number}) => void} */
function zoomBy(factor, at) {
  const box = map.viewBox.baseVal;
  const zoom = Math.min(DEEPEST_ZOOM, Math.max(1, (whole.width / box.width) * factor));
  const shrink = whole.width / zoom / box.width;
  const { x, y } = at ?? { x: box.x + box.width / 2, y: box.y + box.height / 2 };
  const corner = zoom === 1 ? [0, 0] : [x - (x - box.x) * shrink, y - (y - box.y) * shrink];
  map.setAttribute("viewBox", [...corner, whole.width / zoom, whole.height / zoom].join(" "));
  map.style.setProperty("--zoom", `${zoom}`);
  [1, 2, 3].forEach((level) => map.classList.toggle(`show${level}`, zoom >= 0.99 * 2 ** level));
}

/** @type {(x: number, y: number) => DOMPoint} */
const onMap = (x, y) => new DOMPoint(x, y).matrixTransform(map.getScreenCTM()?.inverse());

/** The link under a point of the window, or else one close by, since thin lines are hard to hit. @type {(x: number, y: number) => string | undefined} */
function linkNear(x, y) {
  const offsets = [0, 2, 4, 6].flatMap((step) => [[step, 0], [-step, 0], [0, step], [0, -step]]);
  return offsets.map(([dx, dy]) => document.elementFromPoint(x + dx, y + dy)?.getAttribute("data-link")).find((link) => link) ?? undefined;
}

let dragged = 0;
map.onpointerdown = () => (dragged = 0);
map.onpointermove = (event) => {
  if (event.buttons !== 1) return;
  dragged += Math.hypot(event.movementX, event.movementY);
  const [now, before] = [onMap(event.clientX, event.clientY), onMap(event.clientX - event.movementX, event.clientY - event.movementY)];
  map.viewBox.baseVal.x -= now.x - before.x;
  map.viewBox.baseVal.y -= now.y - before.y;
};
map.onclick = (event) => {
  if (dragged > 4) return;
  const link = /** @type {Element} */ (event.target).getAttribute("data-link") ?? linkNear(event.clientX, event.clientY);
  link === undefined ? clear() : showLink(Number(link));
};
map.ondblclick = (event) => zoomBy(2, onMap(event.clientX, event.clientY));
map.onwheel = (event) => {
  // A plain wheel keeps scrolling the page; a pinch arrives with the control key.
  if (!event.ctrlKey) return;
  event.preventDefault();
  zoomBy(2 ** (-event.deltaY / 200), onMap(event.clientX, event.clientY));
};
Object.entries({ "Zoom in": 2, "Zoom out": 0.5, "Whole map": 0 }).forEach(([label, factor]) =>
  byId("zoom").append(element("button", { onclick: () => zoomBy(factor) }, label)));
Object.entries({ link: showLink, demand: showDemand, view: showView }).forEach(([subject, show]) => {
  actions[subject] = (key) => {
    show(key);
    byId("scene").scrollIntoView({ block: "nearest" });
  };
});
showView(current);
