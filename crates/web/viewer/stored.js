// The back end of an exported file, which answers from the steps in the page.

/** @import { Backend } from "./interfaces.js" */
/** @import { Goal, Reply, Request, Stored } from "./protocol.js" */

/**
 * @param {Stored} stored
 * @returns {Backend}
 */
export function storedBackend(stored) {
  const ask = async (/** @type {Request} */ request) => storedReply(stored, request);
  return { isLive: false, connect: () => ({ ask, close() {} }) };
}

/**
 * @param {Stored} stored
 * @param {Request} request
 * @returns {Reply}
 */
function storedReply({ version, name, extent, texts, views }, request) {
  if (version !== 1) return { kind: "refused", message: `version ${version} is not known` };
  if (views.length === 0) return { kind: "refused", message: "no steps were selected" };
  if (request.kind !== "go") return { kind: "opened", name, problems: [] };
  const position = Math.max(1, Math.min(views.length, storedPosition(views, request.goal)));
  const { source, diagram, output, pictures = [], ...rest } = views[position - 1];
  const long = { source: texts[source], diagram: texts[diagram], output: texts[output] };
  /** @type {[number, string][]} */
  const svgs = pictures.map(([number, index]) => [number, texts[index]]);
  const view = { ...rest, ...long, pictures: svgs, before: views[position - 2]?.after ?? null };
  return { kind: "arrived", position, found: true, view, extent };
}

/**
 * A step that was not selected gives way to the next that was.
 * @param {Stored["views"]} views
 * @param {Goal} goal
 */
function storedPosition(views, goal) {
  if (goal.to === "position") return goal.position;
  if (goal.to !== "step") return views.length;
  return views.findIndex((view) => view.step >= goal.step) + 1 || views.length;
}
