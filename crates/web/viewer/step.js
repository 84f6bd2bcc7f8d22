// One step: the state before it, the rule, and the state after it. Or else the registers.

import { codeBlock, columnsOf } from "./code.js";
import { Pane, Recycler, button, grouped, make, reveal, setChildren } from "./dom.js";

/** @import { Problem, State, View } from "./protocol.js" */

export class StepPane extends Pane {
  /** How the steps are to be laid out. */
  layout = { width: 60, unfolds: false };
  #fold = button("Fold", "Fold again (F)", () => this.toggleFolding());
  #where = make("h3", {}, "Where");
  #definitions = make("div", { class: "definitions", tabindex: "0" });
  #recycler = new Recycler();
  #refresh;

  /** @param {() => void} refresh Asks for the same step again. */
  constructor(refresh) {
    super("step", "Substitution");
    this.#refresh = refresh;
    this.#fold.hidden = true;
    this.tools.append(this.#fold);
    this.body.addEventListener("click", ({ target }) => {
      if (target instanceof Element && target.matches(".fold")) this.toggleFolding();
    });
    new ResizeObserver(() => {
      if (this.layout.width !== this.measure()) refresh();
    }).observe(this.element);
  }

  measure() {
    const room = make("div");
    const sample = this.body.appendChild(make("div", { class: "state" }, room));
    this.layout.width = columnsOf(room);
    sample.remove();
    return this.layout.width;
  }

  toggleFolding() {
    this.#fold.hidden = !(this.layout.unfolds = !this.layout.unfolds);
    this.#refresh();
  }

  /** @param {View} view */
  show(view) {
    const whole = (/** @type {State | null} */ it) => (this.layout.unfolds && it?.whole) || it;
    const states = { before: whole(view.before), after: whole(view.after) };
    this.title.textContent = view.registers ? "Register machine" : "Substitution";
    const shown = { ...view, ...states };
    const parts = view.registers ? registerParts(view) : substitutionParts(shown);
    const definitions = this.#recycler.take(definitionBlocks(shown));
    setChildren(this.#definitions, [this.#where, ...definitions]);
    if (definitions.length > 0) parts.push(this.#definitions);
    setChildren(
      this.body,
      parts.filter((part) => part !== null),
    );
    for (const state of this.body.querySelectorAll(".state > .code")) {
      reveal(state, state.querySelector(".redex, .result") ?? state.querySelector(".place"));
    }
  }
}

/**
 * Makes each `…` something to click.
 * @param {HTMLElement} block
 */
function markFolds(block) {
  const walker = document.createTreeWalker(block, NodeFilter.SHOW_TEXT);
  const texts = [];
  while (walker.nextNode()) texts.push(/** @type {Text} */ (walker.currentNode));
  for (const text of texts.filter(({ data }) => /[…□]/.test(data))) {
    const fold = (/** @type {string} */ mark) =>
      make("span", { class: "fold", title: "Open (F)" }, mark);
    text.replaceWith(...text.data.split(/([…□])/).map((it, index) => (index % 2 ? fold(it) : it)));
  }
  return block;
}

/** @param {View} view */
function followsOn({ before, step, isEnd }) {
  return before?.step === step - (isEnd ? 0 : 1);
}

/**
 * A form's first step does not come from the last form's value.
 * @param {View} view
 */
function shownBefore(view) {
  return followsOn(view) && view.rule === "start" ? null : view.before;
}

/** @param {View} view */
function substitutionParts(view) {
  const [before, after, nextTitle] = [
    shownBefore(view),
    view.after,
    view.isEnd ? "Last" : "Before",
  ];
  return [
    before &&
      stateBlock("before", followsOn(view) ? nextTitle : `Step ${grouped(before.step)}`, before),
    ruleLine(view),
    after && stateBlock("after", before ? "After" : "Now", after),
    view.error && problemBlock(view.error),
  ];
}

/**
 * @param {"before" | "after"} side
 * @param {string} title
 * @param {State} state
 */
function stateBlock(side, title, { expression: { text, redex, result }, remark }) {
  const code = codeBlock(text, side === "before" ? { redex } : { result, place: redex });
  code.tabIndex = 0;
  const block = make("div", { class: `state ${side}` }, make("h3", {}, title), markFolds(code));
  if (remark) block.append(make("p", { class: "remark" }, remark));
  return block;
}

/** @param {View} view */
function ruleLine({ rule, sentence, registers, isEnd }) {
  const meaning = make(registers && !isEnd ? "code" : "span", {}, sentence);
  return make("p", { class: "rule" }, make("b", {}, rule), meaning);
}

/**
 * What either state uses. Variables come before procedures, which are in the source too.
 * @param {View} view
 * @returns {[string, () => HTMLElement][]}
 */
function definitionBlocks(view) {
  const { after } = view;
  if (!after) return [];
  // Unless the step is the next, only the texts can tell what has changed in between.
  const [isNextStep, before] = [followsOn(view), shownBefore(view)];
  const earlier = new Map(before?.definitions.map(({ name, text }) => [name, text]));
  const shown = after.definitions.map(({ name, text, changed }) => {
    const differs = earlier.has(name) && earlier.get(name) !== text;
    return { text, isChanged: changed === true || (differs && !isNextStep) };
  });
  for (const { name } of after.definitions) earlier.delete(name);
  for (const text of earlier.values()) shown.push({ text: `${text} ; before`, isChanged: false });
  const isProcedure = (/** @type {string} */ text) => text.startsWith("(define (");
  shown.sort((a, b) => Number(isProcedure(a.text)) - Number(isProcedure(b.text)));
  return shown.map(({ text, isChanged }) => [
    `${isChanged} ${text}`,
    () => {
      const block = codeBlock(text, { result: isChanged ? [0, text.length] : null });
      block.classList.toggle("procedure", isProcedure(text));
      return markFolds(block);
    },
  ]);
}

/** @param {View} view */
function registerParts(view) {
  const rows = (view.registers ?? []).map(({ name, content, isWritten }) => {
    const result = isWritten && !view.isEnd;
    const code = codeBlock(content, { result: result ? [0, content.length] : null });
    return make("tr", {}, make("th", { scope: "row" }, name), make("td", {}, code));
  });
  const table = make("table", { class: "registers" }, ...rows);
  return [ruleLine(view), view.error && problemBlock(view.error), table];
}

/** @param {Problem} problem */
export function problemBlock({ message, hints, location }) {
  const headline = make("p", {}, make("b", {}, message));
  if (location) headline.append(" ", make("span", { class: "note" }, location));
  return make("div", { class: "problem" }, headline, ...hints.map((hint) => make("p", {}, hint)));
}
