// What is typed above a column, as a test of its cells.

import { cellText } from "./format.js";

const AMOUNT = String.raw`([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)`;

/** @type {Record<string, (value: number, bound: number) => boolean>} */
const COMPARISONS = {
  ">": (value, bound) => value > bound,
  ">=": (value, bound) => value >= bound,
  "<": (value, bound) => value < bound,
  "<=": (value, bound) => value <= bound,
  "=": (value, bound) => value === bound,
};

/**
 * Text is searched for. Numbers take `>80`, `<=5` or `10..20`, and are compared as they are shown.
 * There is no test if `typed` is none of these.
 * @type {(typed: string, isNumeric: boolean, isShare: boolean) => ((cell: Cell) => boolean) | null}
 */
export function cellTest(typed, isNumeric, isShare) {
  const wanted = typed.trim().toLowerCase();
  if (!isNumeric) return (cell) => cellText(cell).toLowerCase().includes(wanted);
  /** @type {(text: string) => string} */
  const bare = (text) => text.replace(/[\s%]|,(?=\d{3})/g, "");
  /** @type {(cell: Cell) => number} */
  const shown = (cell) => (cell === Infinity ? cell : parseFloat(bare(cellText(cell, isShare))));
  const range = bare(wanted).match(`^${AMOUNT}\\.\\.${AMOUNT}$`);
  if (range) return (cell) => shown(cell) >= Number(range[1]) && shown(cell) <= Number(range[2]);
  const bound = bare(wanted).match(`^([<>]=?|=)?${AMOUNT}$`);
  return bound && ((cell) => COMPARISONS[bound[1] ?? "="](shown(cell), Number(bound[2])));
}
