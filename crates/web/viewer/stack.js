// The pending frames, and the output.

import { codeBlock } from "./code.js";
import { Pane, grouped, make } from "./dom.js";

/** @import { View } from "./protocol.js" */

export class PendingPane extends Pane {
  constructor() {
    super("pending", "Pending");
  }

  /** @param {View} view */
  show({ pending, depth, registers }) {
    this.title.textContent = registers ? "Stack" : "Pending";
    this.note.textContent = depth > 1 ? `${grouped(depth)}, newest first` : "";
    const items = pending.map(({ text, owner }) =>
      make("li", {}, codeBlock(text), make("span", { class: "note" }, owner ?? "")),
    );
    const hidden = depth - pending.length;
    if (hidden > 0) items.push(make("li", { class: "note" }, `and ${grouped(hidden)} more`));
    const nothing = make("p", { class: "note" }, "Nothing is waiting.");
    this.body.replaceChildren(depth > 0 ? make("ol", {}, ...items) : nothing);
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
    this.body.scrollTop = this.body.scrollHeight;
  }
}
