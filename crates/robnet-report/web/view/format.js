// Numbers as people read them, digit for digit as `src/text.rs` writes them.

/** A number within this share of its last digit below a tie is rounded up. */
const NUDGE = 1e-6;

const RATE_UNITS = ["bit/s", "kbit/s", "Mbit/s", "Gbit/s", "Tbit/s"];

/** @type {(value: number, decimals: number) => string} */
const fixed = (value, decimals) => (value + NUDGE / 10 ** decimals).toFixed(decimals);

/**
 * To six significant digits, or to its units if it has more.
 * @type {(value: number) => string}
 */
export function number(value) {
  const size = Math.abs(value);
  if (size === 0) return "0";
  if (size < 1e-5 || size >= 1e15) return value.toExponential(5).replace("+", "");
  const [whole, fraction = ""] = fixed(size, Math.max(0, 5 - Math.floor(Math.log10(size)))).split(".");
  const rest = `.${fraction}`.replace(/\.?0*$/, "");
  return (value < 0 ? "-" : "") + whole.replace(/\B(?=(\d{3})+$)/g, ",") + rest;
}

/** @type {(share: number) => string} */
export function percent(share) {
  const size = 100 * Math.abs(share);
  if (size < 5e-5) return "0%";
  if (size > 1e300) return "∞";
  return `${share < 0 ? "-" : ""}${fixed(size, size < 0.1 ? 4 : 1)}%`;
}

/**
 * A volume or a capacity, in the unit that suits its size.
 * @type {(value: number, unit?: string | null) => string}
 */
export function rate(value, unit) {
  if (!unit) return number(value);
  if (value === 0) return `0 ${unit}`;
  /** @type {(step: number) => number} */
  const converted = (step) => {
    const power = 3 * (RATE_UNITS.indexOf(unit) - step);
    return power >= 0 ? value * 10 ** power : value / 10 ** -power;
  };
  const reached = RATE_UNITS.findLastIndex((_, step) => step === 0 || Math.abs(converted(step)) >= 1 - 5e-7);
  return `${number(converted(reached))} ${RATE_UNITS[reached]}`;
}

/** @type {(count: number, noun: string) => string} */
export const counted = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;

/** @type {(name: string, unit?: string | null) => string} */
export const inUnit = (name, unit) => (unit ? `${name} (${unit})` : name);

/** @type {(cell: Cell, isShare?: boolean) => string} */
export function cellText(cell, isShare) {
  if (typeof cell !== "number") return cell ?? "";
  return isShare ? percent(cell) : number(cell);
}
