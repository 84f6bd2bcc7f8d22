// Starts the viewer in a page made by src/page.rs: an exported file, or that of `substep web`.

import { serverBackend, watchFiles } from "./server.js";
import { storedBackend } from "./stored.js";
import { Viewer } from "./viewer.js";

/** @param {string} name */
function pageData(name) {
  return JSON.parse(document.getElementById(name)?.textContent ?? "null");
}

const storedSteps = pageData("substep-steps");
if (storedSteps) {
  new Viewer(storedBackend(storedSteps)).open({ options: storedSteps.options });
} else {
  const viewer = new Viewer(serverBackend);
  viewer.options = pageData("substep-options");
  void watchFiles(
    () => viewer.open({}),
    (message) => viewer.say(message),
  );
}
