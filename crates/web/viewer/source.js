// The program's text: numbered lines to run to, breakpoints, and a mark on what is reduced next.

import { looksOf, pieces } from "./code.js";
import { Pane, caretAt, make, reveal } from "./dom.js";
import { listAround, listsOf } from "./scan.js";

/** @import { Range } from "./interfaces.js" */

export class SourcePane extends Pane {
  listing = make("div", { class: "listing code", role: "listbox", "aria-label": "Lines" });
  /** The editor lays its text over the listing in this. */
  sheet = make("div", { class: "sheet" }, this.listing);
  text = "";
  /** The lines that have a breakpoint, counted from 0. @type {Set<number>} */
  #breakpoints = new Set();
  #starts = [0];
  #looks = looksOf("");
  /** @type {Range[]} */
  #lists = [];
  /** @type {Record<string, Range | null>} */
  #marks = {};
  /** The line that the keyboard is on. */
  #cursor = 0;
  #runTo;

  /** @param {(ranges: Range[]) => void} runTo */
  constructor(runTo) {
    super("source", "Source");
    this.#runTo = runTo;
    this.body.append(this.sheet);
    this.body.removeAttribute("tabindex");
    this.listing.tabIndex = 0;
    this.listing.title =
      "Click a line or an expression to run to it, or the margin for a breakpoint";
    this.listing.addEventListener("click", (event) => this.#click(event));
    this.listing.addEventListener("keydown", (event) => this.#press(event));
    this.listing.addEventListener("focus", () => this.#moveCursor(this.#cursor, false));
  }

  /** @param {string} text */
  setText(text) {
    if (text === this.text && this.listing.hasChildNodes()) return;
    [this.text, this.#looks, this.#lists, this.#marks] = [text, looksOf(text), listsOf(text), {}];
    this.#starts = [0, ...Array.from(text.matchAll(/\n/g), ({ index }) => index + 1)];
    const lines = this.#starts.map((_, n) => make("div", { id: `line-${n}`, role: "option" }));
    // With its width given, no line need be measured when another changes.
    const columns = (/** @type {string} */ line) =>
      line.replace(/\t/g, " ".repeat(8)).replace(/[\u1100-\uffff]/g, "  ").length;
    const widest = text.split("\n").reduce((most, line) => Math.max(most, columns(line)), 0);
    this.sheet.style.width = `calc(${widest + 2}ch + var(--margin))`;
    this.listing.replaceChildren();
    for (const line of lines) this.listing.append(line);
    lines.forEach((_, line) => this.#draw(line));
  }

  /**
   * Only the lines that gain or lose the mark are made again, so a step costs no more in a long file.
   * @param {"place" | "partner"} name
   * @param {Range | null} range
   */
  mark(name, range) {
    const before = this.#marks[name];
    this.#marks[name] = range;
    for (const [start, end] of [before, range].filter((it) => it !== null && it !== undefined)) {
      for (let line = this.#lineAt(start); this.#starts[line] < end; line++) this.#draw(line);
    }
    if (name !== "place" || !range || this.sheet.matches(":focus-within")) return;
    this.#cursor = this.#lineAt(range[0]);
    reveal(this.body, this.listing.children[this.#cursor].querySelector(".place"));
  }

  /**
   * Marks the bracket that the one before `offset` closes.
   * @param {number} offset
   */
  markPartner(offset) {
    const start = this.#lists.find(([, end]) => end === offset)?.[0];
    this.mark("partner", start === undefined ? null : [start, start + 1]);
  }

  breakpoints() {
    const lines = [...this.#breakpoints].filter((line) => line < this.#starts.length);
    return lines.map((line) => this.#rangeOf(line));
  }

  /** @param {number} offset */
  #lineAt(offset) {
    return this.#starts.findLastIndex((start) => start <= offset);
  }

  /**
   * As with `step --from`, a line on which a definition begins stands for all of it.
   * @param {number} line
   * @returns {Range}
   */
  #rangeOf(line) {
    const [start, end] = [this.#starts[line], this.#starts[line + 1] ?? this.text.length];
    const first = this.#lists.find(([open]) => open >= start && open < end);
    const isDefinition = first && this.text.startsWith("define", first[0] + 1);
    return [start, isDefinition ? Math.min(Math.max(first[1], end), this.text.length) : end];
  }

  /** @param {number} line */
  #draw(line) {
    const [start, end] = [this.#starts[line], this.#starts[line + 1] ?? this.text.length];
    const element = this.listing.children[line];
    const margin = make("span", { class: "margin", "data-number": String(line + 1) });
    margin.append(make("span", { class: "dot" }));
    element.replaceChildren(margin, ...pieces(this.text, this.#looks, this.#marks, [start, end]));
    if (!element.textContent?.trim()) element.setAttribute("aria-label", "Blank line");
    element.setAttribute("aria-checked", String(this.#breakpoints.has(line)));
  }

  /** @param {number} line */
  #toggleBreakpoint(line) {
    if (!this.#breakpoints.delete(line)) this.#breakpoints.add(line);
    this.#draw(line);
  }

  /** @param {MouseEvent} event */
  #click(event) {
    const target = event.target instanceof Element ? event.target : null;
    const element = target?.closest("[role=option]");
    if (!target || !element || getSelection()?.isCollapsed === false) return;
    const line = Number(element.id.slice("line-".length));
    this.listing.blur();
    if (target.matches(".dot")) return this.#toggleBreakpoint(line);
    const offset = target.closest(".margin") ? undefined : caretAt(element, event);
    const isInText = offset !== undefined && /\S/.test(element.textContent?.slice(offset) ?? "");
    const list = isInText ? listAround(this.#lists, this.#starts[line] + offset) : undefined;
    this.#runTo([list ? [list[0], Math.min(list[1], this.text.length)] : this.#rangeOf(line)]);
  }

  /** @param {KeyboardEvent} event */
  #press(event) {
    const distance = { ArrowUp: -1, ArrowDown: 1 }[event.key];
    if (distance) this.#moveCursor(this.#cursor + distance, true);
    else if (event.key === "Enter") this.#runTo([this.#rangeOf(this.#cursor)]);
    else if (event.key === "b") this.#toggleBreakpoint(this.#cursor);
    else return;
    event.preventDefault();
  }

  /**
   * @param {number} line
   * @param {boolean} scrolls
   */
  #moveCursor(line, scrolls) {
    this.#cursor = Math.max(0, Math.min(this.#starts.length - 1, line));
    const element = this.listing.children[this.#cursor];
    this.listing.querySelector(".cursor")?.classList.remove("cursor");
    element?.classList.add("cursor");
    this.listing.setAttribute("aria-activedescendant", element?.id ?? "");
    if (scrolls) reveal(this.body, element);
  }
}
