// The program's text, to edit.

import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import {
  HighlightStyle,
  StreamLanguage,
  bracketMatching,
  syntaxHighlighting,
} from "@codemirror/language";
import { scheme } from "@codemirror/legacy-modes/mode/scheme";
import { StateEffect, StateField } from "@codemirror/state";
import { Decoration, EditorView, keymap, lineNumbers } from "@codemirror/view";
import { tags } from "@lezer/highlight";

import { make } from "../viewer/dom.js";

/** @import { StateEffectType } from "@codemirror/state" */
/** @import { Range } from "../viewer/interfaces.js" */

/** @type {StateEffectType<Range | null>} */
const setPlace = StateEffect.define();
const placeMark = Decoration.mark({ class: "place" });

/** The mark on the current place. An edit takes it away, as the run is then out of date. */
const placeField = StateField.define({
  create: () => Decoration.none,
  update(marks, { effects, docChanged, newDoc }) {
    const effect = effects.find((effect) => effect.is(setPlace));
    if (effect?.value) return markLines(newDoc.sliceString(...effect.value), effect.value[0]);
    return effect || docChanged ? Decoration.none : marks;
  },
  provide: (field) => EditorView.decorations.from(field),
});

/**
 * Marks each line of a text but for its indentation.
 * @param {string} text
 * @param {number} start Where it is in the document.
 */
function markLines(text, start) {
  const lines = Array.from(text.matchAll(/\S.*/g), ({ 0: line, index }) =>
    placeMark.range(start + index, start + index + line.length),
  );
  return Decoration.set(lines);
}

const colours = HighlightStyle.define([
  { tag: tags.comment, class: "comment" },
  { tag: tags.string, class: "literal" },
  { tag: tags.standard(tags.variableName), class: "keyword" },
]);

export class Editor {
  element = make("div", { class: "editor" });
  #view;

  /** @param {() => void} edited */
  constructor(edited) {
    this.#view = new EditorView({
      parent: this.element,
      extensions: [
        lineNumbers(),
        history(),
        bracketMatching(),
        keymap.of([...defaultKeymap.filter(({ key }) => key !== "Escape"), ...historyKeymap]),
        StreamLanguage.define(scheme),
        syntaxHighlighting(colours),
        placeField,
        EditorView.lineWrapping,
        EditorView.contentAttributes.of({ "aria-label": "Program" }),
        EditorView.updateListener.of((update) => update.docChanged && edited()),
      ],
    });
  }

  get text() {
    return this.#view.state.doc.toString();
  }

  /** The change can be undone. */
  set text(text) {
    this.#view.dispatch({ changes: { from: 0, to: this.#view.state.doc.length, insert: text } });
  }

  /**
   * @param {string} source
   * @param {Range | null} place
   */
  show(source, place) {
    const shown = source === this.text ? place : null;
    this.#view.dispatch({ effects: setPlace.of(shown) });
    if (shown && !this.#view.hasFocus) this.#reveal(shown[0]);
  }

  /**
   * CodeMirror's own way would scroll the whole page too.
   * @param {number} offset
   */
  #reveal(offset) {
    const [{ top, bottom }, frame] = [this.#view.lineBlockAt(offset), this.#view.scrollDOM];
    if (top < frame.scrollTop || bottom > frame.scrollTop + frame.clientHeight) {
      frame.scrollTop = top - frame.clientHeight / 3;
    }
  }
}
