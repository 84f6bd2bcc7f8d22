// The environment diagram. It is asked for after the text of a step is shown, and only if its pane
// is open.

import { Pane, afterPause, button, field, reveal } from "./dom.js";

/** @import { Errand } from "./driver.js" */
/** @import { Sketch } from "./protocol.js" */

/** The size of a diagram's type, in pixels, at a scale of 1. */
const TYPE = 13;
/** To fit its pane, a diagram shrinks until its type has this size, and then it scrolls. */
const LEAST_TYPE = { desk: 9.5, projector: 16 };
const ZOOM_STEP = 1.25;
/** A press that moves further than this many pixels pans, and is no click. */
const SLOP = 4;

export class DiagramPane extends Pane {
  #markup = "";
  /** The scale that the reader has chosen, if any. @type {number | undefined} */
  #zoom;
  #scale = 1;
  /** The largest size of late. It is kept for a while, so that the scale is steady. */
  #room = { width: 0, height: 0 };
  #space = { width: 0, height: 0 };
  /** @type {Record<"opened" | "closed", string[]>} */
  #toggled = { opened: [], closed: [] };
  #names = field("show", "only these names");
  #fit = button("Fit", "Fit the diagram to its pane", () => this.#setZoom(undefined));
  /** The request that the picture answers, as JSON. */
  #drawn = "";
  #isLive;
  #ask;

  /**
   * @param {boolean} isLive If not, what is drawn cannot be changed.
   * @param {() => void} ask Says that there may be something to request.
   */
  constructor(isLive, ask) {
    super("diagram", "Environments");
    this.#isLive = isLive;
    this.#ask = ask;
    this.#names.setAttribute("aria-label", "Draw only what these names reach");
    this.#names.addEventListener("input", afterPause(ask));
    this.#names.hidden = !isLive;
    this.tools.append(
      this.#names,
      button("−", "Zoom out", () => this.#setZoom(this.#scale / ZOOM_STEP)),
      button("+", "Zoom in", () => this.#setZoom(this.#scale * ZOOM_STEP)),
      this.#fit,
    );
    this.#fit.setAttribute("aria-pressed", "true");
    new ResizeObserver(() => this.measure()).observe(this.element);
    this.#listen();
  }

  #listen() {
    const { body } = this;
    let dragged = 0;
    body.addEventListener("pointerdown", () => (dragged = 0));
    body.addEventListener("pointermove", ({ buttons, pointerType, movementX, movementY }) => {
      if (buttons !== 1 || pointerType === "touch") return;
      dragged += Math.hypot(movementX, movementY);
      body.scrollBy(-movementX, -movementY);
    });
    body.addEventListener("click", (event) => dragged <= SLOP && this.#toggle(event));
    body.addEventListener("keydown", (event) => event.key === "Enter" && this.#toggle(event));
    // A pinch on a touch pad comes as a wheel with Ctrl.
    const zoom = (/** @type {WheelEvent} */ event) => {
      if (!event.ctrlKey) return;
      event.preventDefault();
      this.#setZoom(this.#scale * ZOOM_STEP ** -Math.max(-1, Math.min(1, event.deltaY / 50)));
    };
    body.addEventListener("wheel", zoom, { passive: false });
  }

  measure() {
    const tallest = parseFloat(getComputedStyle(this.body).maxHeight);
    this.#space = { width: this.body.offsetWidth, height: tallest || this.body.offsetHeight };
    this.#resize();
    reveal(this.body, this.body.querySelector(".current"));
    this.#ask();
  }

  get #leastScale() {
    return LEAST_TYPE[document.documentElement.matches(".projector") ? "projector" : "desk"] / TYPE;
  }

  /** Forgets the picture, since the run has changed. */
  reset() {
    [this.#drawn, this.#room] = ["", { width: 0, height: 0 }];
  }

  /**
   * @param {number} position
   * @returns {Errand | undefined}
   */
  errand(position) {
    const [width, height] = [this.#space.width, this.#space.height].map((it) =>
      Math.floor(it / this.#leastScale),
    );
    const sketch = { position, width, height, ...this.#toggled, show: this.#names.value };
    if (!this.isOpen || width === 0 || JSON.stringify(sketch) === this.#drawn) return undefined;
    return {
      request: { kind: "draw", sketch },
      take: (reply) => this.#take(sketch, reply.kind === "drawn" ? reply.diagram : ""),
    };
  }

  /**
   * @param {Sketch} sketch
   * @param {string} diagram
   */
  #take(sketch, diagram) {
    this.#drawn = JSON.stringify(sketch);
    if (diagram === this.#markup) return;
    this.#markup = diagram;
    // Substep has escaped all of the program's text in it.
    const picture =
      diagram && new DOMParser().parseFromString(diagram, "image/svg+xml").documentElement;
    const [{ scrollLeft, scrollTop }, focused] = [
      this.body,
      keyOf(this.body.querySelector(":focus")),
    ];
    this.body.replaceChildren(picture);
    this.#resize();
    this.body.scrollTo(scrollLeft, scrollTop);
    if (picture && this.#isLive) this.#makeBoxesOperable(picture, focused);
    if (this.#zoom === undefined && !focused)
      reveal(this.body, this.body.querySelector(".current"));
  }

  /**
   * @param {Element} picture
   * @param {string | undefined} focused The key of the box that had the focus.
   */
  #makeBoxesOperable(picture, focused) {
    picture.setAttribute("role", "group");
    for (const box of picture.querySelectorAll("[data-open], [data-close]")) {
      // A box may hold others, so it is its outline that is the control.
      const control = /** @type {SVGElement} */ (box.querySelector("rect, circle, text") ?? box);
      control.setAttribute("role", "button");
      control.setAttribute("tabindex", "0");
      control.setAttribute("aria-expanded", String(box.hasAttribute("data-close")));
      control.setAttribute(
        "aria-label",
        box.textContent?.replace(/\s+/g, " ").trim() || (keyOf(box) ?? ""),
      );
      if (keyOf(box) === focused) control.focus({ preventScroll: true });
    }
  }

  /** @param {Event} event */
  #toggle({ target }) {
    const box = target instanceof Element ? target.closest("[data-open], [data-close]") : null;
    const key = keyOf(box);
    if (!box || !key) return;
    if (!this.#isLive) return void (this.note.textContent = "This file holds only what is drawn");
    const others = (/** @type {string[]} */ keys) => keys.filter((other) => other !== key);
    const [opened, closed] = [others(this.#toggled.opened), others(this.#toggled.closed)];
    (box.hasAttribute("data-open") ? opened : closed).push(key);
    this.#toggled = { opened, closed };
    this.#ask();
  }

  /** @param {number | undefined} zoom */
  #setZoom(zoom) {
    const { body } = this;
    const [before, x, y] = [this.#scale, body.clientWidth / 2, body.clientHeight / 2];
    const middle = { x: body.scrollLeft + x, y: body.scrollTop + y };
    this.#zoom = zoom && Math.max(0.2, Math.min(5, zoom));
    this.#fit.setAttribute("aria-pressed", String(zoom === undefined));
    this.#resize();
    body.scrollTo((middle.x * this.#scale) / before - x, (middle.y * this.#scale) / before - y);
  }

  #resize() {
    const picture = this.body.querySelector("svg");
    if (!picture) return;
    const { width, height } = picture.viewBox.baseVal;
    const steady = (/** @type {number} */ size, /** @type {number} */ before) =>
      size < before && size > before * 0.6 ? before : size;
    const room = {
      width: steady(width, this.#room.width),
      height: steady(height, this.#room.height),
    };
    const natural = parseFloat(getComputedStyle(this.body).fontSize) / 15;
    const fitting = Math.min(
      natural,
      this.#space.width / room.width,
      this.#space.height / room.height,
    );
    [this.#room, this.#scale] = [room, this.#zoom ?? Math.max(this.#leastScale, fitting)];
    picture.setAttribute("width", String(width * this.#scale));
    picture.setAttribute("height", String(height * this.#scale));
  }
}

/** @param {Element | null} element */
function keyOf(element) {
  const box = element?.closest("[data-open], [data-close]");
  return box?.getAttribute("data-open") ?? box?.getAttribute("data-close") ?? undefined;
}
