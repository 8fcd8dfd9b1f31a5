// The text of the problem, or of one of its tables, with each fault marked at its place.

import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { HighlightStyle, StreamLanguage, syntaxHighlighting } from "@codemirror/language";
import { type Diagnostic, setDiagnostics } from "@codemirror/lint";
import { EditorState } from "@codemirror/state";
import { EditorView, keymap, lineNumbers, placeholder } from "@codemirror/view";
import { tags } from "@lezer/highlight";
import type { Remark } from "./engine/protocol";

const KEYWORDS =
  /^(?:s\.t\.|(?:subject to|m(?:ax|in)(?:imi[sz]e)?|var|param|table|let|show|forall|sum|prod|in|where|and|or|not|integer|binary|bounds|end)\b)/i;

/** The notations share enough for colour. Only the engine says what a text means. */
const colours = StreamLanguage.define({
  token(stream) {
    if ((stream.sol() && stream.match(/^[*\\] .*/)) || stream.match(/^(#|\/\/).*/))
      return "comment";
    if (stream.match(KEYWORDS)) return "keyword";
    if (stream.match(/^\d+(\.\d+)?/)) return "number";
    if (!stream.match(/^\p{L}[\p{L}\d_]*/u)) stream.next();
    return null;
  },
});

const style = HighlightStyle.define([
  { tag: tags.comment, color: "var(--faint)" },
  { tag: tags.keyword, color: "var(--accent)", fontWeight: "600" },
  { tag: tags.number, color: "var(--cut)" },
]);

const HINT = "Type a problem as your book prints it:\n\nmax 5x + 4y + 3z\ns.t. 4x + 3y + 2z <= 5";

export class Editor {
  readonly #view: EditorView;
  readonly #onChange: (text: string) => void;
  #isLoading = false;

  constructor(parent: HTMLElement, onChange: (text: string) => void) {
    this.#onChange = onChange;
    this.#view = new EditorView({ parent });
  }

  /** Starts afresh, with nothing to undo. */
  open(text: string, label: string) {
    const listen = EditorView.updateListener.of((update) => {
      if (update.docChanged && !this.#isLoading) this.#onChange(update.state.doc.toString());
    });
    const extensions = [
      lineNumbers(),
      history(),
      keymap.of([...defaultKeymap, ...historyKeymap]),
      colours,
      syntaxHighlighting(style),
      placeholder(HINT),
      EditorView.lineWrapping,
      EditorView.contentAttributes.of({ "aria-label": label, tabindex: "0" }),
      listen,
    ];
    this.#view.setState(EditorState.create({ doc: text, extensions }));
  }

  /** Undo brings the old text back. */
  replace(text: string) {
    this.#isLoading = true;
    const changes = { from: 0, to: this.#view.state.doc.length, insert: text };
    this.#view.dispatch({
      changes,
      selection: { anchor: 0 },
      scrollIntoView: true,
      userEvent: "input.paste",
    });
    this.#isLoading = false;
  }

  /** From the place of a remark to the end of its word. */
  #range({ line = 1, column = 1 }: Omit<Remark, "message">): { from: number; to: number } {
    const { doc } = this.#view.state;
    const own = doc.line(Math.min(line, doc.lines));
    const start = [...own.text].slice(0, column - 1).join("").length;
    const length = own.text.slice(start).match(/^(?:[\p{L}\d_]+|.)/u)?.[0].length ?? 0;
    return { from: own.from + start, to: own.from + start + length };
  }

  mark(remarks: Remark[], severity: Diagnostic["severity"]) {
    const placed = remarks.filter((remark) => remark.line !== undefined);
    const marks = placed.map((remark) => ({
      ...this.#range(remark),
      severity,
      message: remark.message,
    }));
    this.#view.dispatch(setDiagnostics(this.#view.state, marks));
  }

  goTo(place: Omit<Remark, "message">) {
    this.#view.dispatch({ selection: { anchor: this.#range(place).from }, scrollIntoView: true });
    this.#view.focus();
  }
}
