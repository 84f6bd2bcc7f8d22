// The types of src/protocol.rs, which explains them, and the interface of a back end.

export type Options = Record<string, string>;
export type Range = [number, number];

export type Goal =
  | { to: "position"; position: number }
  | { to: "step"; step: number }
  | { to: "end" | "over" | "out" }
  | { to: "next" | "previous" | "origin"; text: string };

export type Request =
  | { kind: "open"; options: Options; text?: string }
  | { kind: "go"; from: number; goal: Goal; width: number }
  | { kind: "work" | "stop" | "scout" };

export type Reply =
  | { kind: "opened"; name: string; problems: Problem[] }
  | { kind: "working" | "scouted"; extent: Extent }
  | { kind: "arrived"; position: number; found: boolean; view: View; extent: Extent }
  | { kind: "closed" }
  | { kind: "refused"; message: string };

export interface Extent {
  positions: number;
  steps: number;
  isWhole: boolean;
  depths: number[];
  stride: number;
}

export interface View<Long = string> {
  step: number;
  isEnd: boolean;
  rule: string;
  sentence: string;
  file: string;
  source: Long;
  place: Range | null;
  before: State | null;
  after: State | null;
  registers: { name: string; content: string; isWritten: boolean }[] | null;
  diagram: Long;
  pending: { text: string; owner: string | null }[];
  depth: number;
  output: Long;
  /** The number and the SVG of each `#<picture N>` in the output. */
  pictures?: [number, Long][];
  error: Problem | null;
}

export interface State {
  step: number;
  definitions: { name: string; text: string; changed?: boolean }[];
  expression: { text: string; redex: Range | null; result: Range | null };
  remark: string | null;
}

export interface Problem {
  message: string;
  hints: string[];
  location: string | null;
}

/** The data in an exported file. */
export interface Stored {
  version: number;
  name: string;
  options: Options;
  extent: Extent;
  texts: string[];
  views: View<number>[];
}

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

/** Where the program's text is shown. */
export interface SourceView {
  element: HTMLElement;
  show(source: string, place: Range | null): void;
}
