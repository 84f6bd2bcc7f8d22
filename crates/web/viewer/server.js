// The back end of `substep web`. The page's own address holds the token, so paths are relative.

/** @import { Backend } from "./interfaces.js" */

const WATCH_MILLISECONDS = 400;

/** @type {Backend} */
export const serverBackend = {
  isLive: true,
  connect() {
    const [run] = crypto.getRandomValues(new Uint32Array(1));
    const closing = new AbortController();
    return {
      async ask(request) {
        const headers = { "Content-Type": "application/json" };
        const sending = { method: "POST", headers, body: JSON.stringify(request) };
        return JSON.parse(await fetchText(`runs/${run}`, { ...sending, signal: closing.signal }));
      },
      close: () => closing.abort(),
    };
  },
};

/**
 * Calls `changed` once at the start, and then whenever the program's files have changed.
 * @param {() => void} changed
 * @param {(message: string) => void} complain
 */
export async function watchFiles(changed, complain) {
  for (let known; ;) {
    try {
      if (known !== (known = await fetchText("revision"))) changed();
    } catch (error) {
      known = undefined;
      complain(error instanceof Error ? error.message : String(error));
    }
    await new Promise((resume) => setTimeout(resume, WATCH_MILLISECONDS));
  }
}

/**
 * @param {string} path
 * @param {RequestInit} [request]
 */
async function fetchText(path, request) {
  const response = await fetch(path, request).catch(() => {
    throw new Error("Substep does not answer. Is `substep web` still running?");
  });
  if (!response.ok) throw new Error(await response.text());
  return response.text();
}
