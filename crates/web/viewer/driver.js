// Talking to a back end. One request is under way at a time, and the latest wish goes next, so
// neither a held key nor a dragged slider builds up a queue.

/** @import { Backend, Connection } from "./interfaces.js" */
/** @import { Extent, Goal, Options } from "./protocol.js" */
/** @import { Problem, Reply, Request, View } from "./protocol.js" */

/**
 * @typedef {object} Listener
 * @property {() => number} columns
 * @property {(name: string, problems: Problem[]) => void} opened
 * @property {(extent: Extent) => void} extended
 * @property {(view: View, position: number, found: boolean) => void} arrived
 * @property {(isBusy: boolean) => void} busy
 * @property {(message: string, isRunLost: boolean) => void} failed
 */

/** A run is followed for so many steps without being asked, in at most so many requests. */
const MOST_STEPS_AHEAD = 5_000_000;
const MOST_REQUESTS_AHEAD = 250;
/** A back end that takes longer than this to stop is stuck in one huge operation. */
const STOP_TIMEOUT_MILLISECONDS = 2000;

export class Driver {
  position = 1;
  #backend;
  #listener;
  /** @type {Request | undefined} */
  #opening;
  /** @type {Connection | undefined} */
  #connection;
  /** @type {Extent | undefined} */
  #extent;
  /** The move that has been asked for and is not over. @type {Goal | undefined} */
  #goal;
  /** What to ask next about that move. @type {"go" | "work" | "stop"} */
  #next = "go";
  #isOpen = false;
  #isAsking = false;
  #requestsAheadLeft = 0;
  #replies = 0;

  /**
   * @param {Backend} backend
   * @param {Listener} listener
   */
  constructor(backend, listener) {
    this.#backend = backend;
    this.#listener = listener;
  }

  /**
   * Starts a new run, and goes to a position in it.
   * @param {Options} options
   * @param {string | undefined} text
   * @param {number} position
   */
  open(options, text, position) {
    this.#disconnect();
    this.#opening = { kind: "open", options, text };
    [this.position, this.#requestsAheadLeft] = [position, MOST_REQUESTS_AHEAD];
    this.go({ to: "position", position });
  }

  /** @param {Goal} goal */
  go(goal) {
    [this.#goal, this.#next] = [goal, "go"];
    this.#listener.busy(true);
    void this.#converse();
  }

  /** @param {number} distance */
  moveBy(distance) {
    const from = this.#goal?.to === "position" ? this.#goal.position : this.position;
    const last = this.#extent?.isWhole ? this.#extent.positions : Infinity;
    this.go({ to: "position", position: Math.max(1, Math.min(last, from + distance)) });
  }

  /** Shows the same step again, unless another is on its way. */
  refresh() {
    if (this.#isOpen && this.isSettled()) this.moveBy(0);
  }

  isSettled() {
    return this.#goal === undefined;
  }

  isAtLast() {
    const isOver = this.#extent?.isWhole || !this.#backend.isLive;
    return Boolean(isOver) && this.position === this.#extent?.positions;
  }

  stop() {
    if (this.isSettled()) return;
    if (this.#next === "work") this.#next = "stop";
    const [replies, connection] = [this.#replies, this.#connection];
    setTimeout(() => {
      if (replies !== this.#replies || connection !== this.#connection) return;
      this.#lose("The run was given up in the middle of one very long operation.");
    }, STOP_TIMEOUT_MILLISECONDS);
  }

  async #converse() {
    if (this.#isAsking || !this.#opening) return;
    const connection = (this.#connection ??= this.#backend.connect());
    this.#isAsking = true;
    try {
      for (let request; (request = this.#nextRequest());) {
        const reply = await connection.ask(request);
        if (connection !== this.#connection) return;
        this.#replies++;
        this.#take(reply);
      }
      this.#isAsking = false;
    } catch (error) {
      const message = error instanceof Error ? error.message : String(error);
      if (connection === this.#connection) this.#lose(message);
    }
  }

  /** @returns {Request | undefined} */
  #nextRequest() {
    const [goal, kind, extent] = [this.#goal, this.#next, this.#extent];
    if (!goal) {
      const hasMore = extent && !extent.isWhole && extent.steps < MOST_STEPS_AHEAD;
      const isWanted = this.#backend.isLive && this.#isOpen && hasMore;
      return isWanted && this.#requestsAheadLeft-- > 0 ? { kind: "scout" } : undefined;
    }
    if (!this.#isOpen) return this.#opening;
    this.#next = "work";
    if (kind !== "go") return { kind };
    return { kind, goal, from: this.position, width: this.#listener.columns() };
  }

  /** @param {Reply} reply */
  #take(reply) {
    const isSuperseded = this.#next === "go";
    if ("extent" in reply) this.#listener.extended((this.#extent = reply.extent));
    switch (reply.kind) {
      case "opened":
        this.#isOpen = true;
        return this.#listener.opened(reply.name, reply.problems);
      case "closed":
        [this.#isOpen, this.#next] = [false, "go"];
        return;
      case "arrived":
        this.position = reply.position;
        if (!isSuperseded) this.#settle();
        return this.#listener.arrived(reply.view, reply.position, reply.found);
      case "refused":
        if (!isSuperseded || !this.#isOpen) this.#settle();
        return this.#listener.failed(reply.message, !this.#isOpen);
    }
  }

  #settle() {
    this.#goal = undefined;
    this.#listener.busy(false);
  }

  /**
   * The next move starts the run again, and goes no further than it must.
   * @param {string} message
   */
  #lose(message) {
    this.#disconnect();
    this.#settle();
    this.#requestsAheadLeft = 0;
    this.#listener.failed(message, false);
  }

  #disconnect() {
    this.#connection?.close();
    this.#connection = this.#extent = undefined;
    this.#isOpen = this.#isAsking = false;
  }
}
