// Holds the state, and ties the two panes to it and to the address.

import { fragmentOf, keep, kept, record, stateOf } from "./address";
import { AnswerPane } from "./answer-pane";
import { button, byId, element } from "./dom";
import { Engine, Stopped } from "./engine/client";
import type { Reading } from "./engine/protocol";
import { firstExample, offerExamples } from "./examples";
import { opened } from "./opening";
import { ProblemPane } from "./problem-pane";
import { isState, MAX_CHARACTERS, type State, sizeOf } from "./state";
import type { Page } from "./views/view";

/** After the last key. */
const PAUSE_MS = 250;

let state = kept()?.state ?? firstExample();
/** Of the text as it stands, once that is known. */
let reading: Reading | undefined;
let pause: number | undefined;
let [reads, saves] = [0, 0];
// Each has a worker of its own, so that typing and downloads go on beside a long search.
const [reader, helper] = [new Engine(), new Engine()];

function alertOf(message: string) {
  const dismiss = button("Dismiss", () => alertOf(""));
  byId("alert").replaceChildren(...(message ? [element("p", {}, message), dismiss] : []));
}

/** Tells whether the address holds the state. */
async function save(): Promise<boolean> {
  const number = ++saves;
  const fragment = await fragmentOf(state);
  if (number === saves) {
    record(state, fragment ?? location.pathname + location.search);
    if (!keep(state) && !fragment)
      alertOf("This text is too large for the browser to keep. A reload would lose it.");
  }
  return fragment !== undefined;
}

function answer() {
  answers.showControls();
  const { view } = answers;
  if (view.needsNoProblem || (reading && !reading.fault))
    answers.start((run) => view.work(run, page));
  else if (reading)
    answers.start(async (run) =>
      run.show("The answer will appear here once the problem can be read."),
    );
}

async function read() {
  const number = ++reads;
  reading = undefined;
  try {
    if (sizeOf(state) > MAX_CHARACTERS)
      throw new Error("This is past the page's limit of 4 million characters.");
    if (!state.problem.text.trim())
      throw new Error("Type a problem, drop a file here, or take one of the examples.");
    const asked = reader.ask(state, "read", {});
    answers.wait(() => reader.stop());
    reading = await asked;
  } catch (error) {
    if (number !== reads) return;
    const message = error instanceof Stopped ? "Reading was stopped." : (error as Error).message;
    reading = { fault: { message } };
  }
  problem.showReading(reading);
  answer();
}

function afterChange(delay: number) {
  reading = undefined;
  reads++;
  reader.stop();
  answers.markStale();
  clearTimeout(pause);
  pause = setTimeout(() => Promise.all([read(), save()]), delay);
}

function show(next: State) {
  state = next;
  saves++;
  problem.show(state);
  answers.showControls();
  afterChange(0);
}

const page: Page = {
  get state() {
    return state;
  },
  get unsuited() {
    return reading && !reading.fault ? reading.unsuited : {};
  },
  choose(choices, view = state.view) {
    Object.assign(state, { view, choices: { ...state.choices, ...choices } });
    // A failure may have been the worker's, and not the text's.
    if (reading?.fault) read();
    else answer();
    save();
  },
  open(next) {
    record(state);
    history.pushState(null, "");
    show(next);
  },
  note(key, value) {
    state.choices[key] = value;
    clearTimeout(noting);
    noting = setTimeout(save, PAUSE_MS);
  },
  start: (work) => answers.start(work),
  fetch: (ask, details) =>
    helper.ask(state, ask, details).catch((error: Error) => {
      if (!(error instanceof Stopped)) alertOf(error.message);
      return undefined;
    }),
  goToLine: (line) => problem.goTo({ line }),
};
let noting: number | undefined;
const problem = new ProblemPane(() => afterChange(PAUSE_MS));
const answers = new AnswerPane(page);

/** A link that cannot be opened leaves the page with what it had. */
async function followAddress() {
  try {
    const linked = () => (location.hash.length > 1 ? stateOf(location.hash) : state);
    const next = isState(history.state) ? history.state : await linked();
    alertOf("");
    show(next);
  } catch (error) {
    alertOf((error as Error).message);
    show(state);
  }
}

async function openFiles(chosen: File[]) {
  try {
    const files = await opened(chosen, state);
    alertOf("");
    page.open({
      ...state,
      ...(files.problem === state.problem ? {} : { note: undefined, choices: {} }),
      ...files,
    });
  } catch (error) {
    alertOf((error as Error).message);
  }
}

async function share() {
  if (!(await save()))
    return alertOf("This problem is too large for a link. Send its file instead.");
  try {
    await navigator.clipboard.writeText(location.href);
    byId("share").textContent = "Copied";
    setTimeout(() => byId("share").replaceChildren("Copy link"), 2000);
  } catch {
    alertOf("The browser did not allow copying. The link is in its address bar.");
  }
}

offerExamples((example) => {
  alertOf("");
  page.open(example);
});
const chooser = byId<HTMLInputElement>("chooser");
byId("open").addEventListener("click", () => chooser.click());
chooser.addEventListener("change", () => {
  const chosen = [...(chooser.files ?? [])];
  chooser.value = "";
  openFiles(chosen);
});
byId("share").addEventListener("click", share);
addEventListener(
  "dragover",
  (event) => event.dataTransfer?.types.includes("Files") && event.preventDefault(),
);
// Before the editor, which would paste the file into the text.
addEventListener(
  "drop",
  (event) => {
    if (!event.dataTransfer?.files.length) return;
    event.preventDefault();
    event.stopPropagation();
    openFiles([...event.dataTransfer.files]);
  },
  true,
);
addEventListener("popstate", followAddress);
addEventListener("pagehide", () => keep(state));

// After a reload the stored state may be newer than the address.
if (kept()?.fragment === location.hash) show(state);
else followAddress();
navigator.serviceWorker?.register("offline.js").catch(() => {});
