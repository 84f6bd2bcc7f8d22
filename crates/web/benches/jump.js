// Takes the playground's module to the last step of a program, and prints how many steps that is:
//   node benches/jump.js FILE
// It fails if a limit stops the run. `cargo bench --bench speed -- playground` times it.

import { readFileSync } from "node:fs";

import { ask, instantiate } from "../playground/machine.js";

const MODULE = "../../../target/wasm/wasm32-unknown-unknown/playground/substep_wasm.wasm";
const machine = await instantiate(new WebAssembly.Module(readFileSync(new URL(MODULE, import.meta.url))));
/** @param {object} request */
const answer = (request) => JSON.parse(ask(machine, JSON.stringify(request)));

answer({ kind: "open", options: {}, text: readFileSync(process.argv[2], "utf8") });
let reply = answer({ kind: "go", from: 1, goal: { to: "end" }, width: 80, lean: true, unfolds: false });
while (reply.kind === "working") reply = answer({ kind: "work" });
console.log(`;Steps: ${reply.extent.steps}`);
process.exitCode = reply.extent.isWhole ? 0 : 1;
