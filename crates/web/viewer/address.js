// The options and the step, as the fields of an address. docs/browser.md has the format.

import { OPTIONS } from "./options.js";

/** @import { Options } from "./protocol.js" */
/** @typedef {{options: Options, position: number, expression: string}} Bookmark */

/** What each option is in a link that does not name it. A test holds these to version 1's. */
export const USUAL_OPTIONS = Object.fromEntries(OPTIONS.map(({ name, words }) => [name, words[0]]));

/**
 * @param {Bookmark} bookmark
 * @param {Options} usual The options that need no field.
 */
export function writeFields({ options, position, expression }, usual) {
  const fields = new URLSearchParams({ v: "1", step: String(position) });
  for (const [name, word] of Object.entries(usual)) {
    if ((options[name] ?? word) !== word) fields.set(name, options[name]);
  }
  if (expression) fields.set("expression", expression);
  return fields;
}

/**
 * @param {URLSearchParams} fields
 * @param {Options} usual
 * @returns {Bookmark}
 */
export function readFields(fields, usual) {
  const entries = Object.entries(usual).map(([name, word]) => [name, fields.get(name) ?? word]);
  const step = Number(fields.get("step"));
  return {
    options: Object.fromEntries(entries),
    position: Number.isSafeInteger(step) && step > 0 ? step : 1,
    expression: fields.get("expression") ?? "",
  };
}
