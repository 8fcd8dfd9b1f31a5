// The left half: the files, the editor, and what was read.

import { button, byId, element, fromLibrary } from "./dom";
import { Editor } from "./editor";
import type { Reading, Remark, TextFile } from "./engine/protocol";
import type { State } from "./state";

const FORMATS: Record<string, string> = {
  textbook: "textbook notation",
  model: "a model",
  opb: "OPB",
  lp: "an LP file",
  mps: "an MPS file",
  pla: "a truth table",
};

export class ProblemPane {
  readonly #editor: Editor;
  readonly #onChange: () => void;
  #state: State | undefined;
  /** The file in the editor. */
  #file: TextFile | undefined;
  #reading: Reading | undefined;

  /** It writes what is typed into the state, and then calls `onChange`. */
  constructor(onChange: () => void) {
    this.#onChange = onChange;
    this.#editor = new Editor(byId("editor"), (text, isNew) => {
      const [file, state] = [this.#file, this.#state];
      if (!file || !state) return;
      file.text = text;
      // The old name's ending would still choose the format.
      if (isNew && file === state.problem) {
        [file.name, state.note] = ["problem", undefined];
        byId("note").textContent = "";
        this.#listFiles(state);
      }
      onChange();
    });
  }

  show(state: State) {
    this.#state = state;
    this.#reading = undefined;
    byId("note").textContent = state.note ?? "";
    this.#open(state.problem, state);
  }

  #open(file: TextFile, state: State) {
    this.#file = file;
    this.#editor.open(file, file === state.problem ? "The problem" : `The table ${file.name}`);
    this.#listFiles(state);
    if (this.#reading) this.showReading(this.#reading);
  }

  #listFiles(state: State) {
    const hadFocus = byId("files").contains(document.activeElement);
    const entry = (file: TextFile) =>
      button(file.name, () => this.#open(file, state), {
        "aria-pressed": String(file === this.#file),
      });
    const remove = () => {
      state.tables = state.tables.filter((table) => table !== this.#file);
      this.#open(state.problem, state);
      this.#onChange();
    };
    const entries = state.tables.length > 0 ? [state.problem, ...state.tables].map(entry) : [];
    if (this.#file !== state.problem)
      entries.push(button("Remove this table", remove, { class: "quiet" }));
    byId("files").replaceChildren(...entries);
    if (hadFocus) byId("files").querySelector<HTMLElement>("[aria-pressed=true]")?.focus();
  }

  goTo(place: Omit<Remark, "message">) {
    if (this.#state && this.#file !== this.#state.problem)
      this.#open(this.#state.problem, this.#state);
    this.#editor.goTo(place);
  }

  showReading(reading: Reading) {
    this.#reading = reading;
    const [remarks, kind] = reading.fault
      ? [[reading.fault], "error" as const]
      : [reading.warnings, "warning" as const];
    const entry = (remark: Remark) =>
      element(
        "p",
        { class: kind },
        remark.line !== undefined &&
          button(`Line ${remark.line}`, () => this.goTo(remark), { class: "link" }),
        remark.line !== undefined && ": ",
        remark.message,
      );
    byId("remarks").replaceChildren(...remarks.map(entry));
    this.#editor.mark(this.#file === this.#state?.problem ? remarks : [], kind);
    byId("reading-title").textContent = reading.fault
      ? "This cannot be read"
      : `Read as ${FORMATS[reading.format] ?? reading.format}`;
    byId("reading").replaceChildren(
      ...(reading.fault ? [] : fromLibrary(reading.html).body.childNodes),
    );
  }
}
