// Words on the map. Each takes the first free place beside its point, or is left out until a zoom makes room.

import { shape } from "./dom.js";

const GRID = 6;
const LETTER = 6.4;
const LINE_HEIGHT = 13;
const LONGEST_LABEL = 28;

/**
 * Room for labels on a map of this `size`.
 * @param {Point} size
 */
export function labelRoom(size) {
  /** @type {Set<number>} */
  const taken = new Set();

  /** @type {(left: number, top: number, width: number, height: number) => number[]} */
  function squares(left, top, width, height) {
    const covered = [];
    for (let column = Math.floor(left / GRID); column * GRID < left + width; column++) {
      for (let row = Math.floor(top / GRID); row * GRID < top + height; row++) covered.push(column * 4096 + row);
    }
    return covered;
  }

  /** @type {(text: string, kind: string, corners: (width: number) => Point[]) => SVGElement[]} */
  function place(text, kind, corners) {
    const words = text.length > LONGEST_LABEL ? `${text.slice(0, LONGEST_LABEL - 1)}…` : text;
    const width = (kind === "name" ? 1 : 1.1) * LETTER * words.length + 4;
    for (const [left, top] of corners(width)) {
      if (left < 0 || top < 0 || left + width > size[0] || top + LINE_HEIGHT > size[1]) continue;
      const covered = squares(left, top, width, LINE_HEIGHT);
      if (covered.some((square) => taken.has(square))) continue;
      for (const square of covered) taken.add(square);
      const label = shape("text", { class: kind, x: left + width / 2, y: top + LINE_HEIGHT - 2.5 }, words);
      if (kind === "name") return [label];
      return [
        shape("rect", { class: kind, x: left - 1, y: top - 1, width: width + 2, height: LINE_HEIGHT + 2, rx: 3 }),
        label,
      ];
    }
    return [];
  }

  return {
    /** @type {(at: Point) => void} */
    keepFree([x, y]) {
      for (const square of squares(x - 2, y - 2, 4, 4)) taken.add(square);
    },

    /** @type {(text: string, at: Point) => SVGElement[]} */
    name: (text, [x, y]) =>
      place(text, "name", (width) => [
        [x + 8, y - LINE_HEIGHT / 2],
        [x - 8 - width, y - LINE_HEIGHT / 2],
        [x - width / 2, y - 8 - LINE_HEIGHT],
        [x - width / 2, y + 8],
      ]),

    /** A short line leads from the link to its tag. @type {(text: string, kind: string, at: Point) => SVGElement[]} */
    tag(text, kind, [x, y]) {
      const drawn = place(text, `tag tag-${kind}`, (width) => [
        [x + 9, y - 7 - LINE_HEIGHT],
        [x - 9 - width, y + 7],
        [x + 9, y + 7],
        [x - 9 - width, y - 7 - LINE_HEIGHT],
      ]);
      if (drawn.length === 0) return [];
      const [dx, dy] = [Number(drawn[1].getAttribute("x")) - x, Number(drawn[1].getAttribute("y")) - y].map(Math.sign);
      return [shape("path", { class: "leader", d: `M${x} ${y}l${10 * dx} ${8 * dy}` }), ...drawn];
    },
  };
}
