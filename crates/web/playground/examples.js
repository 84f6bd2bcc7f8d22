// The repository's examples.

const files = import.meta.glob("../../../examples/*.scm", {
  query: "?raw",
  import: "default",
  eager: true,
});

/** By name, without the comments that give commands for a terminal. */
export const EXAMPLES = new Map(
  Object.entries(files).map(([path, text]) => [
    path.replace(/^.*\/|\.scm$/g, ""),
    String(text).replace(/^;+ +substep .*\n/gm, ""),
  ]),
);
