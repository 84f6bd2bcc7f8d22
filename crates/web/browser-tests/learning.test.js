// Predict mode, the tree of calls, and a machine of the student's own.

import { after, test } from "node:test";

import { hostPlayground, serve } from "./processes.js";
import { FACTORIAL, checkAccess, clickOn, press, shows, visit } from "./support.js";

const { linkTo } = await hostPlayground({ after });

test("a link opens in predict mode, where a guess gets feedback", async (context) => {
  const page = await visit(
    context,
    `${linkTo("(define (sq x) (* x x)) (+ 1 (sq (+ 1 2)))")}&predict=on`,
  );
  const guess = async (/** @type {string} */ text) => {
    await page.fill("[name=guess]", text);
    await page.keyboard.press("Enter");
  };
  await shows(page, "#source .place, #trace:not([hidden])", "");
  await clickOn(page, ".after .code", "sq");
  await shows(page, "#feedback", "Not yet: a part of that comes first.");
  await guess("(+ 1 (* (+ 1 2) (+ 1 2)))");
  await shows(page, "#feedback", /normal order/);
  await checkAccess(page);
  await clickOn(page, ".after .code", "+ 1 2");
  await shows(page, ".after .code", "(+ 1 (sq 3))");
  await guess("(+ 1 8)");
  await shows(page, "#feedback .wrong", "8");
  await guess("(+ 1");
  await shows(page, "#feedback", /No:/);
  await guess("(+ 1 9)");
  await shows(page, ".after .code", "(+ 1 9)");
  await shows(page, "#feedback", "Right.");
});

test("a click in the tree of calls goes to that step", async (context) => {
  const page = await visit(context, (await serve(context, FACTORIAL)).address);
  await page.click("summary:text('Panes')");
  await page.check("[name=calls-pane]");
  await page.keyboard.press("Escape");
  await page.click("#calls button:text('(f 1) → 1')");
  await shows(page, ".after .place", "(f 1)");
  await shows(page, "#calls [aria-current]", "└─ (f 1) → 1");
});

test("the register view shows a machine that the program makes, and compiled code", async (context) => {
  const program = "(start (make-machine '(a) '() '(top (assign a (const 7)) (save a))))";
  const page = await visit(context, `${linkTo(program)}&view=registers`);
  await shows(page, "table.registers", "a7");
  await press(page, "ArrowRight");
  await shows(page, ".rule", "top(save a)");
  await shows(page, "#pending li", "7a");
  await page.goto(`${linkTo(FACTORIAL)}&view=registers&code=compiled`);
  await shows(page, ".rule code", /make-compiled-procedure/);
});
