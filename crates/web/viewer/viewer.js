// The viewer: its panes and controls, joined to a back end.

import { toggleProjector, toggleTheme } from "./appearance.js";
import { CallsPane } from "./calls.js";
import { DiagramPane } from "./diagram.js";
import { button, icon, make } from "./dom.js";
import { Driver } from "./driver.js";
import { Editor } from "./editor.js";
import { bindKeys } from "./keys.js";
import { Names } from "./names.js";
import { Panes } from "./panes.js";
import { Predictor } from "./predict.js";
import { SourcePane } from "./source.js";
import { OutputPane, PendingPane } from "./stack.js";
import { StepPane, problemBlock } from "./step.js";
import { Switches } from "./switches.js";
import { TracePane } from "./trace.js";
import { Transport } from "./transport.js";

/** @import { Errand } from "./driver.js" */
/** @import { Binding } from "./keys.js" */
/** @import { Backend, Range } from "./interfaces.js" */
/** @import { Options, Problem, View } from "./protocol.js" */

/**
 * What is run. The playground gives the `text`, and a `draft` takes the place of a served file.
 * @typedef {{options: Options, expression: string, text?: string, draft?: string | null}} Run
 */

export class Viewer {
  /** Called whenever a step has been shown. */
  onArrival = () => {};
  name = make("span", { id: "name" });
  source = new SourcePane((ranges) => this.#runTo(ranges));
  editor;
  /** @type {Run} */
  #run = { options: {}, expression: "" };
  /** The program's own file, and the one that the current step is in, with its text. */
  #files = { main: "", shown: "", text: "" };
  #problems = make("div", { id: "problems", role: "alert" });
  #status = make("div", { id: "status", role: "status" });
  #announcement = make("div", { class: "unseen", "aria-live": "polite" });
  #isLive;
  #parts;
  #panes;
  #names;
  #predictor;
  #switches;
  #transport;

  /**
   * Fills the document's body.
   * @param {Backend} backend
   */
  constructor(backend) {
    const { isLive } = backend;
    this.#isLive = isLive;
    const ask = () => this.driver.resume();
    const step = new StepPane(() => this.driver.refresh());
    const goTo = (/** @type {number} */ step) => this.driver.go({ to: "step", step });
    const [trace, calls] = [new TracePane(ask, goTo), new CallsPane(goTo)];
    this.#predictor = new Predictor(step.body, ask, (steps) => this.driver.moveBy(steps));
    step.element.append(this.#predictor.element);
    const [diagram, pending, output] = [
      new DiagramPane(isLive, ask),
      new PendingPane(),
      new OutputPane(),
    ];
    this.#parts = { source: this.source, output, step, trace, diagram, calls, pending };
    this.driver = new Driver(backend, {
      layout: () => step.layout,
      errand: () => this.#errand(),
      opened: (name, problems) => this.#showOpening(name, problems),
      extended: (extent) => this.#transport.showExtent(extent),
      arrived: (view, position, found) => this.#show(view, position, found),
      busy: (isBusy) => document.body.setAttribute("aria-busy", String(isBusy)),
      failed: (message, isRunLost) => this.#showFailure(message, isRunLost),
    });
    this.editor = new Editor(this.source);
    this.source.tools.hidden = !isLive;
    this.#panes = new Panes(this.#parts, () => this.driver.refresh());
    this.#names = new Names(this.#panes.element);
    this.#switches = new Switches(isLive, (change) => this.#change(change));
    this.#transport = new Transport(this.driver, {
      resume: (isBack) => this.#resume(isBack),
      point: (name) => this.#names.point(name),
      stepExpression: (expression) => this.open({ expression, position: 1 }),
    });
    this.#mount();
  }

  #mount() {
    const tools = make("div", { class: "tools" });
    tools.append(
      this.#panes.menu,
      button(icon("projector"), "Projector (P)", () => this.#project()),
      button(icon("theme"), "Light or dark (T)", toggleTheme),
      bindKeys(this.#bindings()),
    );
    const title = make("h1", {}, "Substep");
    const header = make("header", {}, title, this.name, this.#switches.element, tools);
    this.#transport.element.append(this.#status, this.#announcement);
    document.body.prepend(header, this.#problems, this.#panes.element, this.#transport.element);
    this.#parts.step.measure();
  }

  #project() {
    toggleProjector();
    this.#panes.arrange();
    this.#parts.diagram.measure();
    this.driver.refresh();
  }

  /** @returns {Binding[]} */
  #bindings() {
    const [driver, transport, { trace, step }] = [this.driver, this.#transport, this.#parts];
    const views = ["subst", "letrec", "registers"];
    /** @type {Binding[]} */
    const live = [
      [["o"], "O", "Over the next redex", () => driver.go({ to: "over" })],
      [["u"], "U", "Out of this call", () => driver.go({ to: "out" })],
      [["/"], "/", "Find a redex, or a change of a variable", () => transport.askForQuery()],
      [
        ["n", "N"],
        "N, Shift+N",
        "Find next, previous",
        (key) => transport.find(key === "n" ? "next" : "previous"),
      ],
      [["w"], "W", "Where the variable's value was made", () => transport.find("origin")],
      [["x"], "X", "Step an expression of your own", () => transport.askForExpression()],
      [["r"], "R", "Predict mode", () => this.#togglePrediction()],
      [["e"], "E", "Change the program", () => this.editor.toggle()],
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
      [
        ["j", "k"],
        "J, K",
        "Next, previous step in the trace's list",
        (key) => trace.moveOn(key === "k"),
      ],
      [
        ["]", "["],
        "], [",
        "Next, previous top-level form",
        (key) => driver.go({ to: "form", isBack: key === "[" }),
      ],
      [["Home"], "Home", "First step", () => driver.go({ to: "position", position: 1 })],
      [["End"], "End", "End of the run", () => driver.go({ to: "end" })],
      [[" "], "Space", "Play or pause", () => transport.togglePlay()],
      [["Escape"], "Esc", "Stop, or leave a text field", () => transport.stop()],
      [["g"], "G", "Go to a step by number", () => transport.askForNumber()],
      [
        ["l"],
        "L",
        "To the source: ↑ ↓ choose a line, Enter runs to it, B sets a breakpoint",
        () => this.source.listing.focus(),
      ],
      [["c", "C"], "C, Shift+C", "On, back to a breakpoint", (key) => this.#resume(key === "C")],
      [["f"], "F", "Open or fold each …", () => step.toggleFolding()],
      ...(this.#isLive ? live : []),
      [["p"], "P", "Projector", () => this.#project()],
      [["t"], "T", "Light or dark", toggleTheme],
    ];
  }

  /** What an address must hold to lead back to this step. */
  get bookmark() {
    const { options, expression } = this.#run;
    return { options, expression, position: this.driver.position };
  }

  /**
   * Runs the program afresh. What is not given stays as it is.
   * @param {Partial<Run> & {position?: number}} changes
   */
  open({ position = this.driver.position, ...changes }) {
    const { options, expression, text, draft } = Object.assign(this.#run, changes);
    const hasSteps = options.view !== "registers";
    this.#switches.show(options);
    this.#transport.offer(hasSteps, this.#isLive, expression);
    const predicts = hasSteps && this.#isLive && options.predict === "on";
    this.#predictor.element.hidden = !predicts;
    document.body.classList.toggle("predicting", predicts);
    // These would give the next step away.
    const absent = predicts ? ["trace", "calls", "pending"] : this.#isLive ? [] : ["calls"];
    this.#panes.arrange(hasSteps ? absent : ["trace", "diagram", "calls"]);
    this.#parts.step.measure();
    const given = { text, draft: draft ?? undefined, expression: expression || undefined };
    this.driver.open({ kind: "open", options, ...given }, position);
  }

  /**
   * Each view numbers its steps in its own way, so a new one starts from the first.
   * @param {Options} change
   */
  #change(change) {
    const position = change.view ? 1 : this.driver.position;
    this.open({ options: { ...this.#run.options, ...change }, position });
  }

  #togglePrediction() {
    this.#change({ predict: this.#predictor.isOn ? "off" : "on" });
    this.#predictor.focus();
  }

  /**
   * Looks on from this step, and then from the first.
   * @param {Range[]} ranges
   */
  #runTo(ranges) {
    if (this.#files.shown !== this.#files.main)
      return this.say("Only the program's own file has places to run to.");
    this.driver.go({ to: "place", ranges, isBack: false }, true);
  }

  /** @param {boolean} isBack */
  #resume(isBack) {
    const ranges = this.source.breakpoints();
    if (ranges.length > 0) this.driver.go({ to: "place", ranges, isBack });
    else this.say("First click in the source's margin to set a breakpoint.");
  }

  /**
   * What a pane wants, now that the text of the step is shown.
   * @returns {Errand | undefined}
   */
  #errand() {
    const [{ diagram, trace, calls }, { position }] = [this.#parts, this.driver];
    const errand =
      this.#predictor.errand(position) ??
      diagram.errand(position) ??
      trace.errand() ??
      calls.errand();
    /** @type {Errand["take"]} */
    const take = (reply) => {
      errand?.take(reply);
      this.#names.refresh();
    };
    return errand && { request: errand.request, take };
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
    this.#files.main = name;
    if (this.name.childElementCount === 0) this.name.textContent = name;
    this.#problems.replaceChildren(...problems.slice(0, 3).map(problemBlock));
    document.body.classList.remove("stale");
    this.#parts.diagram.reset();
    this.#parts.calls.reset();
    this.#parts.trace.reset();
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
   * A view leaves out a text that the last one had. The editor's own text is never replaced.
   * @param {View} view
   */
  #showSource({ file, source, place }) {
    const files = Object.assign(this.#files, { shown: file, text: source || this.#files.text });
    const isOwn = typeof (this.#run.text ?? this.#run.draft) === "string";
    if (source && file === files.main && !isOwn) this.editor.text = source;
    const isEditors = file === files.main || this.editor.isOpen;
    this.source.setText(isEditors ? this.editor.text : files.text);
    this.source.note.textContent = isEditors ? "" : file;
    this.source.mark(
      "place",
      this.source.text === files.text && !this.#predictor.isOn ? place : null,
    );
  }

  /**
   * @param {View} view
   * @param {number} position
   * @param {boolean} found
   */
  #show(view, position, found) {
    const { step, pending, output, trace, calls } = this.#parts;
    for (const pane of [step, pending, output]) if (pane.isOpen) pane.show(view);
    this.#transport.show(view, position, this.driver.isSettled());
    this.#announcement.textContent = `Step ${view.step}. ${view.sentence}`;
    this.say(found ? "" : "There is no such step.");
    this.#showSource(view);
    for (const part of [trace, calls, this.#predictor]) part.show(view);
    this.#names.refresh();
    this.onArrival();
  }
}
