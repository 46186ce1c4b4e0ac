// The line of each resource. A direction has the half that leaves its sender, and parallel links run side by side.

/** The pixels between parallel links, and those after which they have left their dot. */
const LANE = 10;
const SHOULDER = 12;

/**
 * Each resource's corners. One within a folded site has none.
 * @type {(graph: Graph, dots: Dot[], dotOf: number[], thickness: number) => (Point[] | undefined)[]}
 */
export function linesOf(graph, dots, dotOf, thickness) {
  /** @type {Map<number, Resource[]>} */
  const spans = new Map();
  for (const resource of graph.resources) {
    const [a, b] = [dotOf[resource.from], dotOf[resource.to]];
    const isSecondHalf = resource.back !== null && resource.back < resource.id;
    if (a === b || (isSecondHalf && graph.resources[resource.back ?? 0].back === resource.id)) continue;
    const key = Math.min(a, b) * dots.length + Math.max(a, b);
    const span = spans.get(key);
    if (span) span.push(resource);
    else spans.set(key, [resource]);
  }
  /** @type {(Point[] | undefined)[]} */
  const lines = Array.from(graph.resources, () => undefined);
  for (const span of spans.values()) {
    span.forEach(({ id, from, to, back }, lane) => {
      const side = dotOf[from] < dotOf[to] ? 1 : -1;
      const offset = side * thickness * LANE * (lane - (span.length - 1) / 2);
      const [start, first, middle, last, end] = laneOf(dots[dotOf[from]].at, dots[dotOf[to]].at, offset);
      if (back === null || graph.resources[back].back !== id) {
        lines[id] = [start, first, last, end];
        return;
      }
      lines[id] = [start, first, middle];
      lines[back] = [end, last, middle];
    });
  }
  return lines;
}

/** @type {(start: Point, end: Point, offset: number) => Point[]} */
function laneOf(start, end, offset) {
  const [dx, dy] = [end[0] - start[0], end[1] - start[1]];
  const length = Math.hypot(dx, dy) || 1;
  const shoulder = Math.min(0.25, SHOULDER / length);
  /** @type {(along: number) => Point} */
  const at = (along) => [
    start[0] + along * dx - (offset * dy) / length,
    start[1] + along * dy + (offset * dx) / length,
  ];
  return [start, at(shoulder), at(0.5), at(1 - shoulder), end];
}

/** @type {(line: Point[]) => Point} */
export const middleOf = ([, a, b]) => [(a[0] + b[0]) / 2, (a[1] + b[1]) / 2];

/** @type {(line: Point[]) => string} */
export const pathData = (line) =>
  `M${line.map(([x, y]) => `${Math.round(10 * x) / 10} ${Math.round(10 * y) / 10}`).join("L")}`;

/**
 * Whether the box around `line` meets the one from `low` to `high`.
 * @type {(line: Point[], low: Point, high: Point) => boolean}
 */
export function mayCross(line, low, high) {
  return [0, 1].every((axis) => line.some((at) => at[axis] >= low[axis]) && line.some((at) => at[axis] <= high[axis]));
}

/** @type {(point: Point, line: Point[]) => number} */
export function distanceTo([x, y], line) {
  let least = Infinity;
  for (let corner = 1; corner < line.length; corner++) {
    const [[ax, ay], [bx, by]] = [line[corner - 1], line[corner]];
    const [dx, dy] = [bx - ax, by - ay];
    const along = Math.min(1, Math.max(0, ((x - ax) * dx + (y - ay) * dy) / (dx * dx + dy * dy || 1)));
    least = Math.min(least, Math.hypot(x - ax - along * dx, y - ay - along * dy));
  }
  return least;
}
