// Where each router is drawn: at its own point, in a ring around its site, or folded into the site's dot.

/** Sites open once most are so many pixels from their nearest neighbour. */
const ROOM_TO_OPEN = 110;

/** @param {Geography} geography */
export function placesOf({ points, sites }) {
  /** @type {Map<number, number>} */
  const siteOf = new Map(sites.flatMap(({ nodes }, site) => nodes.map((node) => [node, site])));
  /** @type {(nodes: number[], axis: number) => number} */
  const mean = (nodes, axis) => nodes.reduce((sum, node) => sum + points[node][axis], 0) / nodes.length;
  /** @type {Point[]} */
  const centres = sites.map(({ nodes }) => [mean(nodes, 0), mean(nodes, 1)]);
  const alone = [...points.keys()].filter((node) => !siteOf.has(node));
  const spacing = medianSpacing(centres, [...centres, ...alone.map((node) => points[node])]);

  return {
    siteOf,

    /** @type {(scale: number) => boolean} */
    hasRoom: (scale) => spacing * scale >= ROOM_TO_OPEN,

    /** @type {(node: number) => Point | undefined} */
    pointOf: (node) => centres[siteOf.get(node) ?? -1] ?? points[node],

    /** @type {(graph: Graph, project: (point: Point) => Point, isFolded: (site: number) => boolean) => Dot[]} */
    dots(graph, project, isFolded) {
      /** @type {(node: number, at: Point, site: number | null) => Dot} */
      const single = (node, at, site) => ({ at, name: graph.nodes[node].name, nodes: [node], site, isFolded: false });
      const dots = alone.map((node) => single(node, project(points[node]), null));
      sites.forEach(({ name, nodes }, site) => {
        const at = project(centres[site]);
        if (isFolded(site)) dots.push({ at, name, nodes, site, isFolded: true });
        else nodes.forEach((node, turn) => dots.push(single(node, onRing(at, turn, nodes.length), site)));
      });
      return dots;
    },
  };
}

/** @type {(centre: Point, turn: number, count: number) => Point} */
function onRing([x, y], turn, count) {
  const radius = 12 + 3.5 * count;
  const angle = 2 * Math.PI * (turn / count - 0.375);
  return [x + radius * Math.cos(angle), y + radius * Math.sin(angle)];
}

/** @type {(some: Point[], all: Point[]) => number} */
function medianSpacing(some, all) {
  const nearest = some.map((point) => {
    let least = Infinity;
    for (const other of all) {
      if (other !== point) least = Math.min(least, (point[0] - other[0]) ** 2 + (point[1] - other[1]) ** 2);
    }
    return Math.sqrt(least);
  });
  return nearest.sort((a, b) => a - b)[nearest.length >> 1] ?? Infinity;
}
