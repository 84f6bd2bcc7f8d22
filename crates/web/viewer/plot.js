// A slider over a plot of the stack's depth: a recursive process makes a hill, and an iterative
// one stays flat.

import { grouped, make, makeShape } from "./dom.js";

/** @import { Extent } from "./protocol.js" */

/** The plot has room for at least this depth, so that a loop's ripple is not drawn as hills. */
const LEAST_HEIGHT = 6;

export class Plot {
  #area = makeShape("path", {});
  #caption = make("span", { class: "note" });
  #slider = make("input", { type: "range", min: "1", max: "1", "aria-label": "Place in the run" });

  /** @param {(position: number) => void} choose */
  constructor(choose) {
    const attributes = { viewBox: "0 0 1000 100", preserveAspectRatio: "none" };
    const picture = makeShape("svg", { ...attributes, "aria-hidden": "true" }, this.#area);
    this.element = make("div", { id: "plot" }, picture, this.#caption, this.#slider);
    this.#slider.addEventListener("input", () => choose(this.#slider.valueAsNumber));
  }

  /** @param {Extent} extent */
  showExtent({ depths, stride, positions }) {
    const deepest = Math.max(0, ...depths);
    const x = (/** @type {number} */ column) =>
      Math.min(1000, Math.max(0, (1000 * (column * stride - 0.5)) / Math.max(1, positions - 1)));
    const y = (/** @type {number} */ depth) => 99 - (95 * depth) / Math.max(deepest, LEAST_HEIGHT);
    const edges = depths.map(
      (depth, column) => `V${y(depth).toFixed(1)}H${x(column + 1).toFixed(1)}`,
    );
    this.#area.setAttribute("d", `M0 99${edges.join("")}V99z`);
    this.#caption.textContent = `Stack depth, up to ${grouped(deepest)}`;
    this.#slider.max = String(Math.max(1, positions));
  }

  /**
   * @param {number} position
   * @param {string} name
   */
  showPosition(position, name) {
    this.#slider.value = String(position);
    this.#slider.setAttribute("aria-valuetext", name);
  }
}
