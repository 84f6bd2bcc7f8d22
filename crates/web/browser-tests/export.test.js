// The file that `step --format html` writes.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { pathToFileURL } from "node:url";

import { IS_FIREFOX, substep, temporaryFile } from "./processes.js";
import { AWKWARD, FACTORIAL, checkAccess, press, shows, visit } from "./support.js";
import { findPlaces, filterTrace, walkThroughFactorial, walkThroughMarkup } from "./support.js";

/** @param {string[]} words The program, and then any flags. */
function exported(...words) {
  return substep("step", "--format", "html", "-e", ...words);
}

/**
 * @param {import("node:test").TestContext} context
 * @param {string} html
 */
function openOffline(context, html) {
  const file = temporaryFile(context, "steps.html", html);
  return visit(context, pathToFileURL(file).href, { offline: !IS_FIREFOX });
}

test("works offline", async (context) => {
  await walkThroughFactorial(await openOffline(context, exported(FACTORIAL)));
});

test("moves among the selected steps", async (context) => {
  const page = await openOffline(context, exported(FACTORIAL, "--match", "(f _)"));
  await press(page, "g", "6", "Enter");
  assert.equal(await page.inputValue("#number"), "9");
  await shows(page, ".before", "Step 5(display (* 3 (f 2)))");
  await shows(page, ".after .code", "(display (* 3 (* 2 (f 1))))");
});

test("text stays text", async (context) => {
  await walkThroughMarkup(await openOffline(context, exported(AWKWARD)));
});

test("today's viewer reads the data of version 1", async (context) => {
  const data = readFileSync(new URL("fixtures/export-1.json", import.meta.url), "utf8");
  const html = exported("1").replace(/(?<=id="substep-steps">)[^<]*/, () => data);
  await walkThroughFactorial(await openOffline(context, html));
});

test("lists and filters the steps, and runs to places", async (context) => {
  const page = await openOffline(context, exported(FACTORIAL));
  await checkAccess(page);
  await findPlaces(page);
  await filterTrace(page);
});

test("a long trace is compressed, and its folds open", async (context) => {
  const deep = "(define (f n) (if (= n 0) 0 (+ 1 (f (- n 1))))) (f 300)";
  const html = exported(deep, "--limit", "0");
  assert.ok(html.length < 5e6 && html.includes('"version":2'));
  const page = await openOffline(context, html);
  await press(page, "g", "1", "2", "0", "Enter");
  await shows(page, ".after .code", /more waiting/);
  await page.click(".after .fold");
  await shows(page, ".after .code", /^(\(\+ 1 ){29}/);
});
