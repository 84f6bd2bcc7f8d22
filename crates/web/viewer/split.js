// Panes side by side or one above another, with bars between them to drag or to move by keyboard.

import { make } from "./dom.js";

/** No pane is dragged smaller than this share of itself and its neighbour. */
const LEAST_SHARE = 0.1;
const SHARE_FOR_A_KEY = 0.05;

/**
 * @param {"row" | "column"} direction
 * @param {[HTMLElement, number][]} parts Each with its share of the room.
 */
export function split(direction, ...parts) {
  const element = make("div", { class: `split ${direction}` });
  for (const [part, weight] of parts) {
    part.style.setProperty("--weight", String(weight));
    if (element.hasChildNodes()) element.append(bar(direction === "row", part));
    element.append(part);
  }
  return element;
}

/**
 * Hides the bars that no longer have a pane on each side, and the splits that are empty.
 * @param {HTMLElement} element
 */
export function tidySplit(element) {
  if (!element.matches(".split")) return;
  let hasShown = false;
  for (const part of partsOf(element)) {
    tidySplit(part);
    part.previousElementSibling?.toggleAttribute("hidden", !hasShown || Boolean(part.hidden));
    hasShown ||= !part.hidden;
  }
  element.hidden = !hasShown;
}

/** @param {Element | null} element */
function partsOf(element) {
  const children = /** @type {HTMLElement[]} */ ([...(element?.children ?? [])]);
  return children.filter((child) => !child.matches(".bar"));
}

/**
 * @param {boolean} isUpright
 * @param {HTMLElement} after
 */
function bar(isUpright, after) {
  const title = (after.querySelector("h2")?.textContent ?? "").toLowerCase();
  const element = make("div", {
    class: "bar",
    role: "separator",
    tabindex: "0",
    "aria-label": `Edge ${isUpright ? "left of" : "above"} ${title}`,
    "aria-orientation": isUpright ? "vertical" : "horizontal",
    "aria-valuenow": "50",
  });
  const weight = (/** @type {HTMLElement} */ it) => Number(it.style.getPropertyValue("--weight"));
  /** @param {(before: HTMLElement, share: number) => number} choose */
  const move = (choose) => {
    const parts = partsOf(after.parentElement).filter((part) => !part.hidden);
    const before = parts[parts.indexOf(after) - 1];
    const both = weight(before) + weight(after);
    const wanted = choose(before, weight(before) / both);
    const share = Math.max(LEAST_SHARE, Math.min(1 - LEAST_SHARE, wanted));
    before.style.setProperty("--weight", String(both * share));
    after.style.setProperty("--weight", String(both * (1 - share)));
    element.setAttribute("aria-valuenow", String(Math.round(100 * share)));
  };
  element.addEventListener("pointerdown", (event) => element.setPointerCapture(event.pointerId));
  element.addEventListener("pointermove", ({ pointerId, clientX, clientY }) => {
    if (!element.hasPointerCapture(pointerId)) return;
    move((before) => {
      const [{ left, top }, { right, bottom }] = [before, after].map((it) =>
        it.getBoundingClientRect(),
      );
      return isUpright ? (clientX - left) / (right - left) : (clientY - top) / (bottom - top);
    });
  });
  element.addEventListener("keydown", (event) => {
    const sign = { ArrowLeft: -1, ArrowUp: -1, ArrowRight: 1, ArrowDown: 1 }[event.key];
    if (!sign) return;
    event.preventDefault();
    move((_, share) => share + sign * SHARE_FOR_A_KEY);
  });
  return element;
}
