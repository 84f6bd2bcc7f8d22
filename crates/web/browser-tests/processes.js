// What the tests and the benchmark start: a browser, the `substep` binary, and a file host.

import assert from "node:assert/strict";
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { delimiter, extname, join } from "node:path";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import { deflateRawSync } from "node:zlib";

import { chromium, firefox } from "playwright-core";

/** What is told how to clean up. @typedef {{after: (undo: () => unknown) => void}} Scope */

const TARGET = fileURLToPath(new URL("../../../target", import.meta.url));
const BINARY = process.env.SUBSTEP ?? join(process.env.CARGO_TARGET_DIR ?? TARGET, "debug/substep");
const TYPES = new Map(
  Object.entries({ ".html": "text/html", ".js": "text/javascript", ".css": "text/css" }),
);
/** Only so that a hang fails its test. */
export const TIMEOUT = Number(process.env.SUBSTEP_TIMEOUT ?? 120_000);
export const IS_FIREFOX = process.env.BROWSER === "firefox";

export function launch() {
  // That channel drives an unmodified Firefox, by WebDriver BiDi. Later versions of Playwright send a
  // command that Debian's Firefox lacks, so package.json names an exact one.
  return IS_FIREFOX
    ? firefox.launch({ channel: "moz-firefox", executablePath: find("FIREFOX", "firefox") })
    : chromium.launch({
        executablePath: find("CHROMIUM", "chromium"),
        args: ["--disable-gpu", "--disable-quic"],
      });
}

/**
 * @param {string} variable
 * @param {string} command
 */
function find(variable, command) {
  const folders = process.env.PATH?.split(delimiter) ?? [];
  const found = process.env[variable] ?? folders.map((it) => join(it, command)).find(existsSync);
  assert.ok(found, `put ${command} on PATH, or its path in ${variable}`);
  return found;
}

/**
 * @param {Scope} scope
 * @param {string} name
 * @param {string} text
 */
export function temporaryFile(scope, name, text) {
  const folder = mkdtempSync(join(tmpdir(), "substep-"));
  scope.after(() => rmSync(folder, { recursive: true }));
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
 * @param {Scope} scope
 * @param {string} program
 */
export async function serve(scope, program) {
  const file = temporaryFile(scope, "main.scm", program);
  const server = spawn(BINARY, ["web", file], { stdio: ["ignore", "pipe", "ignore"] });
  scope.after(() => server.kill());
  const signal = AbortSignal.timeout(TIMEOUT);
  const [address] = await once(createInterface(server.stdout), "line", { signal });
  return { file, address, server };
}

/**
 * Serves the built playground as any file host would. Gives its address, and a way to make a link
 * as the manual says.
 * @param {Scope} scope
 */
export async function hostPlayground(scope) {
  const host = createServer(async (request, response) => {
    const path = join(TARGET, new URL(request.url ?? "", "http://localhost").pathname);
    const body = await readFile(path).catch(() => null);
    response.writeHead(body ? 200 : 404, {
      "Content-Type": TYPES.get(extname(path)) ?? "text/plain",
    });
    response.end(body);
  }).listen(0, "127.0.0.1");
  await once(host, "listening");
  scope.after(() => host.close());
  const { port } = /** @type {import("node:net").AddressInfo} */ (host.address());
  const site = `http://127.0.0.1:${port}/playground/index.html`;
  const linkTo = (/** @type {string} */ program) =>
    `${site}#v=1&program=${deflateRawSync(program).toString("base64url")}`;
  return { site, linkTo };
}
