// A network's parts by name, and its paths in words.

/** @type {(topology: Topology) => Graph} */
export function graphOf({ nodes, arcs, resources }) {
  return {
    nodes,
    arcs,
    resources: resources.map(([name, link, from, to, back, isShared], id) => ({
      id,
      name,
      link,
      from,
      to,
      back,
      isShared,
    })),
  };
}

/** @type {(graph: Graph, resource: number) => string} */
export function endsInWords({ nodes, resources }, resource) {
  const { from, to, isShared } = resources[resource];
  return `${nodes[from].name} ${isShared ? "↔" : "→"} ${nodes[to].name}`;
}

/**
 * The resources that leave or reach `node`.
 * @type {(graph: Graph, node: number) => Resource[]}
 */
export const resourcesAt = (graph, node) => graph.resources.filter(({ from, to }) => from === node || to === node);

/**
 * Where parallel links lead to a node, the one that the path takes is named.
 * @type {(graph: Graph, path: number[]) => string}
 */
export function pathInWords({ nodes, arcs, resources }, path) {
  if (path.length === 0) return "no link";
  const steps = path.map((arc) => {
    const [resource, from, to] = arcs[arc];
    const hasParallel = arcs.some((other, id) => id !== arc && other[1] === from && other[2] === to);
    return hasParallel ? `${nodes[to].name} (by ${resources[resource].name})` : nodes[to].name;
  });
  return [nodes[arcs[path[0]][1]].name, ...steps].join(" → ");
}

/**
 * The share of a demand that each resource on its `route` carries.
 * @type {(graph: Graph, route: Route) => Map<number, number>}
 */
export function sharesOn(graph, route) {
  const shares = new Map();
  for (const [share, path] of route) {
    for (const arc of path) {
      const [resource] = graph.arcs[arc];
      shares.set(resource, (shares.get(resource) ?? 0) + share);
    }
  }
  return shares;
}
