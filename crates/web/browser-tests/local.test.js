// The page of `substep web`.

import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { test } from "node:test";

import { IS_FIREFOX, serve } from "./processes.js";
import { AWKWARD, ENDLESS, FACTORIAL, press, shows, visit } from "./support.js";
import { stopEndlessLoop, walkThroughFactorial, walkThroughMarkup } from "./support.js";

/**
 * @param {import("node:test").TestContext} context
 * @param {string} program
 * @param {import("playwright-core").BrowserContextOptions} [options]
 */
async function explore(context, program, options) {
  return visit(context, (await serve(context, program)).address, options);
}

test("shows every part of a step, and moves by keyboard and slider", async (context) => {
  const page = await explore(context, FACTORIAL);
  await walkThroughFactorial(page);
  await press(page, "Home", "/");
  await page.keyboard.type("(f 1)");
  await press(page, "Enter");
  await shows(page, ".after .code", "(display (* 3 (* 2 (f 1))))");
  await press(page, "o");
  await shows(page, ".after .code", "(display (* 3 (* 2 1)))");
  await press(page, "n");
  await shows(page, "#status", "There is no such step.");
  await press(page, "g", "2", "Enter");
  await shows(page, ".before .redex", "(f 3)");
  await page.locator("#plot input").fill("19");
  await shows(page, ".after .code", "(display 6)");
});

test("finds where a variable changed, and where its value was made", async (context) => {
  const page = await explore(context, "(define x 0) (define y (list 1)) (set! x y) (+ 1 2)");
  await press(page, "End", "/", "x", "Shift+Enter");
  await shows(page, ".rule b", "assign");
  await press(page, "w");
  await shows(page, ".before .redex", "(list 1)");
});

test("switches the style, the variant and the register view", async (context) => {
  const page = await explore(context, "((lambda (x) (* x x)) (+ 1 2))");
  await press(page, "ArrowRight");
  await shows(page, ".after .code", "((lambda (x) (* x x)) 3)");
  await page.click("#switches summary");
  await page.selectOption("[name=pass]", "name");
  await shows(page, ".after .code", "(* (+ 1 2) (+ 1 2))");
  await page.click("button:text('letrec')");
  await shows(page, "#problems", /letrec goes only with/);
  await page.click("#switches summary");
  await page.selectOption("[name=pass]", "value");
  await shows(page, ".after .code", /^\(letrec/);
  await press(page, "Escape", "3", "End");
  await shows(page, "table.registers tr:nth-child(3)", "val9");
});

test("draws dead frames when asked to", async (context) => {
  const page = await explore(context, FACTORIAL);
  await press(page, "End");
  await shows(page, "#diagram svg", /global/);
  assert.equal(await page.locator("#diagram .dead").count(), 0);
  await page.click("#switches summary");
  await page.selectOption("[name=frames]", "all");
  await shows(page, "#diagram .dead", /n:\s*0/);
});

test("follows the file, and says when the server has gone", async (context) => {
  const { file, address, server } = await serve(context, "(+ 1 (* 2 3))");
  const page = await visit(context, address);
  await press(page, "ArrowRight");
  await shows(page, ".after .code", "(+ 1 6)");
  writeFileSync(file, "(+ 1 (* 2 30)) (");
  await shows(page, ".after .code", "(+ 1 60)");
  await shows(page, "#problems", /main\.scm:1:16/);
  server.kill();
  await shows(page, "#status", /does not answer/);
});

test("an endless loop can be stopped", async (context) => {
  await stopEndlessLoop(await explore(context, ENDLESS));
});

test("a run that gives no answer can be given up, and taken up again", async (context) => {
  const page = await explore(context, FACTORIAL);
  await page.route("**/runs/*", () => {});
  await page.keyboard.press("ArrowRight");
  await page.click("#stop");
  await shows(page, "#status", /given up/);
  await page.unrouteAll();
  await press(page, "ArrowRight");
  await shows(page, ".before .redex", "(f 3)");
});

test("defines the names of both states, and marks what has changed", async (context) => {
  const page = await explore(context, "(let ((n 1)) (set! n 2) n)");
  await press(page, "ArrowRight", "ArrowRight");
  await shows(page, ".definitions .result", "(define n 2)");
  await press(page, "ArrowRight");
  await shows(page, ".after .code", "2");
  await shows(page, ".definitions .code", "(define n 2) ; before");
});

test("text stays text", async (context) => {
  await walkThroughMarkup(await explore(context, AWKWARD));
});

test("fits a phone, in the dark, and a projector", async (context) => {
  const phone = {
    viewport: { width: 360, height: 740 },
    hasTouch: !IS_FIREFOX,
    isMobile: !IS_FIREFOX,
  };
  const page = await explore(context, FACTORIAL, { ...phone, colorScheme: "dark" });
  const look = () =>
    page.evaluate(() => {
      const { color, fontSize } = getComputedStyle(document.body);
      const isLight = parseInt(color.slice("rgb(".length)) < 128;
      const { scrollWidth, clientWidth } = document.documentElement;
      return { isLight, size: parseFloat(fontSize), overflow: scrollWidth - clientWidth };
    });
  await page[IS_FIREFOX ? "click" : "tap"]("[aria-label^=Forward]");
  await shows(page, ".before .redex", "(f 3)");
  assert.deepEqual(await look(), { isLight: IS_FIREFOX, size: 15, overflow: 0 });
  await page.setViewportSize({ width: 1024, height: 768 });
  await press(page, "t", "p");
  assert.deepEqual(await look(), { isLight: !IS_FIREFOX, size: 20, overflow: 0 });
});
