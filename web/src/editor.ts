// The text of the problem, or of one of its tables, with each fault marked at its place.

import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { HighlightStyle, StreamLanguage, syntaxHighlighting } from "@codemirror/language";
import { type Diagnostic, setDiagnostics } from "@codemirror/lint";
import { EditorState } from "@codemirror/state";
import { EditorView, keymap, lineNumbers, placeholder } from "@codemirror/view";
import { tags } from "@lezer/highlight";
import type { Remark, TextFile } from "./engine/protocol";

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

/** `isNew` says that nothing of the old text is left. */
type OnChange = (text: string, isNew: boolean) => void;

export class Editor {
  readonly #view: EditorView;
  readonly #onChange: OnChange;
  /** Each file keeps its cursor, and what can be undone. */
  readonly #resting = new WeakMap<TextFile, EditorState>();
  #file: TextFile | undefined;

  constructor(parent: HTMLElement, onChange: OnChange) {
    this.#onChange = onChange;
    this.#view = new EditorView({ parent });
  }

  open(file: TextFile, label: string) {
    if (this.#file) this.#resting.set(this.#file, this.#view.state);
    this.#file = file;
    const listen = EditorView.updateListener.of(({ docChanged, changes, state }) => {
      let isNew = true;
      changes.iterGaps(() => {
        isNew = false;
      });
      if (docChanged) this.#onChange(state.doc.toString(), isNew);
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
    this.#view.setState(
      this.#resting.get(file) ?? EditorState.create({ doc: file.text, extensions }),
    );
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
