// Which panes are open, and where they go.

import { make, menu } from "./dom.js";
import { split, tidySplit } from "./split.js";

/** @import { Pane } from "./dom.js" */

/**
 * A pane or a split, with its share of the room. Rows and columns take turns, from a row.
 * @typedef {[weight: number, ...parts: (string | Plan)[]]} Plan
 */

/** For each mode, where the panes go and which are open at first. Each remembers its own. */
// prettier-ignore
const MODES = /** @type {Record<string, {plan: Plan, open: string[]}>} */ ({
  desk: {
    plan: [1,
      [29, [78, "source"], [22, [1, "pending"], [1, "output"]]],
      [71, [46, [60, "step"], [40, "trace"]], [54, [65, "diagram"], [35, "calls"]]]],
    open: ["source", "output", "step", "trace", "diagram", "pending"],
  },
  tablet: {
    plan: [1, [1,
      [46, [38, "source"], [62, "step"]],
      [37, [60, "diagram"], [40, "calls"]],
      [18, [2, "trace"], [1, "pending"], [1, "output"]]]],
    open: ["source", "output", "step", "trace", "diagram", "pending"],
  },
  projector: {
    plan: [1,
      [30, "source"],
      [52, [86, "step"], [50, "trace"], [14, [1, "pending"], [1, "output"]]],
      [48, [1, "diagram"], [1, "calls"]]],
    open: ["step", "diagram", "output"],
  },
});
const TABLET = "(700px <= width < 1100px) and (orientation: portrait)";

export class Panes {
  element = make("main");
  /** @type {Map<Pane, HTMLInputElement>} */
  #boxes = new Map();
  /** The panes that have nothing to show in this view. @type {string[]} */
  #absent = [];
  #mode = "";
  #panes;

  /**
   * @param {Record<string, Pane>} panes
   * @param {() => void} changed
   */
  constructor(panes, changed) {
    this.#panes = panes;
    const rows = Object.values(panes).map((pane) => {
      const box = make("input", { type: "checkbox", name: `${pane.element.id}-pane` });
      const set = (/** @type {boolean} */ isOpen) => {
        this.setOpen(pane.element.id, isOpen);
        changed();
      };
      box.addEventListener("change", () => set(box.checked));
      pane.closer.addEventListener("click", () => set(false));
      this.#boxes.set(pane, box);
      return make("label", {}, make("span", {}, pane.title.textContent ?? ""), box);
    });
    this.menu = menu(make("summary", {}, "Panes"), ...rows);
    matchMedia(TABLET).addEventListener("change", () => this.arrange());
    this.arrange();
  }

  /**
   * @param {string} name
   * @param {boolean} isOpen
   */
  setOpen(name, isOpen) {
    const mode = MODES[this.#mode];
    mode.open = [...mode.open.filter((other) => other !== name), ...(isOpen ? [name] : [])];
    this.arrange();
  }

  arrange(absent = this.#absent) {
    const isProjected = document.documentElement.matches(".projector");
    const mode = isProjected ? "projector" : matchMedia(TABLET).matches ? "tablet" : "desk";
    if (mode !== this.#mode) this.element.replaceChildren(this.#build(MODES[mode].plan, true)[0]);
    [this.#absent, this.#mode] = [absent, mode];
    for (const [{ element }, box] of this.#boxes) {
      box.checked = MODES[mode].open.includes(element.id);
      element.hidden = !box.checked || absent.includes(element.id);
    }
    tidySplit(/** @type {HTMLElement} */ (this.element.firstElementChild));
  }

  /**
   * @param {Plan} plan
   * @param {boolean} isRow
   * @returns {[HTMLElement, number]}
   */
  #build([weight, ...parts], isRow) {
    if (typeof parts[0] === "string") return [this.#panes[parts[0]].element, weight];
    const built = /** @type {Plan[]} */ (parts).map((part) => this.#build(part, !isRow));
    return [split(isRow ? "row" : "column", ...built), weight];
  }
}
