// A browser, the `substep` binary, and ways to read the viewer.

import assert from "node:assert/strict";
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { createInterface } from "node:readline";
import { after } from "node:test";
import { fileURLToPath } from "node:url";

import { chromium } from "playwright-core";

/** @import { TestContext } from "node:test" */
/** @import { BrowserContextOptions, Page } from "playwright-core" */

export const TARGET = fileURLToPath(new URL("../../../target", import.meta.url));
const BINARY = process.env.SUBSTEP ?? join(process.env.CARGO_TARGET_DIR ?? TARGET, "debug/substep");
/** Only so that a hang fails its test. */
const TIMEOUT = 120_000;

export const FACTORIAL = "(define (f n) (if (= n 0) 1 (* n (f (- n 1)))))\n(display (f 3))\n";
export const ENDLESS = "(define (p n) (p (+ n 1)))\n(p 0)\n";
export const MARKUP = "</script><img src=x onerror=alert(1)><!--";
/** Puts markup in the source, a step, the diagram, a pending frame, the output and an error. */
export const AWKWARD = `(define |<img>| "${MARKUP}") (display |<img>|) (list |<img>| (error |<img>|))`;

const browser = await chromium.launch({
  executablePath: process.env.CHROMIUM ?? findChromium(),
  args: ["--disable-gpu", "--disable-quic"],
});
after(() => browser.close());

function findChromium() {
  const folders = process.env.PATH?.split(delimiter) ?? [];
  const found = folders.map((folder) => join(folder, "chromium")).find(existsSync);
  assert.ok(found, "put chromium on PATH, or its path in CHROMIUM");
  return found;
}

/**
 * Opens a page. The test fails if it throws, breaks its policy or asks for anything from elsewhere.
 * @param {TestContext} test
 * @param {string} address
 * @param {BrowserContextOptions} options
 */
export async function visit(test, address, options = {}) {
  const context = await browser.newContext({ viewport: { width: 1600, height: 900 }, ...options });
  const page = await context.newPage();
  /** @type {string[]} */
  const troubles = [];
  page.setDefaultTimeout(TIMEOUT);
  page.on("pageerror", (error) => troubles.push(error.message));
  page.on(
    "console",
    (line) => line.text().includes("Security Policy") && troubles.push(line.text()),
  );
  const own = new URL(".", address).href;
  page.on("request", (request) => request.url().startsWith(own) || troubles.push(request.url()));
  test.after(async () => {
    await context.close();
    assert.deepEqual(troubles, []);
  });
  await page.goto(address);
  await page.waitForSelector(".rule, .problem");
  return page;
}

/**
 * @param {TestContext} test
 * @param {string} name
 * @param {string} text
 */
export function temporaryFile(test, name, text) {
  const folder = mkdtempSync(join(tmpdir(), "substep-"));
  test.after(() => rmSync(folder, { recursive: true }));
  writeFileSync(join(folder, name), text);
  return join(folder, name);
}

/** @param {string[]} words */
export function substep(...words) {
  return spawnSync(BINARY, words, { encoding: "utf8", timeout: TIMEOUT, maxBuffer: 1 << 26 })
    .stdout;
}

/**
 * Starts `substep web`.
 * @param {TestContext} test
 * @param {string} program
 */
export async function serve(test, program) {
  const file = temporaryFile(test, "main.scm", program);
  const server = spawn(BINARY, ["web", file], { stdio: ["ignore", "pipe", "ignore"] });
  test.after(() => server.kill());
  const signal = AbortSignal.timeout(TIMEOUT);
  const [address] = await once(createInterface(server.stdout), "line", { signal });
  return { file, address, server };
}

/**
 * Waits until the elements hold this text, but for its layout.
 * @param {Page} page
 * @param {string} selector
 * @param {string | RegExp} wanted
 */
export async function shows(page, selector, wanted) {
  const read = async () =>
    (await page.locator(selector).allTextContents()).join("").replace(/\s+/g, " ").trim();
  const fits = (/** @type {string} */ text) =>
    typeof wanted === "string" ? text === wanted : wanted.test(text);
  for (const deadline = Date.now() + TIMEOUT; !fits(await read()); await page.waitForTimeout(50)) {
    assert.ok(Date.now() < deadline, `${selector} holds "${await read()}", not "${wanted}"`);
  }
}

/**
 * Presses each key, and waits for the move that it starts.
 * @param {Page} page
 * @param {string[]} keys
 */
export async function press(page, ...keys) {
  for (const key of keys) {
    await page.keyboard.press(key);
    await page.waitForSelector("body[aria-busy=false]");
  }
}

/**
 * Checks the first steps and the end of `FACTORIAL`.
 * @param {Page} page
 */
export async function walkThroughFactorial(page) {
  await shows(page, ".after .code", "(display (f 3))");
  await press(page, "ArrowRight", "ArrowRight", "ArrowRight", "ArrowLeft");
  await shows(page, ".before .redex", "(= 3 0)");
  await shows(page, ".after .result", "#f");
  await shows(page, ".rule", /^comb\w/);
  await shows(page, "#source .place", /^\(if \(= n 0\)/);
  await shows(page, "#pending .code", "(display □)");
  await shows(page, "#diagram .current", /n:\s*3/);
  await shows(page, "#output .code", "");
  await press(page, "End");
  await shows(page, "#output .code", "6");
  await shows(page, "#total", "of 20");
}

/**
 * Checks every step of `AWKWARD`.
 * @param {Page} page
 */
export async function walkThroughMarkup(page) {
  await shows(page, "#diagram svg", /<img>/);
  while ((await page.inputValue("#number")) !== "end") {
    await press(page, "ArrowRight");
    assert.equal(await page.locator("main :is(script, img[src])").count(), 0);
  }
  await shows(page, "#output .code", MARKUP);
  await shows(page, "#step .problem b", MARKUP);
}

/**
 * Sets out for the end of `ENDLESS`, gives up, and steps back.
 * @param {Page} page
 */
export async function stopEndlessLoop(page) {
  await shows(page, "#total", /so far/);
  await page.keyboard.press("End");
  await page.click("#stop");
  await page.waitForSelector("body[aria-busy=false]");
  const number = async () => Number((await page.inputValue("#number")).replaceAll(",", ""));
  const reached = await number();
  await press(page, "ArrowRight", "ArrowRight", "ArrowLeft");
  assert.equal(await number(), reached + 1);
  await shows(page, ".after .code", /^\(p /);
}
