// The tree of calls of the current top-level form. A click goes to the step that makes a call.

import { Pane, make, reveal } from "./dom.js";

/** @import { Errand } from "./driver.js" */
/** @import { CallLine, View } from "./protocol.js" */

/** Where a tree is cut off, its form may end at any later step. */
const STEPS_BETWEEN_TRIES = 20;

export class CallsPane extends Pane {
  #list = make("div", { class: "code" });
  /** The tree is that of the steps after `start`, up to `end`. */
  #stretch = { start: 0, end: 0 };
  /** @type {CallLine[]} */
  #calls = [];
  #step = 1;
  /** The step for which a tree was last asked. */
  #asked = 0;
  #goTo;

  /** @param {(step: number) => void} goTo */
  constructor(goTo) {
    super("calls", "Calls");
    this.#goTo = goTo;
    this.body.append(this.#list);
  }

  /** Forgets the tree, since the run has changed. */
  reset() {
    [this.#stretch, this.#asked] = [{ start: 0, end: 0 }, 0];
  }

  /** @param {Pick<View, "step">} view */
  show({ step }) {
    this.#step = step;
    const line = this.#list.children[this.#calls.findLastIndex((call) => call.step <= step)];
    this.#list.querySelector("[aria-current]")?.removeAttribute("aria-current");
    line?.setAttribute("aria-current", "step");
    reveal(this.body, line ?? null);
  }

  /** @returns {Errand | undefined} */
  errand() {
    const [{ start, end }, step] = [this.#stretch, this.#step];
    if (!this.isOpen || step === this.#asked || (start < step && step <= end)) return undefined;
    /** @type {Errand["take"]} */
    const take = (reply) => {
      this.#asked = step;
      if (reply.kind !== "called") return;
      this.#calls = reply.calls;
      this.#stretch = { start: reply.start, end: reply.end ?? step + STEPS_BETWEEN_TRIES };
      this.note.textContent =
        reply.end === null ? "cut off" : reply.calls.length > 0 ? "" : "none in this form";
      const line = (/** @type {CallLine} */ { text, step }) => {
        const element = make("button", { type: "button" }, text);
        element.addEventListener("click", () => this.#goTo(step));
        return element;
      };
      this.#list.replaceChildren(...reply.calls.map(line));
      this.show({ step: this.#step });
    };
    return { request: { kind: "calls", position: step }, take };
  }
}
