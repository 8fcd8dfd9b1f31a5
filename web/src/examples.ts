// The dialog with the thesis's examples, the gallery and the lessons.

import { button, byId, element } from "./dom";
import type { State } from "./state";

interface Example {
  title: string;
  state: State;
}

export interface Examples {
  thesis: [Example, ...Example[]];
  gallery: Example[];
  lessons: { title: string; examples: Example[] }[];
}

export function firstExample(): State {
  return structuredClone(EXAMPLES.thesis[0].state);
}

export function offerExamples(open: (state: State) => void) {
  const dialog = byId<HTMLDialogElement>("library");
  const entry = ({ title, state }: Example, attributes: Record<string, string> = {}) => {
    const choose = () => {
      dialog.close();
      open(structuredClone(state));
    };
    return button(title, choose, attributes);
  };
  const list = (examples: Example[]) =>
    element(
      "ul",
      {},
      ...examples.map((example) =>
        element("li", {}, entry(example, { class: "link", title: example.state.note ?? "" })),
      ),
    );
  const lesson = ({ title, examples }: Examples["lessons"][number]) =>
    element(
      "li",
      {},
      element("span", {}, title),
      ...examples.map((example) =>
        entry(
          { ...example, title: example.title.replace("Exercise ", "") },
          { "aria-label": `${title}: ${example.title}` },
        ),
      ),
    );
  const blank = { problem: { name: "problem", text: "" }, tables: [], view: "solve", choices: {} };
  dialog.append(
    element(
      "div",
      { class: "top" },
      element("h2", { id: "library-title" }, "Examples"),
      entry({ title: "Start from nothing", state: blank }),
      button("Close", () => dialog.close()),
    ),
    element(
      "div",
      { class: "shelves" },
      element(
        "section",
        {},
        element("h3", {}, "Natesan’s thesis (1973)"),
        list(EXAMPLES.thesis),
        element("h3", {}, "Gallery of models"),
        list(EXAMPLES.gallery),
      ),
      element(
        "section",
        { class: "lessons" },
        element("h3", {}, "The course: examples and exercises"),
        element("ul", {}, ...EXAMPLES.lessons.map(lesson)),
      ),
    ),
  );
  dialog.addEventListener("click", (event) => event.target === dialog && dialog.close());
  byId("examples").addEventListener("click", () => dialog.showModal());
}
