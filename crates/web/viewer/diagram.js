// The environment diagram.

import { Pane, button, reveal } from "./dom.js";

/** @import { View } from "./protocol.js" */

/** The size of type, in pixels, for which a diagram is drawn. */
const DRAWN_FOR = 15;
/** A diagram shrinks to fit its pane, but scrolls rather than become unreadable. */
const LEAST_SCALE = 0.62;

export class DiagramPane extends Pane {
  #markup = "";
  #fits = true;
  /** The largest size of late. It is kept for a while, so that the scale is steady. */
  #room = { width: 0, height: 0 };

  constructor() {
    super("diagram", "Environments");
    const fit = button("Fit", "Shrink the diagram to fit", () => {
      fit.setAttribute("aria-pressed", String((this.#fits = !this.#fits)));
      this.#scale();
    });
    fit.setAttribute("aria-pressed", "true");
    this.head.append(fit);
    new ResizeObserver(() => this.#scale()).observe(this.element);
  }

  /** @param {View} view */
  show({ diagram, rule }) {
    if (rule === "start") this.#room = { width: 0, height: 0 };
    if (diagram === this.#markup) return;
    this.#markup = diagram;
    // Substep has escaped all of the program's text in it.
    const picture = diagram && new DOMParser().parseFromString(diagram, "image/svg+xml");
    const { scrollLeft, scrollTop } = this.body;
    this.body.replaceChildren(picture && picture.documentElement);
    this.#scale();
    this.body.scrollTo(scrollLeft, scrollTop);
    reveal(this.body, this.body.querySelector(".current"));
  }

  #scale() {
    const picture = this.body.querySelector("svg");
    if (!picture) return;
    const { width, height } = picture.viewBox.baseVal;
    const steady = (/** @type {number} */ size, /** @type {number} */ before) =>
      size < before && size > before * 0.6 ? before : size;
    this.#room = {
      width: steady(width, this.#room.width),
      height: steady(height, this.#room.height),
    };
    const style = getComputedStyle(this.body);
    const natural = parseFloat(style.fontSize) / DRAWN_FOR;
    const tallest =
      style.maxHeight === "none" ? this.body.clientHeight : parseFloat(style.maxHeight);
    const fitting = Math.min(
      (this.body.clientWidth - 1) / this.#room.width,
      (tallest - 1) / this.#room.height,
    );
    const scale = this.#fits ? Math.max(LEAST_SCALE, Math.min(natural, fitting)) : natural;
    picture.setAttribute("width", String(width * scale));
    picture.setAttribute("height", String(height * scale));
  }
}
