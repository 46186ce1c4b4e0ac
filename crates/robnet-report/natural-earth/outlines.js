// Prints outlines.txt from countries-50m.json of the npm package world-atlas 2.0.2:
//
//     node outlines.js countries-50m.json > outlines.txt
//
// A line is `L` for a coast or `B` for a border, and then longitudes and latitudes in hundredths of a degree, each as
// the step from the last, in the characters of an encoded polyline.

import { readFileSync } from "node:fs";

/** Points nearer than this to the line that replaces them are left out, in degrees. */
const TOLERANCE = 0.025;

const { arcs, objects, transform } = JSON.parse(readFileSync(process.argv[2], "utf8"));

function degrees(arc) {
  let [x, y] = [0, 0];
  return arc.map(([dx, dy]) =>
    [(x += dx), (y += dy)].map((at, axis) => at * transform.scale[axis] + transform.translate[axis]),
  );
}

/** Douglas and Peucker's method. */
function simplified(points) {
  const [[ax, ay], [bx, by]] = [points[0], points.at(-1)];
  const length = Math.hypot(bx - ax, by - ay);
  const distance = ([x, y]) =>
    length ? Math.abs((bx - ax) * (ay - y) - (ax - x) * (by - ay)) / length : Math.hypot(x - ax, y - ay);
  const far = points.reduce((best, point, index) => (distance(point) > distance(points[best]) ? index : best), 0);
  if (distance(points[far]) < TOLERANCE) return [points[0], points.at(-1)];
  return [...simplified(points.slice(0, far + 1)), ...simplified(points.slice(far)).slice(1)];
}

/** A line that crosses the antimeridian goes on beyond it. */
function unwrapped(points) {
  let last = points[0][0];
  return points.map(([x, y]) => [(last = x + 360 * Math.round((last - x) / 360)), y]);
}

function print(kind, points) {
  const last = [0, 0];
  let text = kind;
  for (const point of simplified(unwrapped(points))) {
    for (const axis of [0, 1]) {
      const step = Math.round(100 * point[axis]) - last[axis];
      last[axis] += step;
      let bits = step < 0 ? ~(step << 1) : step << 1;
      for (; bits >= 32; bits >>= 5) text += String.fromCharCode(63 + 32 + (bits & 31));
      text += String.fromCharCode(63 + bits);
    }
  }
  if (kind === "B" || text.length > 14) console.log(text);
}

const rings = ({ geometries }) =>
  geometries.flatMap((shape) => (shape.type === "Polygon" ? shape.arcs : shape.arcs.flat()));
for (const ring of rings(objects.land)) {
  const points = ring.flatMap((arc) => (arc < 0 ? degrees(arcs[~arc]).reverse() : degrees(arcs[arc])));
  if (points.some((point) => point[1] > -60)) print("L", points);
}
const seen = new Set();
for (const arc of rings(objects.countries).flat()) {
  const index = arc < 0 ? ~arc : arc;
  if (seen.has(index)) print("B", degrees(arcs[index]));
  seen.add(index);
}
