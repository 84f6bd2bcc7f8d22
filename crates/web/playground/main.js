// The playground: the viewer with an editor and examples. The address always holds the current
// program, options and step, so reloading loses nothing.

import { afterPause, button, make } from "../viewer/dom.js";
import { Viewer } from "../viewer/viewer.js";
import { workerBackend } from "./backend.js";
import { EXAMPLES } from "./examples.js";
import { readLink, writeLink } from "./link.js";

const viewer = new Viewer(workerBackend);
const { editor } = viewer;
editor.onChange = () => {
  if (editor.text !== running) run({ text: editor.text });
  void keepAddress();
};
let running = "";
/** What is wrong with the link. The address is left as it is until the user does something. */
let complaint = "";
/**
 * The address that the page's program belongs to. After Back or Forward the browser's address
 * differs from it until the new program has been read, and must not be written over.
 */
let ownAddress = "";

/** @param {Partial<import("./link.js").Link> & {text: string}} link */
function run(link) {
  editor.text = link.text;
  running = editor.text;
  viewer.open({ ...link, text: running });
}

async function currentAddress() {
  const link = { text: editor.text, ...viewer.bookmark };
  return new URL(`#${await writeLink(link)}`, location.href).href;
}

async function keepAddress() {
  const [before, address] = [ownAddress, await currentAddress()];
  if (complaint || location.href !== before || address === before) return;
  history.replaceState(null, "", address);
  ownAddress = address;
}

/** @param {unknown} error */
function messageOf(error) {
  return error instanceof Error ? error.message : String(error);
}

async function followAddress() {
  const example = { text: EXAMPLES.get("factorial") ?? "", position: 1 };
  const { href, hash } = location;
  const link = hash.length > 1 ? await readLink(hash.slice(1)).catch(messageOf) : example;
  if (location.href !== href) return;
  ownAddress = href;
  if (typeof link !== "string") return run(link);
  complaint = link;
  run(running ? { text: editor.text } : example);
}

async function copyLink() {
  await keepAddress();
  try {
    await navigator.clipboard.writeText(await currentAddress());
    viewer.say("A link to this step is copied.");
  } catch {
    viewer.say("The address of this page is a link to this step.");
  }
}

/** The program that an example replaces is kept in the browser's history. */
function exampleMenu() {
  const names = [...EXAMPLES.keys()].map((name) => make("option", {}, name));
  const title = make("option", { value: "", hidden: "" }, "Examples");
  const menu = make("select", { "aria-label": "Examples" }, title, ...names);
  menu.addEventListener("change", async () => {
    const text = EXAMPLES.get(menu.value) ?? "";
    menu.value = "";
    menu.blur();
    complaint = "";
    await keepAddress();
    const options = { ...viewer.bookmark.options, lang: "scheme" };
    location.hash = await writeLink({ text, options, position: 1, expression: "" });
  });
  return menu;
}

const keepAddressSoon = afterPause(keepAddress);
viewer.onArrival = () => {
  if (complaint) viewer.say(complaint);
  else keepAddressSoon();
};
for (const kind of ["keydown", "pointerdown"]) addEventListener(kind, () => (complaint = ""), true);
viewer.name.append(exampleMenu(), button("Link", "Copy a link to this step", copyLink));
viewer.name.append(make("a", { href: "notices.txt", class: "note" }, "Licences"));
// Who follows a link has come to read, and anyone else to write.
if (!location.hash) editor.toggle(false);
viewer.say("Loading…");
addEventListener("hashchange", followAddress);
void followAddress();
