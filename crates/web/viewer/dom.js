// Making elements. Text only ever becomes a text node: nothing in the viewer parses HTML.

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, string>} attributes
 * @param {(Node | string)[]} children
 */
export function make(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

/**
 * @param {string} tag
 * @param {Record<string, string>} attributes
 * @param {Node[]} children
 */
export function makeShape(tag, attributes, ...children) {
  const shape = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) shape.setAttribute(name, value);
  shape.append(...children);
  return shape;
}

/** Outlines on a grid of 16 by 16. */
const ICONS = {
  first: "M3.5 3v10M12 3L7 8l5 5",
  back: "M10.5 3l-5 5 5 5",
  forward: "M5.5 3l5 5-5 5",
  last: "M12.5 3v10M4 3l5 5-5 5",
  previousForm: "M8 3L3 8l5 5M13 3L8 8l5 5",
  nextForm: "M8 3l5 5-5 5M3 3l5 5-5 5",
  play: "M4.5 2.8v10.4L13 8z",
  pause: "M5 3v10M11 3v10",
  up: "M3 10.5l5-5 5 5",
  down: "M3 5.5l5 5 5-5",
  theme: "M13.5 9.5a6 6 0 1 1-7-7 4.7 4.7 0 0 0 7 7z",
  projector: "M2 2.5h12v8H2zM8 10.5v3M5 13.5h6",
};

/** @param {keyof typeof ICONS} name */
export function icon(name) {
  const outline = makeShape("path", { d: ICONS[name] });
  return makeShape("svg", { class: "icon", viewBox: "0 0 16 16", "aria-hidden": "true" }, outline);
}

/**
 * @param {Node | string} face
 * @param {string} label What it does, in words.
 * @param {() => void} act
 */
export function button(face, label, act) {
  const element = make("button", { type: "button", title: label }, face);
  if (typeof face !== "string" || face.length === 1) element.setAttribute("aria-label", label);
  element.addEventListener("click", act);
  return element;
}

/**
 * A line to type code in.
 * @param {string} name
 * @param {string} placeholder
 */
export function field(name, placeholder) {
  const plain = { autocomplete: "off", autocapitalize: "off", spellcheck: "false" };
  return make("input", { name, placeholder, class: "field", ...plain });
}

/**
 * Controls that drop down from their title. Escape or a click elsewhere closes them.
 * @param {HTMLElement} summary
 * @param {HTMLElement[]} rows
 */
export function menu(summary, ...rows) {
  const element = make("details", {}, summary, make("div", { class: "menu" }, ...rows));
  document.addEventListener(
    "click",
    (event) => (element.open &&= event.composedPath().includes(element)),
  );
  document.addEventListener("keydown", (event) => (element.open &&= event.key !== "Escape"));
  return element;
}

/** A titled part of the page, whose body scrolls. */
export class Pane {
  /**
   * @param {string} name
   * @param {string} title
   */
  constructor(name, title) {
    this.title = make("h2", { id: `${name}-title` }, title);
    this.note = make("span", { class: "note" });
    this.tools = make("div", { class: "tools" });
    this.closer = button("×", `Close the ${title.toLowerCase()} pane`, () => {});
    const head = make("div", { class: "head" }, this.title, this.note, this.tools, this.closer);
    this.body = make("div", { class: "body", tabindex: "0" });
    const attributes = { id: name, class: "pane", "aria-labelledby": this.title.id };
    this.element = make("section", attributes, head, this.body);
  }

  get isOpen() {
    return !this.element.hidden;
  }
}

/**
 * Scrolls `frame`, and nothing else, if that is needed to show the start of `target`. It waits
 * until the page is about to be painted, so that all of a step's changes are laid out at once.
 * @param {Element} frame
 * @param {Element | null} target
 */
export function reveal(frame, target) {
  requestAnimationFrame(() => target?.isConnected && scrollToShow(frame, target));
}

/**
 * @param {Element} frame
 * @param {Element} target
 */
function scrollToShow(frame, target) {
  const [outer, inner] = [frame.getBoundingClientRect(), target.getBoundingClientRect()];
  if (inner.top < outer.top || inner.top + Math.min(inner.height, 40) > outer.bottom) {
    frame.scrollTop += inner.top - outer.top - outer.height / 3;
  }
  if (inner.left < outer.left || inner.left + Math.min(inner.width, 40) > outer.right) {
    frame.scrollLeft += inner.left - outer.left - outer.width / 3;
  }
}

/**
 * The offset in an element's text that a pointer is at.
 * @param {Element} element
 * @param {MouseEvent} event
 */
export function caretAt(element, { clientX, clientY }) {
  const caret = document.caretPositionFromPoint?.(clientX, clientY);
  if (!caret || !element.contains(caret.offsetNode)) return undefined;
  if (element instanceof HTMLTextAreaElement) return caret.offset;
  const before = new Range();
  before.setStart(element, 0);
  before.setEnd(caret.offsetNode, caret.offset);
  return before.toString().length;
}

/** How long typing or stepping must pause. Browsers limit how often the address may change. */
const PAUSE_MILLISECONDS = 400;

/**
 * Gives a function that acts once it has not been called for a while.
 * @param {() => unknown} act
 */
export function afterPause(act) {
  let timer = 0;
  return () => {
    clearTimeout(timer);
    timer = window.setTimeout(act, PAUSE_MILLISECONDS);
  };
}

/** @param {number} number */
export function grouped(number) {
  return number.toLocaleString("en-US");
}

/**
 * Gives an element these children, and leaves alone those that it has already, which then need
 * no new layout.
 * @param {Element} parent
 * @param {Element[]} children
 */
export function setChildren(parent, children) {
  const wanted = new Set(children);
  for (const child of [...parent.children]) if (!wanted.has(child)) child.remove();
  children.forEach((child, index) => {
    if (parent.children[index] !== child)
      parent.insertBefore(child, parent.children[index] ?? null);
  });
}

/** Elements by what they show. Most of what one step shows, the next shows too. */
export class Recycler {
  /** @type {Map<string, HTMLElement>} */
  #kept = new Map();

  /** @param {[key: string, create: () => HTMLElement][]} wanted */
  take(wanted) {
    const before = this.#kept;
    this.#kept = new Map();
    return wanted.map(([key, create]) => {
      const element = (!this.#kept.has(key) && before.get(key)) || create();
      this.#kept.set(key, element);
      return element;
    });
  }
}
