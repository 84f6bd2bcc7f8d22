// Pointing at a name marks it wherever it is shown.

import { caretAt } from "./dom.js";
import { wordsOf } from "./scan.js";

export class Names {
  #name = "";
  #root;

  /** @param {HTMLElement} root */
  constructor(root) {
    this.#root = root;
    root.addEventListener("pointermove", (event) => this.point(nameAt(event)));
    root.addEventListener("pointerleave", () => this.point(""));
  }

  /** @param {string} name */
  point(name) {
    if (name === this.#name) return;
    this.#name = name;
    this.refresh(true);
  }

  /** Marks the name again, in what has been shown since. */
  refresh(isNew = false) {
    if (!this.#name && !isNew) return;
    // The steps and the diagram may give a variable a suffix that the source lacks.
    const [name, bare] = [this.#name, this.#name.replace(/(?<=.)-\d+$/, "")];
    const ranges = [];
    for (const block of name ? this.#root.querySelectorAll(".code:not(textarea)") : []) {
      const walker = document.createTreeWalker(block, NodeFilter.SHOW_TEXT);
      for (let node; (node = walker.nextNode());) {
        for (const { 0: word, index } of node.nodeValue?.includes(bare)
          ? wordsOf(node.nodeValue)
          : []) {
          if (word !== name && (word !== bare || !block.matches(".listing"))) continue;
          const ends = { startOffset: index, endOffset: index + word.length };
          ranges.push(new StaticRange({ startContainer: node, endContainer: node, ...ends }));
        }
      }
    }
    CSS.highlights?.set("name", new Highlight(...ranges));
    for (const text of this.#root.querySelectorAll("svg text")) {
      const words = wordsOf(text.textContent?.replace(/:$/, "") ?? "");
      text.classList.toggle(
        "pointed",
        words.some(([word]) => word === name),
      );
    }
  }
}

/** @param {PointerEvent} event */
function nameAt(event) {
  const under = document.elementsFromPoint(event.clientX, event.clientY);
  const block = under.find((it) => it.matches("svg text, pre.code, .listing > *, #editor"));
  const offset = block && caretAt(block, event);
  const text = block instanceof HTMLTextAreaElement ? block.value : (block?.textContent ?? "");
  if (offset === undefined) return "";
  const found = wordsOf(text).find((it) => it.index <= offset && offset <= it.index + it[0].length);
  const word = found?.[0].replace(/(?<=.):$/, "") ?? "";
  return /^[-+.]?\d/.test(word) ? "" : word;
}
