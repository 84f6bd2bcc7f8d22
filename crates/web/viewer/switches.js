// The controls for the options: the view, and a menu of the others.

import { button, make, menu } from "./dom.js";
import { OPTIONS } from "./options.js";

/** @import { Options } from "./protocol.js" */

const VIEW_TITLES = { subst: "Substitution", letrec: "letrec", registers: "Registers" };

const MENU = OPTIONS.filter(({ name }) => name !== "view" && name !== "predict");

export class Switches {
  /** @type {Map<string, HTMLButtonElement>} */
  #views = new Map();
  /** @type {Map<string, HTMLSelectElement>} */
  #choices = new Map();
  #summary = make("summary");
  #predict;

  /**
   * @param {boolean} isLive If not, the options are shown and cannot be changed.
   * @param {(change: Options) => void} change
   */
  constructor(isLive, change) {
    for (const [view, title] of Object.entries(VIEW_TITLES)) {
      const key = this.#views.size + 1;
      this.#views.set(
        view,
        button(title, `${title} view (${key})`, () => change({ view })),
      );
    }
    const rows = MENU.map(({ name, title, words }) => {
      const select = make("select", { name }, ...words.map((word) => make("option", {}, word)));
      select.addEventListener("change", () => change({ [name]: select.value }));
      this.#choices.set(name, select);
      return make("label", {}, make("span", {}, title), select);
    });
    const views = make("div", { class: "group", role: "group", "aria-label": "View" });
    views.append(...this.#views.values());
    this.#predict = button("Predict", "Say what comes next before it is shown (R)", () =>
      change({ predict: this.#predict.getAttribute("aria-pressed") === "true" ? "off" : "on" }),
    );
    const rules = menu(this.#summary, ...rows);
    this.element = make(
      "div",
      { id: "switches" },
      ...(isLive ? [views, this.#predict] : []),
      rules,
    );
    for (const select of this.#choices.values()) select.disabled = !isLive;
  }

  /** @param {Options} options */
  show(options) {
    for (const [view, element] of this.#views) {
      element.setAttribute("aria-pressed", String(view === (options.view ?? "subst")));
    }
    this.#predict.setAttribute("aria-pressed", String(options.predict === "on"));
    const unusual = [];
    for (const { name, words } of MENU) {
      const [usual] = words;
      const [value, select] = [options[name] ?? usual, this.#choices.get(name)];
      if (select) select.value = value;
      if (value !== usual) unusual.push(`${name} ${value}`);
    }
    this.#summary.textContent = unusual.length > 0 ? `Rules: ${unusual.join(", ")}` : "Rules";
  }
}
