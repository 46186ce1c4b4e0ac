// A report's views, unpacked. A failure is stored as its difference from the intact network.

import { graphOf, sharesOn } from "../view/graph.js";
import { paintLoads, utilization } from "../view/scale.js";

const LISTED_DEMANDS = 50;

export class Scene {
  /** @param {PackedScene} packed @param {string | null} unit */
  constructor(packed, unit) {
    this.packed = packed;
    this.unit = unit;
    this.graph = graphOf(packed.topology);
    /** The views of the states from which the others differ. */
    this.bases = new Map(packed.views.filter((view) => view.intact).map((view) => [view.outage?.state, view]));
  }

  /** @param {PackedOutage} outage @returns {PackedIntact | null | undefined} */
  intact(outage) {
    return this.bases.get(outage.base)?.intact;
  }

  /** The demands without a route in `outage`, with those that no state serves. @param {PackedOutage} outage */
  cutOff(outage) {
    const always = [0, outage.base].flatMap((state) => this.bases.get(state)?.outage?.cut_off ?? []);
    return [...new Set([...always, ...outage.cut_off])];
  }

  /**
   * The view that holds the demands and paths of `view`.
   * @param {PackedView} view
   */
  source(view) {
    return view.like === null ? view : this.packed.views[view.like];
  }

  /** @param {PackedOutage} outage */
  loadsIn(outage) {
    const [loads, capacities] = [[...(this.intact(outage)?.loads ?? [])], [...(this.intact(outage)?.capacities ?? [])]];
    for (const [id, load] of outage.loads) loads[id] = load;
    for (const [id, share] of outage.kept) capacities[id] *= share;
    for (const id of outage.down) loads[id] = 0;
    return { loads, capacities, full: loads.map((load, id) => utilization(load, capacities[id])) };
  }

  /** @param {PackedView} view */
  fullness(view) {
    return view.outage ? this.loadsIn(view.outage).full : view.full;
  }

  /** @param {PackedView} view @param {number[]} alsoDown @returns {Paint} */
  paint(view, alsoDown) {
    const down = new Set([...(view.outage?.down ?? []), ...alsoDown]);
    const unheld = new Set(view.outage ? this.intact(view.outage)?.unheld : []);
    /** @type {(id: number) => string} */
    const own = (id) => (down.has(id) ? "cut" : unheld.has(id) ? "absent" : (view.classes[id] ?? ""));
    if (view.limit !== null) {
      const paint = paintLoads(this.fullness(view), view.limit, own);
      if (view.is_of_limits)
        paint.legend = paint.legend.map(([kind, words]) => [kind, kind === "over" ? "above its limit" : words]);
      if (unheld.size > 0) paint.legend.push(["absent", "not held by this limit"]);
      return { ...paint, tip: (id) => (unheld.has(id) ? "not held by this limit" : paint.tip(id)) };
    }
    const classes = view.classes.map((_, id) => own(id));
    /** @type {Legend} */
    const legend = classes.includes("cut") ? [...view.legend, ["cut", "down"]] : view.legend;
    const labels = new Map(view.labels);
    return { classes, labels: view.labels, legend, tip: (id) => labels.get(id) ?? "" };
  }

  /** @param {number | undefined} position @returns {Route} */
  #route(position) {
    const [{ hops, routes }, route] = [this.packed, /** @type {Route} */ ([])];
    const packed = routes[position ?? -1] ?? [];
    for (let at = 0; at < packed.length; at += 2) {
      const path = [];
      for (let hop = packed[at + 1]; hop > 0; hop = hops[2 * hop - 1]) path.push(hops[2 * hop - 2]);
      route.push([packed[at] / 1e6, path]);
    }
    return route;
  }

  /**
   * Gives each demand's route in `view` during `outage`, or `null` if the page does not hold it.
   * @param {PackedView} view
   * @param {PackedOutage | null} outage
   * @returns {(demand: number) => Route | null}
   */
  routing(view, outage) {
    const source = this.source(view);
    if (!outage) return (demand) => this.#route(source.routes[demand]);
    const moved = new Map();
    for (const routes of [source.detours[outage.state]?.routes ?? [], outage.routes]) {
      for (let at = 0; at < routes.length; at += 2) moved.set(routes[at], routes[at + 1]);
    }
    const cutOff = new Set(outage.cut_off);
    return (demand) => {
      if (cutOff.has(demand)) return [];
      if (moved.has(demand)) return this.#route(moved.get(demand));
      if (source.routes.length === 0) return null;
      const usual = this.#route(source.routes[demand]);
      if (outage.is_complete) return usual;
      const crossed = sharesOn(this.graph, usual);
      return this.intact(outage)?.is_local && !outage.down.some((id) => crossed.has(id)) ? usual : null;
    };
  }

  /**
   * The state in which `view` lists the demands of `resource`, unless that is the intact one.
   * @param {PackedView} view
   * @param {number} resource
   * @returns {PackedOutage | null}
   */
  outageOf(view, resource) {
    const { detours, worst_states } = this.source(view);
    return view.outage ?? detours[worst_states[resource]] ?? null;
  }

  /**
   * The demands on `resource`. Where the page lacks the matrix that fills it, they are at their values.
   * @param {PackedView} view
   * @param {number} resource
   * @returns {(PackedFill & {isAtValues?: boolean}) | undefined}
   */
  fill(view, resource) {
    const [source, outage] = [this.source(view), view.outage];
    if (!outage || source.worst_states[resource] === outage.state) return source.fills[resource];
    const intact = this.intact(outage);
    if (outage.fills[resource] || !outage.is_complete || !intact) return outage.fills[resource];
    const routeOf = this.routing(view, outage);
    /** @type {PackedFill["demands"]} */
    const demands = [];
    intact.values.forEach((value, demand) => {
      const share = sharesOn(this.graph, routeOf(demand) ?? []).get(resource);
      if (share && value > 0) demands.push([demand, value, share * value]);
    });
    demands.sort((a, b) => b[2] - a[2]);
    return { count: demands.length, demands: demands.slice(0, LISTED_DEMANDS), isAtValues: !intact.is_certain };
  }
}
