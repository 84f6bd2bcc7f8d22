// The built playground, served from a folder as any file host would serve it.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { after, test } from "node:test";

import { IS_FIREFOX, hostPlayground } from "./processes.js";
import { AWKWARD, ENDLESS, FACTORIAL, checkAccess, press, shows, visit } from "./support.js";
import { stopEndlessLoop, walkThroughFactorial, walkThroughMarkup } from "./support.js";

const { site: SITE, linkTo } = await hostPlayground({ after });

test("steps what is typed, and its address leads back to the same step", async (context) => {
  const page = await visit(context, SITE, {
    permissions: IS_FIREFOX ? [] : ["clipboard-read", "clipboard-write"],
  });
  await page.fill("#editor", FACTORIAL);
  await checkAccess(page);
  await page.keyboard.press("Escape");
  await walkThroughFactorial(page);
  await press(page, "2", "ArrowRight", "ArrowRight");
  const state = (await page.textContent(".after .code")) ?? "";
  await page.click("button:text('Link')");
  await shows(page, "#status", /copied/);
  const other = await visit(
    context,
    await page.evaluate(
      (isFirefox) => (isFirefox ? location.href : navigator.clipboard.readText()),
      IS_FIREFOX,
    ),
  );
  assert.equal(await other.inputValue("#number"), "3");
  assert.equal(await other.textContent(".after .code"), state);
  assert.match(state, /^\(letrec/);
});

test("every example runs to its end, and Back restores what it replaced", async (context) => {
  const page = await visit(context, linkTo("(+ 1 2)"));
  await page.selectOption("[aria-label=Examples]", "make-account");
  await shows(page, ".after .code", /make-account 100/);
  await page.goBack();
  await shows(page, ".after .code", "(+ 1 2)");
  const names = await page.locator("[aria-label=Examples] option:not([hidden])").allTextContents();
  assert.ok(names.length > 10);
  // Each example is known to be open once the step is no longer the end.
  await press(page, "End");
  for (const name of names) {
    await page.selectOption("[aria-label=Examples]", name);
    await shows(page, ".rule b", "start");
    await press(page, "End");
    await shows(page, ".rule b", "end");
  }
});

test("Back restores a program even when the page is slow to hear of it", async (context) => {
  const page = await visit(context, linkTo("(+ 1 2)"));
  await page.selectOption("[aria-label=Examples]", "make-account");
  await shows(page, ".after .code", /make-account 100/);
  await page.evaluate(() => {
    const delay = (/** @type {Event} */ event) => {
      event.stopImmediatePropagation();
      setTimeout(() => dispatchEvent(new HashChangeEvent("hashchange")), 1500);
    };
    addEventListener("hashchange", delay, { capture: true, once: true });
  });
  await page.goBack();
  // A step makes the page want to write its address, which is now the earlier program's.
  await press(page, "ArrowRight");
  await shows(page, ".listing", "(+ 1 2)");
});

test("a link of version 1 opens", async (context) => {
  const link = readFileSync(new URL("fixtures/link-1.txt", import.meta.url), "utf8").trim();
  const page = await visit(context, SITE + link);
  await shows(page, "#switches summary", "Rules: dialect mit, pass name");
  await shows(page, ".after .code", '(list "é λ" (+ 1 2) (+ 1 2))');
});

test("a link that cannot be read says so", async (context) => {
  const page = await visit(context, linkTo(FACTORIAL).slice(0, -9));
  await shows(page, "#status", /damaged/);
  await page.goto(`${SITE}#v=2&program=`);
  await shows(page, "#status", /newer playground/);
  await page.goto(linkTo(" ".repeat(2 << 20)));
  await shows(page, "#status", /too long/);
});

test("an endless loop can be stopped", async (context) => {
  await stopEndlessLoop(await visit(context, linkTo(ENDLESS)));
});

test("an endless recursion ends with an error", async (context) => {
  const page = await visit(context, linkTo("(define (f n) (+ 1 (f n))) (f 0)"));
  await press(page, "End");
  await shows(page, "#step .problem b", /recursion|memory/i);
});

test("an endless macro ends with an error", async (context) => {
  const program = "(define-syntax m (syntax-rules () ((_ x) (let () (+ 1 (m x)))))) (m 1)";
  const page = await visit(context, linkTo(program));
  await shows(page, "#step .problem", /--max-nesting/);
});

test("numbers and sizes mean what they do on the command line", async (context) => {
  const program = `(write (list (expt 2 70) (* 65536 65536) (/ 1 3) (sqrt 2)))
    (vector-ref (vector 1 2) 4294967296)`;
  const page = await visit(context, linkTo(program));
  await press(page, "End");
  await shows(page, "#output .code", "(1180591620717411303424 4294967296 1/3 1.4142135623730951)");
  await shows(page, "#step .problem b", /4294967296/);
});

test("text stays text", async (context) => {
  await walkThroughMarkup(await visit(context, linkTo(AWKWARD)));
});

test("a module's picture shows in place, whole", async (context) => {
  const program = '#lang sicp\n(#%require sicp-pict)\n(list 1)\n(paint wave)\n(display "end")';
  const page = await visit(context, linkTo(program));
  await press(page, "End");
  await shows(page, "#output .code", "(1) end");
  const pane = await page.locator("#output").boundingBox();
  const picture = await page.locator("#output .picture").boundingBox();
  assert.ok(pane && picture && picture.height > 200);
  assert.ok(picture.y >= pane.y && picture.y + picture.height <= pane.y + pane.height);
});
