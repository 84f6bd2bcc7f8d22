// How long the viewer takes from a key to the new text, and an export to be written, on a long
// program beside a small one:  npm run bench -- FILE [FIRST-STEP]
// It needs a release build in SUBSTEP, and the built playground.

import { readFileSync } from "node:fs";

import { hostPlayground, launch, serve, substep } from "../browser-tests/processes.js";

const [KEYS, PAUSE_MILLISECONDS] = [200, 40];
const MOST = { latency: 2, export: 20, bytes: 5e6 };
const [file, first = "1"] = process.argv.slice(2);
const small = readFileSync(new URL("../../../examples/factorial.scm", import.meta.url), "utf8");
/** @type {(() => unknown)[]} */
const undoings = [];
const scope = { after: (/** @type {() => unknown} */ undo) => undoings.push(undo) };
const [browser, playground] = await Promise.all([launch(), hostPlayground(scope)]);

/**
 * The median and the 95th percentile, in milliseconds, until the new text is laid out.
 * @param {string} address
 */
async function latencies(address) {
  const page = await browser.newPage({ viewport: { width: 1366, height: 768 } });
  await page.goto(address);
  await page.waitForSelector("#diagram svg");
  await page.waitForTimeout(1000);
  await page.evaluate(`{
    window.times = [];
    let pressed;
    addEventListener("keydown", (event) => (pressed = event.timeStamp), true);
    new MutationObserver(() => {
      document.body.offsetHeight;
      if (pressed) times.push(performance.now() - pressed);
      pressed = undefined;
    }).observe(document.querySelector("#step .body"), { childList: true });
  }`);
  for (let key = 0; key < KEYS; key++) {
    const isAtEnd = (await page.inputValue("#number")) === "end";
    await page.keyboard.press(isAtEnd ? "Home" : "ArrowRight");
    await page.waitForTimeout(PAUSE_MILLISECONDS);
  }
  const times = /** @type {number[]} */ (await page.evaluate("times")).sort((a, b) => a - b);
  await page.close();
  return [0.5, 0.95].map((share) => times[Math.floor(share * times.length)]);
}

/** @param {string[]} words */
function timeExport(...words) {
  const runs = [1, 2, 3].map(() => {
    const start = performance.now();
    const bytes = Buffer.byteLength(substep("step", "--format", "html", ...words));
    return { bytes, milliseconds: performance.now() - start };
  });
  return runs.sort((a, b) => a.milliseconds - b.milliseconds)[1];
}

/** @type {Record<string, (program: string, step: string) => Promise<string>>} */
const FORMS = {
  web: async (program, step) => `${(await serve(scope, program)).address}#step=${step}`,
  playground: async (program, step) => `${playground.linkTo(program)}&step=${step}`,
};
let holds = true;
for (const [name, addressOf] of Object.entries(FORMS)) {
  const base = await latencies(await addressOf(small, "1"));
  const long = await latencies(await addressOf(readFileSync(file, "utf8"), first));
  const said = long.map((time, n) => `${time.toFixed(1)} ms, ${(time / base[n]).toFixed(2)} times`);
  console.log(`${name}: median ${said[0]}; 95th percentile ${said[1]}`);
  holds &&= long.every((time, n) => time <= MOST.latency * base[n]);
}
const base = timeExport("-e", "(define (f n) (if (< n 2) n (+ (f (- n 1)) (f (- n 2))))) (f 12)");
const long = timeExport(file, "--at", `${first}..`);
const ratio = long.milliseconds / base.milliseconds;
console.log(
  `export: ${long.milliseconds.toFixed(0)} ms, ${ratio.toFixed(1)} times; ${long.bytes} bytes`,
);
process.exitCode = Number(!holds || ratio > MOST.export || long.bytes > MOST.bytes);
await browser.close();
for (const undo of undoings) undo();
