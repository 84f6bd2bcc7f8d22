// Ways to open and to read the viewer.

import assert from "node:assert/strict";
import { after } from "node:test";
import { setTimeout } from "node:timers/promises";
import { isDeepStrictEqual } from "node:util";

import axe from "axe-core";

import { TIMEOUT, launch } from "./processes.js";

/** @import { TestContext } from "node:test" */
/** @import { BrowserContextOptions, Page } from "playwright-core" */

const browser = await launch();
after(() => browser.close());

export const FACTORIAL = "(define (f n) (if (= n 0) 1 (* n (f (- n 1)))))\n(display (f 3))\n";
export const ENDLESS = "(define (p n) (p (+ n 1)))\n(p 0)\n";
export const MARKUP = "</script><img src=x onerror=alert(1)><!--";
/** Puts markup in the source, a step, the diagram, a pending frame, the output and an error. */
export const AWKWARD = `(define |<img>| "${MARKUP}") (display |<img>|) (list |<img>| (error |<img>|))`;

/**
 * Opens a page. The test fails if it throws, breaks its policy or asks for anything from elsewhere.
 * @param {TestContext} test
 * @param {string} address
 * @param {BrowserContextOptions} options
 */
export async function visit(test, address, options = {}) {
  const context = await browser.newContext({
    viewport: { width: 1600, height: 900 },
    ...options,
  });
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
 * Fails if axe-core finds anything that keeps people out.
 * @param {Page} page
 */
export async function checkAccess(page) {
  await page.evaluate(axe.source);
  const found = await page.evaluate("axe.run({ preload: false }).then((it) => it.violations)");
  const violations = /** @type {import("axe-core").Result[]} */ (found);
  assert.deepEqual(
    violations.map(({ id, nodes }) => `${id}: ${nodes[0].html} ${nodes[0].failureSummary}`),
    [],
  );
}

/**
 * Reads until the answer fits or the time is up, and gives the last answer. The panes are filled one
 * by one after a step is shown, so a single reading may come too soon.
 * @template T
 * @param {() => Promise<T>} read
 * @param {(answer: T) => boolean} fits
 */
async function poll(read, fits) {
  for (const deadline = Date.now() + TIMEOUT; ; await setTimeout(50)) {
    const answer = await read();
    if (fits(answer) || Date.now() > deadline) return answer;
  }
}

/**
 * Waits until a reading of the page gives this value.
 * @template T
 * @param {() => Promise<T>} read
 * @param {T} wanted
 */
export async function becomes(read, wanted) {
  assert.deepEqual(await poll(read, (answer) => isDeepStrictEqual(answer, wanted)), wanted);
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
  const text = await poll(read, fits);
  assert.ok(fits(text), `${selector} holds "${text}", not "${wanted}"`);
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

/**
 * Runs to a line, an expression and a breakpoint of `FACTORIAL`.
 * @param {Page} page
 */
export async function findPlaces(page) {
  await page.click("#line-0 .margin", { position: { x: 35, y: 8 } });
  await shows(page, ".after .code", /^\(display \(if \(= 3 0\)/);
  await page.click("#line-0 .dot");
  await press(page, "c", "c");
  await shows(page, ".after .code", /^\(display \(\* 3 \(\* 2 \(if \(= 1 0\)/);
  await press(page, "l", "ArrowDown", "Enter");
  await shows(page, ".after .code", "(display 6)");
  await press(page, "[");
  await shows(page, ".rule b", "start");
  await clickOn(page, "#line-0", "- n 1");
  await shows(page, ".after .place", "(- 3 1)");
}

/**
 * Gives each filter to the trace of `FACTORIAL`.
 * @param {Page} page
 */
export async function filterTrace(page) {
  const listed = (/** @type {string} */ numbers) =>
    shows(page, "#trace li .note", numbers.replaceAll(" ", ""));
  await listed(Array.from({ length: 20 }, (_, index) => index + 1).join(" "));
  await page.click("#trace summary");
  await page.check("[name=outline]");
  await listed("1 5 9 13 16 17 18 19");
  await page.fill("[name=match]", "(f _)");
  await listed("1 5 9 13");
  await page.fill("[name=match]", "");
  await page.uncheck("[name=outline]");
  await page.fill("[name=over]", "f");
  await listed("1 19 20");
  await page.keyboard.press("Escape");
  await page.click("#trace li:nth-child(2)");
  await shows(page, "#trace [aria-current] .code", "(display 6)");
  await press(page, "k");
  await shows(page, ".after .code", "(display (f 3))");
}

/**
 * Where the first of some characters is in an element.
 * @param {Page} page
 * @param {string} selector
 * @param {string} text
 */
export function pointOf(page, selector, text) {
  return page.locator(selector).evaluate((element, text) => {
    const walker = document.createTreeWalker(element, NodeFilter.SHOW_TEXT);
    while (walker.nextNode() && !walker.currentNode.nodeValue?.includes(text));
    const [range, offset] = [new Range(), walker.currentNode.nodeValue?.indexOf(text) ?? 0];
    range.setStart(walker.currentNode, offset);
    range.setEnd(walker.currentNode, offset + 1);
    const { x, y, width, height } = range.getBoundingClientRect();
    return { x: x + width / 3, y: y + height / 2 };
  }, text);
}

/**
 * @param {Page} page
 * @param {string} selector
 * @param {string} text
 */
export async function clickOn(page, selector, text) {
  const { x, y } = await pointOf(page, selector, text);
  await page.mouse.click(x, y);
}
