// Forms whose refusals stand beside the field at fault, and tabs.

import { bar, button, element, paragraph, refill } from "../view/dom.js";
import { asRefusal, Refusal } from "./api.js";

let fieldCount = 0;

/** @type {(field: Field) => HTMLInputElement | HTMLSelectElement | HTMLTextAreaElement} */
function control({ name, value, hint, list, options, type, checked }) {
  const text = String(value ?? "");
  if (options)
    return element("select", { name }, ...options.map(([own, words]) => new Option(words, own, false, own === text)));
  if (type === "checkbox") return element("input", { name, type, checked });
  if (type === "lines") return element("textarea", { name, value: text, placeholder: hint ?? "", rows: 2 });
  return element("input", {
    name,
    defaultValue: text,
    placeholder: hint ?? "",
    autocomplete: "off",
    ...(list && { list }),
  });
}

/**
 * `submit` gets what was typed, by the fields' names. A box that is not ticked is left out.
 * @type {(action: string, fields: Field[], submit: (typed: Record<string, string>) => Promise<unknown>) => HTMLFormElement}
 */
export function form(action, fields, submit) {
  const rows = fields.map((field) => {
    const [input, id] = [control(field), `field-${++fieldCount}`];
    const error = element("p", { className: "error", id, role: "alert" });
    input.setAttribute("aria-describedby", id);
    input.ariaLabel = field.label;
    const parts = field.type === "checkbox" ? [input, field.label] : [element("span", {}, field.label), input];
    const label = element("label", { className: field.type === "checkbox" ? "check" : "" }, ...parts);
    return {
      name: field.name,
      input,
      error,
      row: element("div", { className: `field ${field.type ?? ""}` }, label, error),
    };
  });
  const general = element("p", { className: "error", role: "alert" });
  const send = element("button", { type: "submit" }, action);
  const made = element(
    "form",
    { "aria-label": action },
    ...rows.map(({ row }) => row),
    element("div", { className: "send" }, send),
    general,
  );
  let isSending = false;
  made.addEventListener("submit", async (event) => {
    event.preventDefault();
    if (isSending) return;
    isSending = true;
    general.textContent = "";
    for (const { input, error } of rows) {
      input.ariaInvalid = null;
      error.textContent = "";
    }
    try {
      await submit(Object.fromEntries([...new FormData(made)].map(([name, value]) => [name, String(value).trim()])));
    } catch (error) {
      const { field, message } = asRefusal(error);
      const row = rows.find(({ name }) => name === field);
      (row?.error ?? general).textContent = message;
      row?.input.setAttribute("aria-invalid", "true");
      row?.input.focus();
    }
    isSending = false;
  });
  return made;
}

/**
 * The number that was typed in `field`, or `null` if nothing was.
 * @type {(typed: Record<string, string>, field: string) => number | null}
 */
export function typedNumber(typed, field) {
  if (!typed[field]) return null;
  const value = /^[-+]?[\d.]+(e[-+]?\d+)?$/i.test(typed[field]) ? Number(typed[field]) : Infinity;
  if (!Number.isFinite(value))
    throw new Refusal({ field, message: `it must be a number such as 1.5, but is "${typed[field]}"` });
  return value;
}

/** @type {(title: string, ...content: Child[]) => HTMLElement} */
export const fold = (title, ...content) => element("details", {}, element("summary", {}, title), ...content);

/** @type {(command: string) => HTMLElement} */
export function commandLine(command) {
  const copy = button("Copy", async () => {
    await navigator.clipboard.writeText(command);
    copy.textContent = "Copied";
  });
  return element("div", { className: "command" }, element("code", {}, command), copy);
}

/** @type {(texts: string[]) => HTMLElement} */
export function noteList(texts) {
  return texts.length
    ? element("ul", { className: "notes" }, ...texts.map((text) => element("li", {}, text)))
    : paragraph("quiet", "Nothing was assumed.");
}

/**
 * A part of the page that is made anew only when what it `depends` on changes, and so keeps what is being typed.
 * @type {(make: () => Child[], className?: string) => {element: HTMLElement, update: (...depends: unknown[]) => void}}
 */
export function part(make, className = "") {
  const own = element("div", { className });
  /** @type {unknown[] | null} */
  let last = null;
  return {
    element: own,
    update(...depends) {
      if (last?.length === depends.length && last.every((value, at) => value === depends[at])) return;
      last = depends;
      refill(own, ...make());
    },
  };
}

/** @type {(panels: Record<string, HTMLElement>, onSwitch: () => void) => {elements: HTMLElement[], current: string, show: (name: string) => void}} */
export function tabs(panels, onSwitch) {
  const buttons = Object.keys(panels).map((name) =>
    button(name, () => {
      own.show(name);
      onSwitch();
    }),
  );
  const strip = bar(...buttons);
  strip.classList.add("tabs");
  const own = {
    elements: [strip, ...Object.values(panels)],
    current: "",
    /** @param {string} name */
    show(name) {
      own.current = name;
      for (const tab of buttons) tab.ariaPressed = String(tab.textContent === name);
      for (const [title, panel] of Object.entries(panels)) panel.hidden = title !== name;
    },
  };
  own.show(Object.keys(panels)[0]);
  return own;
}
