// The pending frames, and the output.

import { codeBlock } from "./code.js";
import { Pane, Recycler, grouped, make, setChildren } from "./dom.js";

/** @import { Pending, View } from "./protocol.js" */

export class PendingPane extends Pane {
  #list = make("ol");
  #recycler = new Recycler();

  constructor() {
    super("pending", "Pending");
    this.body.append(this.#list);
  }

  /** @param {View} view */
  show({ pending, depth, registers }) {
    this.title.textContent = registers ? "Stack" : "Pending";
    this.note.textContent = depth > 1 ? `${grouped(depth)}, newest first` : "";
    const item = (/** @type {Pending} */ { text, owner }) =>
      make("li", {}, codeBlock(text), make("span", { class: "note" }, owner ?? ""));
    const items = this.#recycler.take(
      pending.map((it) => [`${it.owner} ${it.text}`, () => item(it)]),
    );
    const hidden = depth - pending.length;
    if (hidden > 0) items.push(make("li", { class: "note" }, `and ${grouped(hidden)} more`));
    setChildren(
      this.#list,
      depth > 0 ? items : [make("li", { class: "note" }, "Nothing is waiting.")],
    );
  }
}

export class OutputPane extends Pane {
  #text = make("pre", { class: "code" });
  #shown = "";

  constructor() {
    super("output", "Output");
    this.body.append(this.#text);
  }

  /** @param {View} view */
  show({ output, pictures }) {
    const shown = JSON.stringify([output, pictures]);
    if (shown === this.#shown) return;
    this.#shown = shown;
    const svgs = new Map(pictures);
    // Every other piece is the number of a picture.
    const pieces = output.split(/#<picture (\d+)>/).map((piece, index) => {
      if (index % 2 === 0) return piece;
      const svg = svgs.get(Number(piece));
      if (svg === undefined) return `#<picture ${piece}>`;
      const src = `data:image/svg+xml,${encodeURIComponent(svg)}`;
      return make("img", { class: "picture", src, alt: `Picture ${piece}` });
    });
    this.#text.replaceChildren(...pieces);
    requestAnimationFrame(() => (this.body.scrollTop = this.body.scrollHeight));
  }
}
