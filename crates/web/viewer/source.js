// The program's text, to read.

import { codeBlock } from "./code.js";
import { make, reveal } from "./dom.js";

/** @import { SourceView } from "./interfaces.js" */

/** @returns {SourceView} */
export function sourceListing() {
  const element = make("div", { class: "listing" });
  return {
    element,
    show(source, place) {
      element.replaceChildren(codeBlock(source, { place }));
      reveal(element.parentElement ?? element, element.querySelector(".place"));
    },
  };
}
