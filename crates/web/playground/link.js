// Links that carry a program, its options and a step. People keep them, so a version that has been
// released must be read for ever. docs/browser.md has the format.

import { USUAL_OPTIONS, readFields, writeFields } from "../viewer/address.js";

/** @typedef {import("../viewer/address.js").Bookmark & {text: string}} Link */

const MOST_PROGRAM_BYTES = 1 << 20;

/**
 * The part of the address after `#`, which a browser sends to no server.
 * @param {Link} link
 */
export async function writeLink({ text, ...bookmark }) {
  const fields = writeFields(bookmark, USUAL_OPTIONS);
  const packed = new Blob([text]).stream().pipeThrough(new CompressionStream("deflate-raw"));
  const bytes = new Uint8Array(await new Response(packed).arrayBuffer());
  const base64 = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
  fields.set("program", base64.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", ""));
  return fields.toString();
}

/**
 * @param {string} fragment
 * @returns {Promise<Link>}
 */
export async function readLink(fragment) {
  const fields = new URLSearchParams(fragment);
  if (Number(fields.get("v")) > 1) throw new Error("This link needs a newer playground.");
  const program = fields.get("v") === "1" ? fields.get("program") : null;
  const text = program === null ? null : await unpack(program).catch(() => null);
  if (text === null) throw new Error("This link is damaged, cut short or too long.");
  return { text, ...readFields(fields, USUAL_OPTIONS) };
}

/** @param {string} program */
async function unpack(program) {
  const binary = atob(program.replaceAll("-", "+").replaceAll("_", "/"));
  const packed = new Blob([Uint8Array.from(binary, (byte) => byte.charCodeAt(0))]).stream();
  // Read piece by piece: Firefox reports a `Response` whose stream fails as an error of the page.
  const reader = packed.pipeThrough(new DecompressionStream("deflate-raw")).getReader();
  const pieces = [];
  let length = 0;
  for (let next = await reader.read(); !next.done; next = await reader.read()) {
    if ((length += next.value.length) > MOST_PROGRAM_BYTES) throw new RangeError("too long");
    pieces.push(next.value);
  }
  return new Blob(pieces).text();
}
