// The little that the viewer must know of Scheme's text: comments, literals, brackets and names.

/** @import { Range } from "./interfaces.js" */

const KEYWORDS =
  "define(?:-syntax|-record-type|-values)?|lambda|let\\*?|letrec\\*?|if|cond|case|else|and|or|" +
  "begin|set!|when|unless|do|delay|cons-stream|guard|syntax-rules";
const UNSTRUCTURED = String.raw`(;.*|#\|[^]*?\|#)|(#\\.|"(?:[^"\\]|\\[^])*")`;
/** Its groups are a comment, a literal and a keyword. */
export const TOKENS = new RegExp(String.raw`${UNSTRUCTURED}|(?<=[([])(${KEYWORDS})(?=[\s()])`, "g");
const BRACKETS = new RegExp(String.raw`${UNSTRUCTURED}|[()[\]]`, "g");
const WORDS = /[^\s()[\]'`,";…□]+/g;

/**
 * The lists of a text, in the order of their starts. One that is not closed ends at `Infinity`.
 * @param {string} text
 */
export function listsOf(text) {
  /** @type {Range[][]} */
  const [lists, open] = [[], []];
  for (const { 0: token, index } of text.matchAll(BRACKETS)) {
    if (token === "(" || token === "[") open.push(lists[lists.push([index, Infinity]) - 1]);
    else if (token === ")" || token === "]") (open.pop() ?? [0, 0])[1] = index + 1;
  }
  return lists;
}

/**
 * The innermost list that holds a place.
 * @param {Range[]} lists
 * @param {number} offset
 */
export function listAround(lists, offset) {
  return lists.findLast(([start, end]) => start <= offset && offset < end);
}

/**
 * The names and numbers of a text, each with its `index`.
 * @param {string} text
 */
export function wordsOf(text) {
  return [...text.matchAll(WORDS)];
}

/**
 * How far to indent a new line that starts at `offset`.
 * @param {string} text
 * @param {number} offset
 */
export function indentAt(text, offset) {
  const start = listAround(listsOf(text.slice(0, offset)), offset)?.[0];
  if (start === undefined) return 0;
  const column = start - text.lastIndexOf("\n", start) - 1;
  const [, head, space] = /^.([^\s()[\]]*)( +\S)?/.exec(text.slice(start, offset)) ?? [];
  if (/^(def|let|lambda|when|unless|do$|case|begin)/.test(head)) return column + 2;
  return column + (head && space ? head.length + space.length : 1);
}
