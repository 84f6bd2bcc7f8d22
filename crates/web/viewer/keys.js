// The keyboard, and the list of keys.

import { button, make } from "./dom.js";

/**
 * The values of `KeyboardEvent.key`, how they are written, what they do, and the doing of it.
 * @typedef {[keys: string[], written: string, meaning: string, act: (key: string) => void]} Binding
 */

/**
 * Starts to listen, and gives a button that shows the list.
 * @param {Binding[]} bindings
 */
export function bindKeys(bindings) {
  const dialog = make("dialog", { "aria-label": "Keys" });
  /** @type {Binding[]} */
  const all = [...bindings, [["?"], "?", "This list", () => dialog.showModal()]];
  const rows = all.map(([, written, meaning]) =>
    make("tr", {}, make("th", {}, make("kbd", {}, written)), make("td", {}, meaning)),
  );
  const close = button("Close", "Close (Esc)", () => dialog.close());
  dialog.append(make("h2", {}, "Keys"), make("table", {}, ...rows), close);
  document.body.append(dialog);

  document.addEventListener("keydown", (event) => {
    const binding = all.find(([keys]) => keys.includes(event.key));
    if (!binding || dialog.open || isForTarget(event)) return;
    event.preventDefault();
    binding[3](event.key);
  });
  return button("?", "Keys (?)", () => dialog.showModal());
}

/**
 * Whether the key belongs to the browser or to the focused control. Escape leaves a text field.
 * @param {KeyboardEvent} event
 */
function isForTarget({ target, key, ctrlKey, metaKey, altKey, defaultPrevented }) {
  if (ctrlKey || metaKey || altKey || defaultPrevented) return true;
  if (!(target instanceof HTMLElement)) return false;
  const takesText =
    target.isContentEditable ||
    target.matches("select, textarea, input:not([type=range], [type=checkbox])");
  if (takesText && key === "Escape") target.blur();
  return takesText
    ? key !== "Escape"
    : key === " " && target.matches("button, summary, input[type=checkbox]");
}
