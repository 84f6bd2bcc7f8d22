// The command line's filters, for the steps of an exported file. There is no machine to ask, so
// each step carries what they go by.

/** @import { Filters, View } from "./protocol.js" */

/**
 * @param {Filters} filters
 * @returns {(view: View<number>) => boolean}
 */
export function storedFilter({ outline, over, only, pattern }) {
  const [hidden, shown] = [over, only].map((names) => names.split(/[\s,]+/).filter(Boolean));
  return ({ after, standing }) => {
    if (!after) return false;
    const { text, redex } = after.expression;
    if (pattern && !(redex && fitsPattern(text.slice(...redex), pattern))) return false;
    if (!standing) return true;
    const isOwned = standing.owners?.some((name) => shown.includes(name)) ?? true;
    const isWithin = standing.within.some((name) => hidden.includes(name));
    return !isWithin && (shown.length === 0 || isOwned) && (!outline || standing.isInOutline);
  };
}

/**
 * @param {string} code
 * @param {string} pattern In which `_` fits any one expression.
 */
function fitsPattern(code, pattern) {
  const tokens = (/** @type {string} */ text) =>
    text.match(/#\\.[^\s()]*|"(?:[^"\\]|\\[^])*"|#?\(|[)'`]|[^\s()]+/g) ?? [];
  const [found, wanted] = [tokens(code).reverse(), tokens(pattern)];
  return wanted.every((word) => {
    let token = found.pop();
    if (word !== "_" || token === undefined || token === ")") return token === word;
    while (token === "'" || token === "`") token = found.pop();
    for (
      let depth = Number(token?.endsWith("(") && token.length <= 2);
      depth > 0 && found.length > 0;
    ) {
      token = found.pop();
      depth += Number(token === "(" || token === "#(") - Number(token === ")");
    }
    return true;
  });
}
