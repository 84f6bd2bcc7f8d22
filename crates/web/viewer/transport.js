// The controls for moving through the run.

import { button, field, grouped, icon, make } from "./dom.js";
import { Plot } from "./plot.js";

/** @import { Driver } from "./driver.js" */
/** @import { Extent, View } from "./protocol.js" */

/**
 * @typedef {object} Actions
 * @property {(isBack: boolean) => void} resume Runs to a breakpoint.
 * @property {(name: string) => void} point
 * @property {(expression: string) => void} stepExpression
 */

const PLAY_MILLISECONDS = 700;

export class Transport {
  #driver;
  #plot;
  #number = make("input", { id: "number", inputmode: "numeric", autocomplete: "off" });
  #total = make("span", { id: "total" });
  #query = field("query", "(fact _) or a variable");
  #expression = field("expression", "step an expression");
  #play = button(icon("play"), "Play or pause (Space)", () => this.togglePlay());
  #stop = button("Stop", "Stop (Esc)", () => this.stop());
  /** What needs steps, and what needs a running stepper. */
  #needsSteps;
  #needsStepper;
  /** The extent that is shown, in brief. */
  #extent = "";
  /** @type {number | undefined} */
  #timer;

  /**
   * @param {Driver} driver
   * @param {Actions} actions
   */
  constructor(driver, actions) {
    this.#driver = driver;
    this.#plot = new Plot((position) => driver.go({ to: "position", position }));
    this.#stop.id = "stop";
    const moves = controlGroup(
      button(icon("first"), "First step (Home)", () => driver.go({ to: "position", position: 1 })),
      button(icon("back"), "Back (←)", () => driver.moveBy(-1)),
      this.#play,
      button(icon("forward"), "Forward (→)", () => driver.moveBy(1)),
      button(icon("last"), "End (End)", () => driver.go({ to: "end" })),
    );
    const skips = controlGroup(
      button("Over", "Until the next redex has a value (O)", () => driver.go({ to: "over" })),
      button("Out", "Until this call returns (U)", () => driver.go({ to: "out" })),
    );
    const search = controlGroup(
      this.#query,
      button(icon("up"), "Find previous (Shift+N)", () => this.find("previous")),
      button(icon("down"), "Find next (N)", () => this.find("next")),
      button("Origin", "Where the variable's value was made (W)", () => this.find("origin")),
    );
    search.id = "search";
    const places = controlGroup(
      button(icon("previousForm"), "Previous top-level form ([)", () =>
        driver.go({ to: "form", isBack: true }),
      ),
      button(icon("nextForm"), "Next top-level form (])", () =>
        driver.go({ to: "form", isBack: false }),
      ),
      button("Continue", "On to a breakpoint (C)", () => actions.resume(false)),
    );
    this.#needsSteps = places;
    this.#needsStepper = [skips, search, this.#expression];
    this.#query.id = "query";
    this.#query.setAttribute("aria-label", "Find a redex, or a change of a variable");
    this.#expression.id = "expression";
    this.#expression.setAttribute(
      "aria-label",
      "An expression to step with the program's definitions",
    );
    const label = make("label", { for: "number" }, "Step");
    const counter = make("div", { id: "counter" }, label, this.#number, this.#total, this.#stop);
    const controls = make(
      "div",
      { class: "controls" },
      moves,
      skips,
      places,
      counter,
      this.#expression,
      search,
    );
    this.element = make("footer", {}, this.#plot.element, controls);
    this.#listen(actions);
  }

  /** @param {Actions} actions */
  #listen({ point, stepExpression }) {
    this.#query.addEventListener("input", () => point(this.#query.value.trim()));
    this.#expression.addEventListener("keydown", (event) => {
      if (event.key !== "Enter") return;
      this.#expression.blur();
      stepExpression(this.#expression.value.trim());
    });
    this.#number.addEventListener("focus", () => this.#number.select());
    this.#number.addEventListener("keydown", (event) => {
      const step = Number(this.#number.value.replace(/[\s,_]/g, ""));
      if (event.key !== "Enter" || !Number.isSafeInteger(step) || step < 1) return;
      this.#number.blur();
      this.#driver.go({ to: "step", step });
    });
    this.#query.addEventListener("keydown", (event) => {
      if (event.key !== "Enter") return;
      this.#query.blur();
      this.find(event.shiftKey ? "previous" : "next");
    });
  }

  askForNumber() {
    this.#number.focus();
  }

  askForExpression() {
    this.#expression.focus();
    this.#expression.select();
  }

  askForQuery() {
    this.#query.focus();
    this.#query.select();
  }

  /** @param {"next" | "previous" | "origin"} to */
  find(to) {
    const text = this.#query.value.trim();
    if (text) this.#driver.go({ to, text });
    else this.askForQuery();
  }

  togglePlay() {
    this.#setPlaying(this.#timer === undefined);
  }

  stop() {
    this.#setPlaying(false);
    this.#driver.stop();
  }

  /** @param {boolean} isPlaying */
  #setPlaying(isPlaying) {
    clearInterval(this.#timer);
    const tick = () => (this.#driver.isAtLast() ? this.#setPlaying(false) : this.#driver.moveBy(1));
    this.#timer = isPlaying ? window.setInterval(tick, PLAY_MILLISECONDS) : undefined;
    this.#play.replaceChildren(icon(isPlaying ? "pause" : "play"));
    if (isPlaying) tick();
  }

  /**
   * @param {boolean} hasSteps
   * @param {boolean} isLive
   * @param {string} expression
   */
  offer(hasSteps, isLive, expression) {
    [this.#needsSteps.hidden, this.#expression.value, this.#extent] = [!hasSteps, expression, ""];
    for (const element of this.#needsStepper) element.hidden = !hasSteps || !isLive;
  }

  /** @param {Extent} extent */
  showExtent(extent) {
    if (this.#extent === (this.#extent = `${extent.positions} ${extent.isWhole}`)) return;
    this.#plot.showExtent(extent);
    this.#total.textContent = `of ${grouped(extent.steps)}${extent.isWhole ? "" : " so far"}`;
  }

  /**
   * @param {View} view
   * @param {number} position
   * @param {boolean} isSettled Whether no other move has been asked for since.
   */
  show(view, position, isSettled) {
    const name = view.isEnd ? "end" : grouped(view.step);
    if (document.activeElement !== this.#number) this.#number.value = name;
    this.#number.style.width = `${Math.max(4, name.length) + 2.5}ch`;
    if (isSettled) this.#plot.showPosition(position, name);
  }
}

/** @param {HTMLElement[]} controls */
function controlGroup(...controls) {
  return make("div", { class: "group" }, ...controls);
}
