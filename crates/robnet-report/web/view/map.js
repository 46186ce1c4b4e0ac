// The map. While it moves, the last drawing is only shifted; it is drawn again once it rests.

import { Camera, steer } from "./camera.js";
import { button, element, shape } from "./dom.js";
import { drawDots, drawLabels, drawLegend, drawLinks, drawMarks } from "./drawing.js";
import { counted } from "./format.js";
import { endsInWords } from "./graph.js";
import { distanceTo, linesOf, mayCross } from "./lines.js";
import { placesOf } from "./places.js";

/** The drawing reaches so many pixels beyond the frame, so that a shift uncovers no gap. */
const OVERHANG = 240;
const REST_MILLISECONDS = 120;

/** With more dots than this in the frame, all is drawn thinner. */
const CROWD = 150;

/** A click finds what is within so many pixels. */
const REACH = 8;

/** What is revealed is zoomed to at least so many pixels across. */
const LEGIBLE = 20;

export class NetworkMap {
  /** @type {Paint | null} */
  #paint = null;
  /** @type {Marks} */
  #marks = {};
  /** @type {import("./drawing.js").Layout | null} */
  #layout = null;
  /** The user's choice to fold all sites or none. Without one, the zoom decides. @type {boolean | null} */
  #folds = null;
  /** @type {Set<number>} */
  #openSites = new Set();
  #drawnAt = { scale: 1, offset: [0, 0] };
  #timer = 0;
  #tip = element("div", { className: "tip", hidden: true });
  #legend = element("div", { id: "legend" });
  #fold = button("Fold sites", () => this.#toggleFolding());
  /** Called after each drawing. */
  onRest = () => {};

  /**
   * @param {HTMLElement} frame It holds the SVG element to draw in.
   * @param {Geography} geography
   * @param {Graph} graph
   * @param {{pageScrolls: boolean, onPick: (picked: Picked | null) => void}} options
   */
  constructor(frame, geography, graph, { pageScrolls, onPick }) {
    this.graph = graph;
    this.places = placesOf(geography);
    this.svg = /** @type {SVGElement} */ (frame.querySelector("svg"));
    const borders = shape("path", { class: "borders", d: geography.borders });
    this.land = shape("g", {}, shape("path", { class: "land", d: geography.land }), borders);
    frame.classList.toggle("has-land", geography.land !== "");
    const label = "Map. The arrow keys move it, plus and minus zoom, and 0 shows all of it.";
    const surface = element(
      "div",
      { className: "surface", tabIndex: 0, role: "application", "aria-label": label },
      this.svg,
    );
    this.camera = new Camera(surface, geography.points, () => this.#follow());
    const tools = element(
      "div",
      { className: "tools" },
      geography.sites.length > 0 && this.#fold,
      button("+", () => this.camera.zoom(2), { "aria-label": "Zoom in" }),
      button("−", () => this.camera.zoom(0.5), { "aria-label": "Zoom out" }),
      button("Whole map", () => this.camera.showWhole()),
    );
    frame.replaceChildren(surface, tools, this.#legend, this.#tip);
    steer(this.camera, surface, pageScrolls, (at) => this.#click(at, onPick));
    surface.addEventListener("pointermove", (event) => this.#hover(event));
    surface.addEventListener("pointerleave", () => (this.#tip.hidden = true));
    this.camera.measure();
    new ResizeObserver(() => {
      this.camera.measure();
      this.#draw();
    }).observe(surface);
  }

  /** @param {Graph} graph @param {Paint} paint @param {Marks} marks */
  show(graph, paint, marks) {
    this.graph = graph;
    this.#paint = paint;
    this.#marks = marks;
    this.#tip.hidden = true;
    this.#draw();
  }

  /**
   * Brings the ends of `resources`, and `nodes`, into view.
   * @param {Marks} marks
   */
  reveal({ resources = [], nodes = [] }) {
    const ends = resources.flatMap(([id]) => [this.graph.resources[id].from, this.graph.resources[id].to]);
    const points = [...nodes, ...ends].map(this.places.pointOf).filter((point) => point !== undefined);
    const extent = points.reduce((most, [x, y]) => Math.max(most, Math.hypot(x - points[0][0], y - points[0][1])), 0);
    const closer = this.#crowding() > 1 ? this.camera.scale * Math.sqrt(4 * this.#crowding()) : 0;
    this.camera.reveal(points, extent > 0 ? LEGIBLE / extent : closer);
  }

  /** @param {number} node */
  isInView(node) {
    const dot = this.#layout?.dots[this.#layout.dotOf[node]];
    return dot !== undefined && mayCross([dot.at], [0, 0], this.camera.size);
  }

  #crowding() {
    return (this.#layout?.dots ?? []).filter(({ at }) => mayCross([at], [0, 0], this.camera.size)).length / CROWD;
  }

  #isFolding() {
    return this.#folds ?? !this.places.hasRoom(this.camera.scale);
  }

  #toggleFolding() {
    this.#folds = !this.#isFolding();
    this.#openSites.clear();
    this.#draw();
  }

  /** The sites that would hide what is marked: a router, or a link that is marked alone. */
  #markedSites() {
    const { resources = [], nodes = [] } = this.#marks;
    const { siteOf } = this.places;
    const only = resources.length === 1 ? this.graph.resources[resources[0][0]] : null;
    const inner = only && siteOf.get(only.from) === siteOf.get(only.to) ? [only.from] : [];
    return new Set([...nodes, ...inner].map((node) => siteOf.get(node)));
  }

  #follow() {
    const { scale, offset, unit } = this.camera;
    const growth = scale / this.#drawnAt.scale;
    const [x, y] = offset.map((own, axis) => unit * (own - growth * this.#drawnAt.offset[axis]));
    this.svg.style.transform = `translate(${x}px, ${y}px) scale(${growth})`;
    this.#tip.hidden = true;
    clearTimeout(this.#timer);
    this.#timer = window.setTimeout(() => this.#draw(), REST_MILLISECONDS);
  }

  #draw() {
    const [paint, marks, { graph, camera }] = [this.#paint, this.#marks, this];
    if (!paint) return;
    clearTimeout(this.#timer);
    const [isFolding, marked] = [this.#isFolding(), this.#markedSites()];
    const dots = this.places.dots(
      graph,
      camera.project,
      (site) => isFolding && !marked.has(site) && !this.#openSites.has(site),
    );
    /** @type {number[]} */
    const dotOf = [];
    dots.forEach(({ nodes }, dot) => nodes.forEach((node) => (dotOf[node] = dot)));
    /** @type {import("./drawing.js").Layout} */
    const layout = { graph, dots, dotOf, lines: [], size: camera.size };
    this.#layout = layout;
    const thickness = this.#crowding() > 1 ? 0.55 : 1;
    layout.lines = linesOf(graph, dots, dotOf, thickness);

    this.#fitSheet(thickness);
    this.land.setAttribute("transform", `translate(${camera.offset.join(" ")}) scale(${camera.scale})`);
    this.svg.classList.toggle("focused", (marks.resources?.length ?? 0) > 1);
    this.svg.replaceChildren(
      this.land,
      shape("g", { id: "marks" }, ...drawMarks(layout, marks)),
      shape("g", { id: "links" }, ...drawLinks(layout, paint, OVERHANG)),
      shape("g", { id: "dots" }, ...drawDots(layout, paint, OVERHANG, thickness)),
      shape("g", { id: "labels" }, ...drawLabels(layout, paint, marks)),
    );
    this.#legend.replaceChildren(...drawLegend(layout, paint));
    this.#fold.ariaPressed = String(isFolding);
    this.onRest();
  }

  /** @param {number} thickness */
  #fitSheet(thickness) {
    const { scale, offset, size, unit } = this.camera;
    const [width, height] = size.map((length) => length + 2 * OVERHANG);
    this.#drawnAt = { scale, offset };
    this.svg.setAttribute("viewBox", `${-OVERHANG} ${-OVERHANG} ${width} ${height}`);
    this.svg.style.setProperty("--thickness", String(thickness));
    Object.assign(this.svg.style, {
      width: `${unit * width}px`,
      height: `${unit * height}px`,
      margin: `${-unit * OVERHANG}px`,
      transformOrigin: `${unit * OVERHANG}px ${unit * OVERHANG}px`,
      transform: "",
    });
  }

  /** @param {Point} at @returns {{dot?: Dot, resource?: number}} */
  #under(at) {
    const { dots = [], lines = [] } = this.#layout ?? {};
    /** @type {(distances: number[], reach: number) => number | undefined} */
    const nearest = (distances, reach) => {
      const least = distances.reduce((best, distance) => Math.min(best, distance), Infinity);
      return least <= reach ? distances.indexOf(least) : undefined;
    };
    const toDots = dots.map((dot) => Math.hypot(dot.at[0] - at[0], dot.at[1] - at[1]));
    const dot = nearest(toDots, REACH - 1);
    if (dot !== undefined) return { dot: dots[dot] };
    const toLines = lines.map((line) => (line ? distanceTo(at, line) : Infinity));
    return { resource: nearest(toLines, REACH) };
  }

  /** @param {Point} at @param {(picked: Picked | null) => void} onPick */
  #click(at, onPick) {
    if (this.svg.style.transform) this.#draw();
    const { dot, resource } = this.#under(at);
    if (dot?.isFolded && dot.site !== null) {
      this.#openSites.add(dot.site);
      this.#draw();
    } else if (dot) onPick({ kind: "node", id: dot.nodes[0] });
    else if (resource !== undefined) onPick({ kind: "link", id: resource });
    else {
      this.#openSites.clear();
      onPick(null);
    }
  }

  /** @param {PointerEvent} event */
  #hover(event) {
    if (event.buttons || this.svg.style.transform) return;
    const at = this.camera.pointer(event);
    const { dot, resource } = this.#under(at);
    let words = dot?.isFolded ? `${dot.name}: ${counted(dot.nodes.length, "router")}. Click to open it.` : dot?.name;
    if (resource !== undefined) {
      words = [this.graph.resources[resource].name, endsInWords(this.graph, resource), this.#paint?.tip(resource)].join(
        "\n",
      );
    }
    this.#tip.hidden = !words;
    this.#tip.textContent = words ?? "";
    this.camera.frame.style.cursor = words ? "pointer" : "";
    const [x, y] = at.map(
      (own, axis) => `calc(${own * this.camera.unit}px + ${own > this.camera.size[axis] / 2 ? "-100% - " : ""}12px)`,
    );
    this.#tip.style.translate = `${x} ${y}`;
  }
}
