// Changing the program. The editor is a transparent text area over the listing, so typing, undoing
// and input methods are the browser's own, and the page needs no bundler.

import { afterPause, button, make } from "./dom.js";
import { indentAt } from "./scan.js";

/** @import { SourcePane } from "./source.js" */

export class Editor {
  /** Called when typing has paused. */
  onChange = () => {};
  #area = make("textarea", {
    id: "editor",
    class: "code",
    "aria-label": "Program",
    autocapitalize: "off",
    autocomplete: "off",
    spellcheck: "false",
    wrap: "off",
    hidden: "",
  });
  #switch = button("Edit", "Change the program (E)", () => this.toggle());
  #source;

  /** @param {SourcePane} source */
  constructor(source) {
    this.#source = source;
    source.sheet.append(this.#area);
    source.tools.append(this.#switch);
    this.#switch.setAttribute("aria-pressed", "false");
    const changed = afterPause(() => this.onChange());
    this.#area.addEventListener("input", () => {
      source.setText(this.text);
      source.markPartner(this.#area.selectionStart);
      changed();
    });
    for (const kind of ["keyup", "click"]) {
      this.#area.addEventListener(kind, () => source.markPartner(this.#area.selectionStart));
    }
    this.#area.addEventListener("keydown", (event) => this.#indent(event));
  }

  get text() {
    return this.#area.value;
  }

  set text(text) {
    if (text !== this.text) this.#area.value = text;
    this.#source.setText(this.text);
  }

  get isOpen() {
    return !this.#area.hidden;
  }

  /** @param {boolean} takesFocus */
  toggle(takesFocus = true) {
    this.#area.hidden = this.isOpen;
    this.#switch.setAttribute("aria-pressed", String(this.isOpen));
    this.#source.setText(this.text);
    if (takesFocus) this.#area.focus({ preventScroll: true });
  }

  /** @param {KeyboardEvent} event */
  #indent(event) {
    if (event.key !== "Enter" || event.isComposing) return;
    const indent = " ".repeat(indentAt(this.text, this.#area.selectionStart));
    // Nothing else inserts text in a way that can be undone.
    if (document.execCommand("insertText", false, `\n${indent}`)) event.preventDefault();
  }
}
