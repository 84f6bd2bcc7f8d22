// The whole trace, as a list that scrolls. It holds a stretch of steps about the current one, and
// asks for more as the reader nears either end.

import { codeBlock, columnsOf } from "./code.js";
import { Pane, afterPause, button, field, grouped, make, menu, reveal } from "./dom.js";

/** @import { Errand } from "./driver.js" */
/** @import { Listing, Page, Row, View } from "./protocol.js" */

/** Past this many rows, those at the far end are dropped. */
const MOST_ROWS = 300;
/** More rows are asked for when the reader is within this many pixels of an end. */
const NEAR_END = 200;

export class TracePane extends Pane {
  #list = make("ol");
  #outline = make("input", { type: "checkbox", name: "outline" });
  #over = field("over", "names");
  #only = field("only", "names");
  #pattern = field("match", "(fact _)");
  #summary = make("summary", {}, "Filters");
  #further = button("Look further", "Look through the next million steps", () => {
    this.#isStalled = false;
    this.#ask();
  });
  /** The rows are all the steps after `start` and up to `end` that pass the filters. */
  #stretch = { start: 0, end: 0, isLast: false };
  /** Whether the last request found nothing, though the run goes on. */
  #isStalled = false;
  #step = 1;
  /** Whether the current step is yet to be brought into view. */
  #follows = true;
  #columns = 40;
  #ask;
  #goTo;

  /**
   * @param {() => void} ask Says that there may be something to request.
   * @param {(step: number) => void} goTo
   */
  constructor(ask, goTo) {
    super("trace", "Trace");
    this.#ask = ask;
    this.#goTo = goTo;
    const row = (/** @type {string} */ title, /** @type {HTMLElement} */ control) =>
      make("label", {}, make("span", {}, title), control);
    const filters = menu(
      this.#summary,
      row("Only calls and returns", this.#outline),
      row("Not inside calls to", this.#over),
      row("Only inside calls to", this.#only),
      row("Next redex is like", this.#pattern),
    );
    filters.addEventListener(
      "input",
      afterPause(() => this.reset()),
    );
    this.tools.append(filters);
    this.body.append(this.#list, this.#further);
    this.body.addEventListener("scroll", ask);
    this.#list.addEventListener("click", ({ target }) => {
      const row = target instanceof Element && target.closest("li");
      if (row && getSelection()?.isCollapsed !== false) goTo(row.value);
    });
    const measure = () => {
      const sample = this.#list.appendChild(make("li", {}, make("span"), make("div")));
      const columns = columnsOf(/** @type {HTMLElement} */ (sample.lastElementChild));
      sample.remove();
      if (columns > 0 && this.#columns !== (this.#columns = columns)) this.reset();
    };
    new ResizeObserver(measure).observe(this.element);
  }

  /** Forgets the rows, since the run or the filters have changed. */
  reset() {
    this.#list.replaceChildren();
    this.#stretch = { start: this.#step - 1, end: this.#step - 1, isLast: false };
    [this.#isStalled, this.#follows, this.#further.hidden] = [false, true, true];
    const { outline, over, only, pattern } = this.#filters();
    const count = [outline, over, only, pattern].filter(Boolean).length;
    this.#summary.textContent = count > 0 ? `Filters: ${count}` : "Filters";
    this.note.textContent = "";
    this.#ask();
  }

  #filters() {
    const [over, only, pattern] = [this.#over, this.#only, this.#pattern].map((it) =>
      it.value.trim(),
    );
    return { outline: this.#outline.checked, over, only, pattern };
  }

  #rows() {
    return /** @type {HTMLLIElement[]} */ ([...this.#list.children]);
  }

  /** @param {View} view */
  show({ step }) {
    [this.#step, this.#follows] = [Math.max(1, step), true];
    const { start, end } = this.#stretch;
    if (this.#step < start || this.#step > end + 1) this.reset();
    else if (this.isOpen) this.#markCurrent();
  }

  #markCurrent() {
    const row = this.#rows().findLast((row) => row.value <= this.#step) ?? null;
    this.#list.querySelector("[aria-current]")?.removeAttribute("aria-current");
    if (row?.value === this.#step) row.setAttribute("aria-current", "step");
    if (this.#follows) reveal(this.body, row);
    this.#follows &&= this.#step > this.#stretch.end;
  }

  /**
   * Goes to the next or the previous step in the list.
   * @param {boolean} isBack
   */
  moveOn(isBack) {
    const rows = this.#rows();
    const row = isBack
      ? rows.findLast((row) => row.value < this.#step)
      : rows.find((row) => row.value > this.#step);
    if (row) this.#goTo(row.value);
  }

  /** @returns {Errand | undefined} */
  errand() {
    const listing = this.#wanted();
    /** @type {Errand["take"]} */
    const take = (reply) => {
      if (listing && reply.kind === "listed") this.#take(listing, reply.page);
      else
        [this.#isStalled, this.note.textContent] = [true, "message" in reply ? reply.message : ""];
    };
    return listing && { request: { kind: "list", listing }, take };
  }

  /** @returns {Listing | undefined} */
  #wanted() {
    if (!this.isOpen || this.#isStalled) return undefined;
    const [{ start, end, isLast }, { scrollTop, scrollHeight, clientHeight }] = [
      this.#stretch,
      this.body,
    ];
    const listing = { filters: this.#filters(), width: this.#columns };
    const isNearEnd = scrollHeight - scrollTop - clientHeight < NEAR_END || this.#step > end;
    if (!isLast && isNearEnd) return { ...listing, from: end, isBack: false };
    return start > 0 && scrollTop < NEAR_END
      ? { ...listing, from: start, isBack: true }
      : undefined;
  }

  /**
   * @param {Listing} listing
   * @param {Page} page
   */
  #take({ from, isBack, filters }, page) {
    const stretch = this.#stretch;
    const isCurrent = JSON.stringify(filters) === JSON.stringify(this.#filters());
    if (!isCurrent || from !== (isBack ? stretch.start : stretch.end)) return;
    const anchor = this.#rows().at(isBack ? 0 : -1);
    const top = anchor?.getBoundingClientRect().top ?? 0;
    this.#list[isBack ? "prepend" : "append"](...page.rows.map(rowElement));
    Object.assign(stretch, isBack ? { start: page.start } : { end: page.end, isLast: page.isLast });
    for (const row of isBack
      ? this.#rows().slice(MOST_ROWS).reverse()
      : this.#rows().slice(0, -MOST_ROWS)) {
      Object.assign(stretch, isBack ? { end: row.value - 1, isLast: false } : { start: row.value });
      row.remove();
    }
    if (anchor) this.body.scrollTop += anchor.getBoundingClientRect().top - top;
    this.#isStalled = page.rows.length === 0 && (isBack ? page.start > 0 : !page.isLast);
    this.#further.hidden = !this.#isStalled;
    this.note.textContent = this.#list.hasChildNodes() ? "" : "No step passes";
    this.#markCurrent();
  }
}

/**
 * As on the command line, what a step is inside is said only when that changes.
 * @param {Row} row
 * @param {number} index
 * @param {Row[]} rows
 */
function rowElement({ rule, state: { step, definitions, expression } }, index, rows) {
  const changes = definitions.map(({ text }) => codeBlock(`${text} ; now`));
  const [context] = /^;; inside .*\n/.exec(expression.text) ?? [""];
  const skip = rows[index - 1]?.state.expression.text.startsWith(context) ? context.length : 0;
  const [start, end] = expression.redex ?? [skip, skip];
  const code = codeBlock(expression.text.slice(skip), { place: [start - skip, end - skip] });
  const number = make("span", { class: "note", title: rule }, grouped(step));
  const attributes = { value: String(step), class: rule === "start" ? "start" : "" };
  return make("li", attributes, number, make("div", {}, ...changes, code));
}
