// Talking to the WebAssembly module of crates/wasm.

/**
 * @typedef {object} Machine
 * @property {WebAssembly.Memory} memory
 * @property {(length: number) => number} buffer
 * @property {() => number} answer
 */

/** @param {WebAssembly.Module} module */
export async function instantiate(module) {
  const browser = { now: () => (performance.timeOrigin + performance.now()) / 1000 };
  const { exports } = await WebAssembly.instantiate(module, { browser });
  return /** @type {Machine} */ (exports);
}

/**
 * @param {Machine} machine
 * @param {string} request
 */
export function ask({ memory, buffer, answer }, request) {
  // Any call may move the memory, and an address above 2 GB comes back negative.
  const bytesOf = (/** @type {number} */ length) => {
    const address = buffer(length) >>> 0;
    return new Uint8Array(memory.buffer, address, length);
  };
  const bytes = new TextEncoder().encode(request);
  bytesOf(bytes.length).set(bytes);
  return new TextDecoder().decode(bytesOf(answer()));
}
