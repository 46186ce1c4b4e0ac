// Building the page. Names from files only ever become text nodes.

/** It is taken from the map, so that a report holds nothing that looks like an address. */
const SVG = document.getElementById("map")?.namespaceURI ?? null;

const FOCUSABLE = "button:enabled, input:enabled, select:enabled, textarea, summary, [tabindex='0']";

/** @type {(id: string) => HTMLElement} */
export const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/** @type {(children: Child[]) => (Node | string)[]} */
const present = (children) => children.flatMap((child) => (child ? [child] : []));

/**
 * A name with a hyphen is an attribute, and any other a property.
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, unknown>} properties
 * @param {Child[]} children
 */
export function element(tag, properties = {}, ...children) {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(properties)) {
    if (name.includes("-") || name === "role" || name === "list") made.setAttribute(name, String(value));
    else Reflect.set(made, name, value);
  }
  made.append(...present(children));
  return made;
}

/** @type {(tag: string, attributes?: Record<string, string | number>, ...children: Child[]) => SVGElement} */
export function shape(tag, attributes = {}, ...children) {
  const made = /** @type {SVGElement} */ (document.createElementNS(SVG, tag));
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, String(value));
  made.append(...present(children));
  return made;
}

/** @type {(label: string, onclick: () => unknown, properties?: Record<string, unknown>) => HTMLButtonElement} */
export function button(label, onclick, properties = {}) {
  return element("button", { type: "button", onclick: () => void onclick(), ...properties }, label);
}

/** @type {(className: string, ...children: Child[]) => HTMLElement} */
export const paragraph = (className, ...children) => element("p", { className }, ...children);

/** @type {(...children: Child[]) => HTMLElement} */
export const bar = (...children) => element("div", { className: "bar" }, ...children);

/**
 * Replaces the children of `parent`. If the focus was among them, it goes to the control that takes that one's place.
 * @type {(parent: Element, ...children: Child[]) => void}
 */
export function refill(parent, ...children) {
  const controls = () => /** @type {HTMLElement[]} */ ([...parent.querySelectorAll(FOCUSABLE)]);
  /** @type {(control: Element) => string} */
  const identity = (control) => control.id || control.ariaLabel || control.textContent || "";
  const focused = document.activeElement;
  const position = focused && parent.contains(focused) ? controls().findIndex((own) => own === focused) : -1;
  parent.replaceChildren(...present(children));
  if (!focused || position < 0) return;
  const now = controls();
  const twin = now.find((control) => identity(control) === identity(focused));
  (twin ?? now[Math.min(position, now.length - 1)])?.focus({ preventScroll: true });
}

/** @type {(name: string, content: Blob) => void} */
export function saveAs(name, content) {
  const href = URL.createObjectURL(content);
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
