// Showing Scheme code, with some of it marked.

import { make } from "./dom.js";
import { TOKENS } from "./scan.js";

/** @import { Range } from "./interfaces.js" */

/** Each is a class, and a bit in the look of a character. */
const LOOKS = ["comment", "literal", "keyword", "redex", "result", "place", "partner", "wrong"];
/** A longer text is drawn without colours, which keeps typing quick. */
const MOST_COLOURED = 200_000;

/**
 * The look of each character, as the syntax has it.
 * @param {string} text
 */
export function looksOf(text) {
  const looks = new Uint8Array(text.length);
  for (const token of text.length <= MOST_COLOURED ? text.matchAll(TOKENS) : []) {
    const group = token.slice(1).findIndex(Boolean);
    looks.fill(1 << group, token.index, token.index + token[0].length);
  }
  return looks;
}

/**
 * A part of a text, as spans of one look each. Indentation is never marked.
 * @param {string} whole
 * @param {Uint8Array} syntax
 * @param {Record<string, Range | null>} marks By the name of their look.
 * @param {Range} part
 */
export function pieces(whole, syntax, marks, [from, to]) {
  const [text, looks] = [whole.slice(from, to), syntax.slice(from, to)];
  for (const [name, range] of Object.entries(marks)) {
    let isIndentation = range !== null && range[0] < from;
    for (let at = Math.max(from, range?.[0] ?? to); range && at < Math.min(to, range[1]); at++) {
      isIndentation = whole[at] === "\n" || (isIndentation && " \t".includes(whole[at]));
      if (!isIndentation) looks[at - from] |= 1 << LOOKS.indexOf(name);
    }
  }
  const spans = [];
  for (let start = 0, end = 0; start < text.length; start = end) {
    while (looks[end] === looks[start]) end++;
    const names = LOOKS.filter((_, bit) => looks[start] & (1 << bit));
    const piece = text.slice(start, end);
    spans.push(names.length > 0 ? make("span", { class: names.join(" ") }, piece) : piece);
  }
  return spans;
}

/**
 * @param {string} text
 * @param {Record<string, Range | null>} marks By the name of their look.
 */
export function codeBlock(text, marks = {}) {
  const block = make("pre", { class: "code" });
  for (const piece of pieces(text, looksOf(text), marks, [0, text.length])) block.append(piece);
  return block;
}

/**
 * How many characters of code fit across an element.
 * @param {HTMLElement} element
 */
export function columnsOf(element) {
  const ruler = make("pre", { class: "code ruler" }, "0".repeat(20));
  element.append(ruler);
  const columns = Math.floor((20 * element.clientWidth) / ruler.offsetWidth);
  ruler.remove();
  return Number.isFinite(columns) ? columns : 60;
}
