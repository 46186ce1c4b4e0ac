// The layers of the map. All lines of one class are one SVG path, which keeps thousands of links cheap to draw.

import { element, shape } from "./dom.js";
import { labelRoom } from "./labels.js";
import { mayCross, middleOf, pathData } from "./lines.js";

/**
 * The network as it lies on the screen.
 * @typedef {object} Layout
 * @property {Graph} graph
 * @property {Dot[]} dots
 * @property {number[]} dotOf
 * @property {(Point[] | undefined)[]} lines
 * @property {Point} size
 */

/** Later classes lie on top. */
const LAYERS = "absent idle l1 l2 l3 l4 l5 fell fell-far rose rose-far kept removed new cut high over".split(" ");

/** A folded site shows these of the links within it. */
const TROUBLES = ["new", "cut", "high", "over"];

const MOST_TAGS = 40;

/** Names cover no more than about one part in so many square pixels each. */
const AREA_PER_NAME = 7000;

/**
 * The map and its legend both draw with this. A pattern on top tells high loads apart without colour.
 * @type {(kind: string, d: string) => SVGElement[]}
 */
function strokes(kind, d) {
  const line = shape("path", { class: `link ${kind}`, d });
  return kind === "over" || kind === "high" ? [line, shape("path", { class: `pattern on-${kind}`, d })] : [line];
}

/** @type {(layout: Layout, paint: Paint, margin: number) => SVGElement[]} */
export function drawLinks({ lines, size }, { classes }, margin) {
  /** @type {Map<string, string>} */
  const paths = new Map();
  let crosses = "";
  lines.forEach((line, id) => {
    if (!line || !mayCross(line, [-margin, -margin], [size[0] + margin, size[1] + margin])) return;
    paths.set(classes[id], (paths.get(classes[id]) ?? "") + pathData(line));
    if (classes[id] !== "cut") return;
    const [x, y] = line.length === 3 ? line[2] : middleOf(line);
    crosses += `M${x - 5} ${y - 5}l10 10m0 -10l-10 10`;
  });
  const layers = [...paths].sort((a, b) => LAYERS.indexOf(a[0]) - LAYERS.indexOf(b[0]));
  return [...layers.flatMap(([kind, d]) => strokes(kind, d)), shape("path", { class: "cross", d: crosses })];
}

/** @type {(at: Point, radius: number) => string} */
const disc = ([x, y], r) => `M${x - r} ${y}a${r} ${r} 0 1 0 ${2 * r} 0a${r} ${r} 0 1 0 ${-2 * r} 0`;

/** @type {(at: Point, radius: number) => string} */
const box = ([x, y], r) => `M${x - r} ${y - r}h${2 * r}v${2 * r}h${-2 * r}z`;

/** @type {(layout: Layout, paint: Paint, margin: number, thickness: number) => SVGElement[]} */
export function drawDots({ graph, dots, dotOf, lines, size }, { classes }, margin, thickness) {
  const within = dots.map(() => -1);
  for (const { id, from } of graph.resources) {
    if (!lines[id]) within[dotOf[from]] = Math.max(within[dotOf[from]], TROUBLES.indexOf(classes[id]));
  }
  /** @type {Map<string, string>} */
  const paths = new Map();
  dots.forEach(({ at, nodes, isFolded }, dot) => {
    if (!mayCross([at], [-margin, -margin], [size[0] + margin, size[1] + margin])) return;
    const trouble = TROUBLES[within[dot]];
    const kind = isFolded ? `site ${trouble ? `holds-${trouble}` : ""}` : (graph.nodes[nodes[0]].kind ?? "router");
    const d = isFolded ? box(at, (trouble ? 6.5 : 4.5) * thickness) : disc(at, 4 * thickness);
    paths.set(kind, (paths.get(kind) ?? "") + d);
  });
  return [...paths].map(([kind, d]) => shape("path", { class: `dot ${kind}`, d }));
}

/** @type {(layout: Layout, marks: Marks) => SVGElement[]} */
export function drawMarks({ dots, dotOf, lines }, { resources = [], nodes = [], waypoints = [] }) {
  const drawn = [];
  for (const [id, share] of resources) {
    const line = lines[id];
    if (line)
      drawn.push(shape("path", { class: "mark", d: pathData(line), "stroke-width": 9 + 7 * Math.min(1, share) }));
  }
  for (const [kind, marked] of Object.entries({ ring: nodes, waypoint: waypoints })) {
    for (const dot of marked.flatMap((node) => dots[dotOf[node]] ?? [])) {
      drawn.push(shape("circle", { class: kind, cx: dot.at[0], cy: dot.at[1], r: 11 }));
    }
  }
  return drawn;
}

/** @type {(layout: Layout, paint: Paint, marks: Marks) => SVGElement[]} */
export function drawLabels({ graph, dots, dotOf, lines, size }, { classes, labels }, marks) {
  const room = labelRoom(size);
  const seen = [...dots.keys()].filter((dot) => mayCross([dots[dot].at], [0, 0], size));
  const mostNames = (size[0] * size[1]) / AREA_PER_NAME;
  if (seen.length < 3 * mostNames) seen.forEach((dot) => room.keepFree(dots[dot].at));

  const ranks = dots.map(() => 0);
  for (const { id, from } of graph.resources) ranks[dotOf[from]] += lines[id] ? 1 : 0;
  const ends = (marks.resources ?? []).flatMap(([id]) => [graph.resources[id].from, graph.resources[id].to]);
  const marked = new Set([...(marks.nodes ?? []), ...ends].map((node) => dotOf[node]));
  seen.sort((a, b) => ranks[b] - ranks[a]);
  /** @type {(dot: number) => SVGElement[]} */
  const name = (dot) => room.name(dots[dot].name, dots[dot].at);

  const first = seen.filter((dot) => marked.has(dot)).flatMap(name);
  const tags = [];
  const said = new Set(labels.map(([id, words]) => `${id} ${words}`));
  for (const [id, words] of labels) {
    if (tags.length >= 3 * MOST_TAGS) break;
    const [line, { from, back }] = [lines[id], graph.resources[id]];
    // What holds for both directions is said once, where their halves meet.
    const isOfBoth = back !== null && said.has(`${back} ${words}`);
    if (isOfBoth && back < id) continue;
    tags.push(...room.tag(words, classes[id], !line ? dots[dotOf[from]].at : isOfBoth ? line[2] : middleOf(line)));
  }
  const others = seen.filter((dot) => !marked.has(dot)).slice(0, mostNames);
  return [...others.flatMap(name), ...first, ...tags];
}

/** @type {(layout: Layout, paint: Paint) => HTMLElement[]} */
export function drawLegend({ graph, dots }, { legend }) {
  /** @type {(words: string, sample: SVGElement[]) => HTMLElement} */
  const key = (words, sample) => element("span", {}, shape("svg", { viewBox: "0 0 26 12" }, ...sample), words);
  const keys = legend.map(([kind, words]) => key(words, strokes(kind, "M0 6H26")));
  for (const [kind, words] of Object.entries({ lan: "LAN", overloaded: "router without transit" })) {
    if (!graph.nodes.some((node) => node.kind === kind)) continue;
    keys.push(key(words, [shape("path", { class: `dot ${kind}`, d: disc([19, 6], 4) })]));
  }
  if (dots.some((dot) => dot.isFolded))
    keys.push(key("site", [shape("path", { class: "dot site", d: box([19, 6], 4.5) })]));
  return keys;
}
