// The playground's back end. Each run has a worker of its own, so giving a run up frees its memory
// and stops it, whatever it is doing.

import moduleAddress from "../../../target/wasm/wasm32-unknown-unknown/playground/substep_wasm.wasm?url";

/** @import { Backend } from "../viewer/interfaces.js" */

/** @type {Promise<WebAssembly.Module> | undefined} */
let compiled;

/** Not `compileStreaming`, which needs the file host to know WebAssembly's media type. */
async function compile() {
  try {
    return await WebAssembly.compile(await (await fetch(moduleAddress)).arrayBuffer());
  } catch (cause) {
    compiled = undefined;
    throw new Error("the machine could not be loaded", { cause });
  }
}

/** @type {Backend} */
export const workerBackend = {
  isLive: true,
  connect() {
    const worker = new Worker(new URL("worker.js", import.meta.url), { type: "module" });
    const isReady = (compiled ??= compile()).then((module) => worker.postMessage(module));
    const broken = new Promise((_, reject) => {
      worker.onerror = () => reject(new Error("the machine could not be started"));
    });
    /** @param {string} request */
    const exchange = async (request) => {
      await isReady;
      worker.postMessage(request);
      const { data } = await new Promise((resolve) => (worker.onmessage = resolve));
      if (data.failure) throw new Error(`this run is too much for the browser (${data.failure})`);
      return JSON.parse(data.reply);
    };
    return {
      ask: (request) => Promise.race([broken, exchange(JSON.stringify(request))]),
      close: () => worker.terminate(),
    };
  },
};
