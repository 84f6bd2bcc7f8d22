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

  constructor() {
    super("output", "Output");
    this.body.append(this.#text);
  }

  /** @param {View} view */
  show({ output }) {
    if (output === this.#text.textContent) return;
    this.#text.textContent = output;
    this.body.scrollTop = this.body.scrollHeight;
  }
}
