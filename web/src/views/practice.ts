// A fresh exercise, the student's answer and its mark, and then the working.

import { button, element } from "../dom";
import { selector, setting } from "./settings";
import { type Page, type Run, STOPPED, type View } from "./view";

/** What a method's exercise asks for, where that is not the optimum. */
const ASKED: Record<string, Record<string, string>> = {
  classic: { stage: "covers" },
  families: { stage: "families" },
  minimum: { stage: "minimum" },
  tabular: { stage: "minimum" },
  analysis: { stage: "prime", function: "feasible" },
};

const HINTS: Record<string, string> = {
  optimum: "For example: x = (1, 0, 1), z = 8",
  covers: "For example: x1 x2, x1 x3' x4",
  dnf: "For example: x1 x2 + x1' x3",
  prime: "For example: ab, a'c, bc",
  minimum: "For example: ab + a'c",
  families: "One to a line, with a dash for a free variable: 1 0 - 1",
};

async function setExercise(page: Page) {
  const method = setting(page, "method");
  const exercise = await page.fetch("exercise", {
    method,
    seed: 1 + Math.floor(Math.random() * 99_999),
  });
  if (!exercise) return;
  const problem = { name: "exercise", text: exercise.text };
  page.open({
    problem,
    tables: [],
    view: "practice",
    choices: { method, ...ASKED[method] },
    note: exercise.task,
  });
}

/** The form, with a mark under it if there is one. */
function show(run: Run, page: Page, sentence: string, ...mark: Node[]) {
  const hadFocus = document.activeElement?.closest("form") ? document.activeElement.id : undefined;
  const field = element("textarea", {
    id: "student-answer",
    rows: "4",
    spellcheck: "false",
    autocapitalize: "off",
    placeholder: HINTS[setting(page, "stage")] ?? "",
  });
  field.value = page.state.choices.answer ?? "";
  field.addEventListener("input", () => {
    page.note("answer", field.value);
    document.querySelector("#output .mark")?.remove();
  });
  const form = element(
    "form",
    {},
    element("label", { for: field.id }, "Your answer to the problem in the editor"),
    field,
    element("button", { id: "mark", class: "primary" }, "Mark it"),
  );
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    page.start((next) => grade(next, page, field.value));
  });
  run.show(sentence, form, ...mark);
  if (hadFocus) document.getElementById(hadFocus)?.focus();
}

async function grade(run: Run, page: Page, answer: string) {
  const working = element(
    "p",
    {},
    button("Show the working", () => page.choose({}, "explain")),
  );
  try {
    const mark = await run.ask("grade", {
      stage: setting(page, "stage"),
      function: setting(page, "function"),
      answer,
    });
    if (!mark) return show(run, page, STOPPED);
    const [word, kind] = mark.isRight ? ["Right.", "right"] : ["Not yet.", "wrong"];
    show(
      run,
      page,
      "",
      element(
        "p",
        { class: `mark ${kind}`, role: "alert" },
        element("b", {}, word),
        ` ${mark.message}`,
      ),
      working,
    );
  } catch (error) {
    show(
      run,
      page,
      "",
      element("pre", { class: "error", role: "alert" }, (error as Error).message),
    );
  }
}

export const practice: View = {
  name: "practice",
  title: "Practice",
  needsNoProblem: true,
  controls: (page) => [
    selector(page, "method"),
    button("New exercise", () => setExercise(page), { id: "new-exercise", class: "primary" }),
    selector(page, "stage"),
    ...(["dnf", "prime", "minimum"].includes(setting(page, "stage"))
      ? [selector(page, "function")]
      : []),
  ],
  async work(run, page) {
    show(
      run,
      page,
      "Take a new exercise, or any problem of your own. Work it on paper, and type your answer here.",
    );
  },
};
