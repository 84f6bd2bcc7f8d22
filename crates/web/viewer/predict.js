// Predict mode: what is reduced next is not marked, and the student picks it or types the next state.

import { codeBlock } from "./code.js";
import { button, caretAt, field, make } from "./dom.js";
import { listAround, listsOf } from "./scan.js";

/** @import { Errand } from "./driver.js" */
/** @import { Code, View } from "./protocol.js" */

export class Predictor {
  #guess = field("guess", "the next state, or click what is reduced next");
  #feedback = make("div", { id: "feedback", role: "status" });
  element = make("div", { id: "predict", hidden: "" });
  /** @type {Code | undefined} */
  #state;
  /** The guess that is yet to be judged. */
  #waiting = "";
  /** What to say once the step that was predicted is shown. */
  #praise = "";
  #moveBy;

  /**
   * @param {HTMLElement} body Where the state is shown.
   * @param {() => void} ask Says that there is something to request.
   * @param {(steps: number) => void} moveBy
   */
  constructor(body, ask, moveBy) {
    this.#moveBy = moveBy;
    const submit = () => {
      this.#waiting = this.#guess.value.trim();
      ask();
    };
    this.#guess.setAttribute("aria-label", "The next state, or what is reduced next");
    this.#guess.addEventListener("keydown", (event) => event.key === "Enter" && submit());
    const controls = make(
      "div",
      { class: "group" },
      this.#guess,
      button("Check", "Check (Enter)", submit),
    );
    this.element.append(controls, this.#feedback);
    body.addEventListener("click", (event) => this.#pick(event));
  }

  get isOn() {
    return !this.element.hidden;
  }

  focus() {
    this.#guess.focus();
  }

  /** @param {View} view */
  show({ after }) {
    this.#state = after?.expression;
    this.#feedback.replaceChildren(this.#praise);
    this.#praise = "";
  }

  /** @param {MouseEvent} event */
  #pick(event) {
    const block = event.target instanceof Element && event.target.closest(".after > .code");
    const offset = this.isOn && block ? caretAt(block, event) : undefined;
    if (offset === undefined || !this.#state?.redex || !block) return;
    const [{ text }, [start, end]] = [this.#state, this.#state.redex];
    if (block.textContent !== text) return;
    const list = listAround(listsOf(text), offset);
    const isRight = text[start] === "(" ? list?.[0] === start : start <= offset && offset <= end;
    if (isRight) return this.#succeed("Right: that is reduced next.", 1);
    const holdsIt = list && list[0] < start && end <= list[1];
    this.#feedback.replaceChildren(
      holdsIt
        ? "Not yet: a part of that comes first."
        : "No: that part is not what is reduced next.",
    );
  }

  /**
   * @param {string} message
   * @param {number} steps
   */
  #succeed(message, steps) {
    [this.#praise, this.#guess.value] = [message, ""];
    this.#moveBy(steps);
  }

  /**
   * @param {number} position
   * @returns {Errand | undefined}
   */
  errand(position) {
    const text = this.#waiting;
    this.#waiting = "";
    /** @type {Errand["take"]} */
    const take = (reply) => {
      if (reply.kind !== "judged") return;
      if (reply.steps > 0) return this.#succeed(reply.message, reply.steps);
      this.#feedback.replaceChildren(
        reply.part ? codeBlock(text, { wrong: reply.part }) : "",
        reply.message,
      );
    };
    return text ? { request: { kind: "guess", position, text }, take } : undefined;
  }
}
