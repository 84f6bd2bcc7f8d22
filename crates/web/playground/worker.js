// Runs the machine of crates/wasm. The first message is its module, and the rest are requests.

import { ask, instantiate } from "./machine.js";

/** @type {ReturnType<typeof instantiate> | undefined} */
let machine;

addEventListener("message", async ({ data }) => {
  try {
    if (machine) postMessage({ reply: ask(await machine, data) });
    else machine = instantiate(data);
  } catch (error) {
    postMessage({ failure: String(error) });
  }
});
