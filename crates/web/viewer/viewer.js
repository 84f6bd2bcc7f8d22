// The viewer: its panes and controls, joined to a back end.

import { toggleProjector, toggleTheme } from "./appearance.js";
import { DiagramPane } from "./diagram.js";
import { Pane, button, icon, make } from "./dom.js";
import { Driver } from "./driver.js";
import { bindKeys } from "./keys.js";
import { sourceListing } from "./source.js";
import { OutputPane, PendingPane } from "./stack.js";
import { StepPane, problemBlock } from "./step.js";
import { Switches } from "./switches.js";
import { Transport } from "./transport.js";

/** @import { Binding } from "./keys.js" */
/** @import { Backend, SourceView } from "./interfaces.js" */
/** @import { Options, Problem, View } from "./protocol.js" */

export class Viewer {
  /** @type {Options} */
  options = {};
  /** Called whenever a step has been shown. */
  onArrival = () => {};
  source = new Pane("source", "Source");
  name = make("span", { id: "name" });
  #step = new StepPane();
  #panes = [this.#step, new DiagramPane(), new PendingPane(), new OutputPane()];
  #problems = make("div", { id: "problems", role: "alert" });
  #status = make("div", { id: "status", role: "status" });
  #announcement = make("div", { class: "unseen", "aria-live": "polite" });
  /** @type {string | undefined} */
  #text;
  #sourceView;
  #isLive;
  #switches;
  #transport;

  /**
   * Fills the document's body.
   * @param {Backend} backend
   * @param {SourceView} sourceView
   */
  constructor(backend, sourceView = sourceListing()) {
    this.#sourceView = sourceView;
    this.#isLive = backend.isLive;
    this.driver = new Driver(backend, {
      columns: () => this.#step.columns(),
      opened: (name, problems) => this.#showOpening(name, problems),
      extended: (extent) => this.#transport.showExtent(extent),
      arrived: (view, position, found) => this.#show(view, position, found),
      busy: (isBusy) => document.body.setAttribute("aria-busy", String(isBusy)),
      failed: (message, isRunLost) => this.#showFailure(message, isRunLost),
    });
    this.#switches = new Switches(backend.isLive, (change) => this.#change(change));
    this.#transport = new Transport(this.driver);
    this.source.body.append(sourceView.element);
    this.#mount();
  }

  #mount() {
    const tools = make("div", { class: "tools" });
    tools.append(
      button(icon("projector"), "Projector (P)", toggleProjector),
      button(icon("theme"), "Light or dark (T)", toggleTheme),
      bindKeys(this.#bindings()),
    );
    const title = make("h1", {}, "Substep");
    const header = make("header", {}, title, this.name, this.#switches.element, tools);
    const panes = [this.source, ...this.#panes].map((pane) => pane.element);
    this.#transport.element.append(this.#status, this.#announcement);
    document.body.prepend(
      header,
      this.#problems,
      make("main", {}, ...panes),
      this.#transport.element,
    );

    let columns = this.#step.columns();
    new ResizeObserver(() => {
      if (columns !== (columns = this.#step.columns())) this.driver.refresh();
    }).observe(this.#step.element);
  }

  /** @returns {Binding[]} */
  #bindings() {
    const [driver, transport] = [this.driver, this.#transport];
    const views = ["subst", "letrec", "registers"];
    /** @type {Binding[]} */
    const live = [
      [["o"], "O", "Over the next redex", () => driver.go({ to: "over" })],
      [["u"], "U", "Out of this call", () => driver.go({ to: "out" })],
      [["/"], "/", "Find a redex, or a change of a variable", () => transport.askForQuery()],
      [["n"], "N", "Find next", () => transport.find("next")],
      [["N"], "Shift+N", "Find previous", () => transport.find("previous")],
      [["w"], "W", "Where the variable's value was made", () => transport.find("origin")],
      [
        ["1", "2", "3"],
        "1 2 3",
        "Change the view",
        (key) => this.#change({ view: views[+key - 1] }),
      ],
    ];
    return [
      [["ArrowRight", "PageDown"], "→ or Page Down", "Forward", () => driver.moveBy(1)],
      [["ArrowLeft", "PageUp"], "← or Page Up", "Back", () => driver.moveBy(-1)],
      [["Home"], "Home", "First step", () => driver.go({ to: "position", position: 1 })],
      [["End"], "End", "End of the run", () => driver.go({ to: "end" })],
      [[" "], "Space", "Play or pause", () => transport.togglePlay()],
      [["Escape"], "Esc", "Stop, or leave a text field", () => transport.stop()],
      [["g"], "G", "Go to a step by number", () => transport.askForNumber()],
      ...(this.#isLive ? live : []),
      [["p"], "P", "Projector", toggleProjector],
      [["t"], "T", "Light or dark", toggleTheme],
    ];
  }

  /**
   * Runs the program afresh. What is not given stays as it is.
   * @param {{options?: Options, text?: string, position?: number}} run
   */
  open({ options = this.options, text = this.#text, position = this.driver.position }) {
    [this.options, this.#text] = [options, text];
    this.#switches.show(options);
    this.#transport.offerSearch(this.#isLive && options.view !== "registers");
    this.driver.open(options, text, position);
  }

  /**
   * Each view numbers its steps in its own way, so a new one starts from the first.
   * @param {Options} change
   */
  #change(change) {
    const position = change.view ? 1 : this.driver.position;
    this.open({ options: { ...this.options, ...change }, position });
  }

  /**
   * Says something until the next step is shown.
   * @param {string} message
   */
  say(message) {
    this.#status.textContent = message;
  }

  /**
   * @param {string} name
   * @param {Problem[]} problems
   */
  #showOpening(name, problems) {
    document.title = `${name} · Substep`;
    if (this.name.childElementCount === 0) this.name.textContent = name;
    this.#problems.replaceChildren(...problems.slice(0, 3).map(problemBlock));
    document.body.classList.remove("stale");
  }

  /**
   * @param {string} reason
   * @param {boolean} isRunLost
   */
  #showFailure(reason, isRunLost) {
    const message = reason.replace(/^./, (first) => first.toUpperCase()).replace(/\.?$/, ".");
    this.say(isRunLost ? "" : message);
    if (!isRunLost) return;
    this.#problems.replaceChildren(problemBlock({ message, hints: [], location: null }));
    document.body.classList.add("stale");
  }

  /**
   * @param {View} view
   * @param {number} position
   * @param {boolean} found
   */
  #show(view, position, found) {
    document.body.classList.toggle("registers", view.registers !== null);
    this.source.note.textContent = view.file === this.name.textContent ? "" : view.file;
    this.#sourceView.show(view.source, view.place);
    for (const pane of this.#panes) pane.show(view);
    this.#transport.show(view, position, this.driver.isSettled());
    this.#announcement.textContent = `Step ${view.step}. ${view.sentence}`;
    this.say(found ? "" : "There is no such step.");
    this.onArrival();
  }
}
