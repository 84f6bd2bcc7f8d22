// The file that `step --format html` writes.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { pathToFileURL } from "node:url";

import { AWKWARD, FACTORIAL, press, shows, substep, temporaryFile, visit } from "./support.js";
import { walkThroughFactorial, walkThroughMarkup } from "./support.js";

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
  return visit(context, pathToFileURL(file).href, { offline: true });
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
