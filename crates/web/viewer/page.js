// Starts the viewer in a page made by src/page.rs: an exported file, or that of `substep web`.

import { readFields, writeFields } from "./address.js";
import { afterPause, button } from "./dom.js";
import { serverBackend, watchFiles } from "./server.js";
import { storedBackend, unpackSteps } from "./stored.js";
import { Viewer } from "./viewer.js";

/** @param {string} name */
function pageData(name) {
  return JSON.parse(document.getElementById(name)?.textContent ?? "null");
}

/**
 * The address holds the step and the options, and the tab's own storage holds any changes to the
 * program, so a reload loses nothing. The file is never written.
 * @param {import("./protocol.js").Options} usual
 */
function startServed(usual) {
  const [viewer, key] = [new Viewer(serverBackend), `draft of ${location.pathname}`];
  const revert = button("Revert", "Drop your changes, and run the file again", () => run(null));
  const run = (/** @type {string | null} */ draft, bookmark = {}) => {
    if (draft === null) sessionStorage.removeItem(key);
    else sessionStorage.setItem(key, (viewer.editor.text = draft));
    revert.hidden = draft === null;
    viewer.open({ ...bookmark, draft });
  };
  const addressed = () => readFields(new URLSearchParams(location.hash.slice(1)), usual);
  const keepAddress = () =>
    history.replaceState(null, "", `#${writeFields(viewer.bookmark, usual)}`);
  viewer.source.tools.prepend(revert);
  viewer.editor.onChange = () => run(viewer.editor.text);
  viewer.onArrival = afterPause(keepAddress);
  addEventListener("beforeunload", keepAddress);
  addEventListener("hashchange", () => viewer.open(addressed()));
  let bookmark = /** @type {object} */ (addressed());
  const follow = () => {
    run(sessionStorage.getItem(key), bookmark);
    bookmark = {};
  };
  void watchFiles(follow, (message) => viewer.say(message));
}

const storedData = pageData("substep-steps");
if (storedData) {
  const steps = await unpackSteps(storedData);
  new Viewer(storedBackend(steps)).open({ options: steps.options });
} else {
  startServed(pageData("substep-options"));
}
