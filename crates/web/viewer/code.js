// Showing Scheme code, with some of it marked.

import { make } from "./dom.js";

/** @import { Range } from "./interfaces.js" */

/** Each is a class, and a bit in the look of a character. */
const LOOKS = ["comment", "literal", "keyword", "redex", "result", "place"];
const KEYWORDS =
  "define(?:-syntax|-record-type|-values)?|lambda|let\\*?|letrec\\*?|if|cond|case|else|and|or|" +
  "begin|set!|when|unless|do|delay|cons-stream|guard|syntax-rules";
/** Its groups are the first three looks. */
const TOKENS = new RegExp(
  String.raw`(;.*|#\|[^]*?\|#)|(#\\.|"(?:[^"\\]|\\[^])*")|(?<=\()(${KEYWORDS})(?=[\s()])`,
  "g",
);
/** A longer text is drawn without colours, which keeps a step quick. */
const MOST_COLOURED = 40_000;

/**
 * @param {string} text
 * @param {Record<string, Range | null>} marks By the name of their look.
 */
export function codeBlock(text, marks = {}) {
  const looks = new Uint8Array(text.length);
  for (const token of text.length <= MOST_COLOURED ? text.matchAll(TOKENS) : []) {
    const group = token.slice(1).findIndex(Boolean);
    looks.fill(1 << group, token.index, token.index + token[0].length);
  }
  for (const [name, range] of Object.entries(marks)) {
    if (range) addMark(looks, text, range, 1 << LOOKS.indexOf(name));
  }
  const block = make("pre", { class: "code" });
  for (let start = 0, end = 0; start < text.length; start = end) {
    while (looks[end] === looks[start]) end++;
    const names = LOOKS.filter((_, bit) => looks[start] & (1 << bit));
    const piece = text.slice(start, end);
    block.append(names.length > 0 ? make("span", { class: names.join(" ") }, piece) : piece);
  }
  return block;
}

/**
 * Indentation is never marked.
 * @param {Uint8Array} looks
 * @param {string} text
 * @param {Range} range
 * @param {number} bit
 */
function addMark(looks, text, [start, end], bit) {
  let isIndentation = false;
  for (let index = start; index < end; index++) {
    isIndentation = text[index] === "\n" || (isIndentation && " \t".includes(text[index]));
    if (!isIndentation) looks[index] |= bit;
  }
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
