// The back end of an exported file, which answers from the steps in the page.

import { storedFilter } from "./filters.js";

/** @import { Backend } from "./interfaces.js" */
/** @import { Goal, Listing, Reply, Request, Stored, View } from "./protocol.js" */

const STORED_ROWS_AT_ONCE = 60;

/**
 * The data of version 2 is that of version 1, compressed.
 * @param {Stored & {packed?: string}} data
 * @returns {Promise<Stored>}
 */
export async function unpackSteps(data) {
  if (data.version !== 2 || !data.packed) return data;
  const bytes = Uint8Array.from(atob(data.packed), (byte) => byte.charCodeAt(0));
  return new Response(
    new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate-raw")),
  ).json();
}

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
  if (request.kind === "list") return storedPage(views, request.listing);
  if (request.kind === "draw") {
    return { kind: "drawn", diagram: texts[views[request.sketch.position - 1].diagram] };
  }
  if (request.kind !== "go") return { kind: "opened", name, problems: [] };
  const found = storedPosition(views, request.from, request.goal);
  const position = Math.max(1, Math.min(views.length, found || request.from));
  const { source, output, pictures = [], ...rest } = views[position - 1];
  const long = { source: texts[source], diagram: "", output: texts[output] };
  /** @type {[number, string][]} */
  const svgs = pictures.map(([number, index]) => [number, texts[index]]);
  const view = { ...rest, ...long, pictures: svgs, before: views[position - 2]?.after ?? null };
  return { kind: "arrived", position, found: found > 0, view, extent };
}

/**
 * A step that was not selected gives way to the next that was. 0 stands for none.
 * @param {View<number>[]} views
 * @param {number} from
 * @param {Goal} goal
 */
function storedPosition(views, from, goal) {
  if (goal.to === "position") return goal.position;
  if (goal.to === "step")
    return views.findIndex((view) => view.step >= goal.step) + 1 || views.length;
  if (goal.to !== "form" && goal.to !== "place") return views.length;
  const placeOf = (/** @type {View<number> | undefined} */ view) => {
    const offset = view?.file === views[0].file ? (view.place?.[0] ?? -1) : -1;
    return goal.to === "place"
      ? goal.ranges.findIndex(([start, end]) => start <= offset && offset < end)
      : -1;
  };
  const isWanted = (/** @type {View<number>} */ view, /** @type {number} */ index) => {
    if (goal.isBack ? index + 1 >= from : index + 1 <= from) return false;
    if (goal.to === "form") return view.rule === "start";
    return (
      placeOf(view) >= 0 &&
      (placeOf(view) !== placeOf(views[index - 1]) || view.standing?.isAfterCall)
    );
  };
  return views[goal.isBack ? "findLastIndex" : "findIndex"](isWanted) + 1;
}

/**
 * @param {View<number>[]} views
 * @param {Listing} listing
 * @returns {Reply}
 */
function storedPage(views, { from, isBack, filters }) {
  if (!views[0].standing && (filters.outline || filters.over || filters.only)) {
    return { kind: "refused", message: "this file does not record the calls" };
  }
  const all = views.filter(storedFilter(filters)).filter(({ step }) => step <= from === isBack);
  const some = isBack ? all.slice(-STORED_ROWS_AT_ONCE) : all.slice(0, STORED_ROWS_AT_ONCE);
  const rows = some.flatMap(({ rule, after }) =>
    after
      ? { rule, state: { ...after, definitions: after.definitions.filter((it) => it.changed) } }
      : [],
  );
  const isAll = some.length === all.length;
  const start = !isBack ? from : isAll ? 0 : some[0].step - 1;
  const end = isBack ? from : ((isAll ? views : some).at(-1)?.step ?? from);
  return { kind: "listed", page: { rows, start, end, isLast: isAll && !isBack } };
}
