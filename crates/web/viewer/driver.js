// Talking to a back end. One request is under way at a time, and the latest wish goes next, so
// neither a held key nor a dragged slider builds up a queue. A move comes before all else: what
// the panes want is asked for only when none is under way, and is given up when one is wished.

/** @import { Backend, Connection } from "./interfaces.js" */
/** @import { Extent, Goal } from "./protocol.js" */
/** @import { Problem, Reply, Request, View } from "./protocol.js" */

/**
 * A request of a pane's, and what to do with its last reply.
 * @typedef {{request: Request, take: (reply: Reply) => void}} Errand
 */

/**
 * @typedef {object} Listener
 * @property {() => {width: number, unfolds: boolean}} layout
 * @property {() => Errand | undefined} errand
 * @property {(name: string, problems: Problem[]) => void} opened
 * @property {(extent: Extent) => void} extended
 * @property {(view: View, position: number, found: boolean) => void} arrived
 * @property {(isBusy: boolean) => void} busy
 * @property {(message: string, isRunLost: boolean) => void} failed
 */

/** A run is followed for so many steps without being asked, in at most so many requests. */
const MOST_STEPS_AHEAD = 5_000_000;
const MOST_REQUESTS_AHEAD = 2500;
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
  /** Where the move starts if not here, and whether it will start again from 0 if it finds nothing. */
  #search = { from: /** @type {number | undefined} */ (undefined), wraps: false };
  /** The errand that is under way. @type {Errand | undefined} */
  #errand;
  /** Whether a step has just been shown. The browser then paints it before any errand is run. */
  #isPainting = false;
  #isOpen = false;
  #isAsking = false;
  #isMissing = false;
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
   * @param {Request} opening
   * @param {number} position
   */
  open(opening, position) {
    this.#disconnect();
    this.#opening = opening;
    [this.position, this.#requestsAheadLeft] = [position, MOST_REQUESTS_AHEAD];
    this.go({ to: "position", position });
  }

  /**
   * @param {Goal} goal
   * @param {boolean} wraps Whether a search that finds nothing is made again from the start.
   */
  go(goal, wraps = false) {
    [this.#goal, this.#next, this.#errand] = [goal, "go", undefined];
    this.#search = { from: undefined, wraps };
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

  /** Sees whether a pane wants anything. */
  resume() {
    if (this.#isOpen) void this.#converse();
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
        const isErrand = this.#errand !== undefined;
        const reply = await connection.ask(request);
        if (connection !== this.#connection) return;
        this.#replies++;
        this.#take(reply, isErrand);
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
      if (this.#errand) return { kind: "work" };
      if (this.#isPainting || !this.#isOpen) return undefined;
      if ((this.#errand = this.#listener.errand())) return this.#errand.request;
      const hasMore = extent && !extent.isWhole && extent.steps < MOST_STEPS_AHEAD;
      const isWanted = this.#backend.isLive && hasMore;
      return isWanted && this.#requestsAheadLeft-- > 0 ? { kind: "scout" } : undefined;
    }
    if (!this.#isOpen) return this.#opening;
    this.#next = "work";
    if (kind !== "go") return { kind };
    return {
      kind,
      goal,
      from: this.#search.from ?? this.position,
      lean: true,
      ...this.#listener.layout(),
    };
  }

  /**
   * @param {Reply} reply
   * @param {boolean} isErrand
   */
  #take(reply, isErrand) {
    const isSuperseded = this.#next === "go";
    if ("extent" in reply) this.#listener.extended((this.#extent = reply.extent));
    if (isErrand && reply.kind !== "working") {
      const errand = this.#errand;
      this.#errand = undefined;
      if (reply.kind !== "closed") return errand?.take(reply);
    }
    switch (reply.kind) {
      case "opened":
        this.#isOpen = true;
        return this.#listener.opened(reply.name, reply.problems);
      case "closed":
        [this.#isOpen, this.#next] = [false, "go"];
        return;
      case "arrived":
        return this.#arrive(reply, isSuperseded);
      case "refused":
        if (!isSuperseded || !this.#isOpen) this.#settle();
        return this.#listener.failed(reply.message, !this.#isOpen);
    }
  }

  /**
   * @param {{view: View, position: number, found: boolean}} arrival
   * @param {boolean} isSuperseded
   */
  #arrive({ view, position, found }, isSuperseded) {
    const { from, wraps } = this.#search;
    if (!found && !isSuperseded && wraps) {
      [this.#search, this.#next] = [{ from: 0, wraps: false }, "go"];
    } else if (!found && !isSuperseded && from !== undefined) {
      // The second search has failed too, and has left the run at its start.
      this.#isMissing = true;
      this.go({ to: "position", position: this.position });
    } else {
      this.position = position;
      if (!isSuperseded) this.#settle();
      this.#listener.arrived(view, position, found && !this.#isMissing);
      [this.#isMissing, this.#isPainting] = [false, true];
      const resume = () => {
        this.#isPainting = false;
        this.resume();
      };
      requestAnimationFrame(() => setTimeout(resume));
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
    this.#connection = this.#extent = this.#errand = undefined;
    this.#isOpen = this.#isAsking = false;
  }
}
