// Finding one's way in a run, and the panes, in the page of `substep web`.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";

import { serve } from "./processes.js";
import { FACTORIAL, checkAccess, filterTrace, findPlaces } from "./support.js";
import { becomes, pointOf, press, shows, visit } from "./support.js";

const LAPTOP = { viewport: { width: 1366, height: 768 } };
const ACCOUNTS = readFileSync(
  new URL("../../../examples/make-account.scm", import.meta.url),
  "utf8",
);

/**
 * @param {import("node:test").TestContext} context
 * @param {string} program
 */
async function onLaptop(context, program) {
  return visit(context, (await serve(context, program)).address, LAPTOP);
}

test("lists and filters the steps, and runs to places", async (context) => {
  const page = await onLaptop(context, FACTORIAL);
  await findPlaces(page);
  await filterTrace(page);
});

test("the list follows a long jump, and scrolls back from there", async (context) => {
  const page = await onLaptop(context, "(define (p n) (p (+ n 1))) (p 0)");
  await press(page, "g", ..."200001", "Enter");
  await shows(page, "#trace [aria-current] .code", "(p 100000)");
  // The rows just before it come by themselves, and would undo an earlier scroll.
  await shows(page, "#trace li", /200,000\(p \(/);
  await page.locator("#trace .body").evaluate((body) => body.scrollTo(0, 0));
  await shows(page, "#trace li", /199,961\(p 99980\)/);
});

test("a hidden diagram is not asked for, and text does not wait for one", async (context) => {
  const page = await onLaptop(context, FACTORIAL);
  await shows(page, "#diagram svg", /global/);
  /** @type {string[]} */
  const drawn = [];
  await page.exposeFunction("noteDrawing", (/** @type {string} */ shown) => drawn.push(shown));
  await page.evaluate(`{
    const send = fetch;
    window.fetch = (path, request) => {
      if (request?.body?.includes('"draw"')) noteDrawing(document.querySelector("#number").value);
      return send(path, request);
    };
  }`);
  await page.click("#diagram .head > button");
  await press(page, "ArrowRight", "ArrowRight");
  await page.click("summary:text('Panes')");
  await page.check("[name=diagram-pane]");
  await shows(page, "#diagram .current", /n:\s*3/);
  await press(page, "Escape", "End");
  await shows(page, "#diagram .current", "");
  assert.deepEqual([...new Set(drawn)], ["3", "end"]);
});

test("boxes open and close, and the diagram zooms", async (context) => {
  const page = await onLaptop(context, "(define x (iota 40)) (define y (list 'a 'b))");
  await press(page, "End");
  await shows(page, "#diagram .gap", /29 more/);
  await page.click("#diagram .gap");
  await shows(page, "#diagram svg", /10\s+11/);
  await page.locator("[data-close='global.y'] [role=button]").press("Enter");
  await shows(page, "#diagram .closed", "(a b)");
  const width = async () => Number(await page.getAttribute("#diagram svg", "width"));
  const before = await width();
  await page.click("[aria-label='Zoom in']");
  assert.ok((await width()) > 1.2 * before);
  await page.fill("[name=show]", "y");
  await shows(page, "#diagram svg", "y: a b");
});

test("a name is marked wherever it is", async (context) => {
  const page = await onLaptop(context, "(define total 0)\n(set! total (+ total 1))");
  await shows(page, "#diagram svg", /total/);
  const { x, y } = await pointOf(page, "#line-0", "otal");
  await page.mouse.move(x, y);
  await shows(page, "#diagram .pointed", "total:");
  const panes = () =>
    page.evaluate(() => {
      const marks = [...(CSS.highlights.get("name") ?? [])];
      return [...new Set(marks.map((it) => it.startContainer.parentElement?.closest(".pane")?.id))];
    });
  await becomes(panes, ["source", "pending", "step", "trace"]);
});

test("a fold opens on a click", async (context) => {
  const page = await onLaptop(context, "(define (f n) (if (= n 0) 0 (+ 1 (f (- n 1))))) (f 900)");
  await press(page, "g", ..."801", "Enter");
  await page.click(".after .fold");
  await shows(page, ".after .code", /^(\(\+ 1 ){200}\(f 700\)/);
  await press(page, "f");
  await shows(page, ".after .code", /more waiting/);
});

test("an expression is stepped with the file's definitions", async (context) => {
  const page = await onLaptop(context, `(car '()) ${FACTORIAL}`);
  await press(page, "x");
  await page.keyboard.type("(+ 1 (f 1))");
  await press(page, "Enter", "ArrowRight");
  await shows(page, ".before .code", "(+ 1 (f 1))");
  await shows(page, "#total", "of 10");
});

test("a reload keeps the step, the options and the changes, and the file is as it was", async (context) => {
  const { file, address } = await serve(context, "(+ 1 2)");
  const page = await visit(context, `${address}?from=mail`, LAPTOP);
  await shows(page, ".listing", "(+ 1 2)");
  await press(page, "e", "Control+a");
  await page.keyboard.type("(define (f x)\n(* x x))\n(f (+ 1 2))");
  assert.equal(await page.inputValue("#editor"), "(define (f x)\n  (* x x))\n(f (+ 1 2))");
  await shows(page, ".after .code", "(f (+ 1 2))");
  await page.click("#switches summary");
  await page.selectOption("[name=pass]", "name");
  await press(page, "Escape", "ArrowRight");
  await page.waitForFunction(() => location.hash.includes("step=2&pass=name"));
  await page.reload();
  await shows(page, ".after .code", "(* (+ 1 2) (+ 1 2))");
  assert.equal(readFileSync(file, "utf8"), "(+ 1 2)");
  await page.click("button:text('Revert')");
  await shows(page, ".after .code", "3");
});

test("panes fit and can be resized, and a projector has no small type", async (context) => {
  const page = await onLaptop(context, ACCOUNTS);
  await press(page, "g", "1", "2", "Enter");
  await shows(page, "#diagram .current", /amount/);
  const cutOff = () =>
    page.evaluate(() => {
      const isOut = (/** @type {Element} */ element) => {
        const { right, bottom } = element.getBoundingClientRect();
        const outer = element.parentElement?.closest(".pane, body")?.getBoundingClientRect();
        return (
          element.checkVisibility() &&
          outer &&
          (right > Math.min(outer.right, innerWidth) + 1 || bottom > innerHeight + 1)
        );
      };
      return [...document.querySelectorAll(".pane, button, summary, input")]
        .filter(isOut)
        .map((it) => it.textContent);
    });
  const smallestType = () =>
    page.evaluate(() => {
      const hasText = (/** @type {Element} */ it) =>
        [...it.childNodes].some((node) => node instanceof Text && node.data.trim());
      const size = (/** @type {Element} */ it) =>
        parseFloat(getComputedStyle(it).fontSize) *
        (it instanceof SVGTextElement ? (it.getScreenCTM()?.a ?? 0) : 1);
      return Math.min(
        ...[...document.querySelectorAll("body *")]
          .filter((it) => it.checkVisibility() && hasText(it))
          .map(size),
      );
    });
  assert.deepEqual(await cutOff(), []);
  await checkAccess(page);
  const width = async () => (await page.locator("#source").boundingBox())?.width ?? 0;
  const before = await width();
  await page.locator("main > .split > .bar").press("ArrowRight");
  assert.ok((await width()) > before + 50);
  await press(page, "t", "p");
  assert.deepEqual(await cutOff(), []);
  assert.ok((await smallestType()) > 15.95);
  await checkAccess(page);
  await press(page, "p");
  await page.setViewportSize({ width: 768, height: 1024 });
  await page.waitForSelector("main > .split > .split:only-child");
  assert.deepEqual(await cutOff(), []);
});
