// What the viewer is put together from.

import type { Reply, Request } from "./protocol.js";

export type Range = [number, number];

/** One run. It is asked one thing at a time. */
export interface Connection {
  ask(request: Request): Promise<Reply>;
  close(): void;
}

export interface Backend {
  /** Whether it runs the program, and so can change the options and search. */
  isLive: boolean;
  connect(): Connection;
}
