// The right half: the tabs, their controls, and the one piece of work that is running.

import { button, byId, element } from "./dom";
import { Engine, Stopped } from "./engine/client";
import { practice } from "./views/practice";
import { best, count, front, shortest, why } from "./views/questions";
import { solve } from "./views/solve";
import type { Page, Run, View } from "./views/view";
import { working } from "./views/working";

const VIEWS = [solve, working, count, best, shortest, front, why, practice];
/** Work that ends sooner than this shows no sign of waiting, and updates come no faster. */
const BLINK_MS = 150;

export class AnswerPane {
  readonly #engine = new Engine();
  readonly #page: Page;
  #runs = 0;
  /** Ends what the page is waiting for, if that is not the pane's own work. */
  #stopOther: (() => void) | undefined;

  constructor(page: Page) {
    this.#page = page;
    const tab = ({ name, title }: View) =>
      button(title, () => name !== this.view.name && page.choose({}, name), {
        id: `tab-${name}`,
        role: "tab",
        "aria-controls": "panel",
      });
    byId("tabs").append(...VIEWS.map(tab));
    byId("tabs").addEventListener("keydown", (event) => {
      const place = VIEWS.indexOf(this.view);
      const next = {
        ArrowRight: (place + 1) % VIEWS.length,
        ArrowLeft: place - 1,
        Home: 0,
        End: -1,
      }[event.key];
      if (next === undefined) return;
      event.preventDefault();
      page.choose({}, VIEWS.at(next)?.name);
      byId(`tab-${this.view.name}`).focus();
    });
    byId("run").addEventListener("click", () =>
      this.#engine.isBusy || this.#stopOther ? this.#stop() : page.choose({}),
    );
    addEventListener("keydown", (event) => {
      if (event.key === "Escape" && !document.querySelector("dialog[open]")) this.#stop();
    });
  }

  #stop() {
    this.#engine.stop();
    this.#stopOther?.();
  }

  /** Says so if the text takes a while to read, and offers to stop that. */
  wait(stop: () => void) {
    this.#stopOther = stop;
    setTimeout(() => {
      if (this.#stopOther !== stop) return;
      byId("status").textContent = "Reading…";
      byId("output").replaceChildren();
      this.#setBusy(true);
    }, 3 * BLINK_MS);
  }

  get view(): View {
    return VIEWS.find((view) => view.name === this.#page.state.view) ?? solve;
  }

  showControls() {
    const focused = byId("controls").contains(document.activeElement)
      ? document.activeElement?.id
      : undefined;
    for (const view of VIEWS) {
      byId(`tab-${view.name}`).setAttribute("aria-selected", String(view === this.view));
      byId(`tab-${view.name}`).tabIndex = view === this.view ? 0 : -1;
    }
    byId("panel").setAttribute("aria-labelledby", `tab-${this.view.name}`);
    byId("controls").replaceChildren(...(this.view.controls?.(this.#page) ?? []));
    if (focused) document.getElementById(focused)?.focus();
  }

  /** What is shown is of an older text, so it fades, and its work ends. */
  markStale() {
    this.#runs++;
    this.#stopOther = undefined;
    this.#engine.stop();
    this.#setBusy(false);
    byId("panel").dataset.state = "stale";
  }

  #setBusy(isBusy: boolean) {
    byId("run").textContent = isBusy ? "Stop" : "Run again";
    byId("run").classList.toggle("stop", isBusy);
  }

  start(work: (run: Run) => Promise<void>) {
    this.markStale();
    const [number, engine, page] = [this.#runs, this.#engine, this.#page];
    const isCurrent = () => number === this.#runs;
    let isShown = false;
    let pending: () => Node[] = () => [];
    const show: Run["show"] = (sentence, ...content) => {
      if (!isCurrent()) return;
      isShown = true;
      byId("handout").replaceChildren();
      byId("status").textContent = sentence;
      byId("output").replaceChildren(...content);
      byId("panel").dataset.state = "done";
      this.#setBusy(false);
    };
    let isDue = false;
    const update: Run["update"] = (content) => {
      pending = content;
      if (isDue) return;
      isDue = true;
      setTimeout(() => {
        isDue = false;
        if (!isCurrent() || isShown) return;
        if (byId("status").textContent !== "Working…") byId("status").textContent = "Working…";
        if (!this.view.needsNoProblem) byId("output").replaceChildren(...pending());
        byId("panel").dataset.state = "working";
        this.#setBusy(true);
      }, BLINK_MS);
    };
    const run: Run = {
      ask: (ask, details, hear) => {
        const answer = engine.ask(page.state, ask, details, hear);
        update(pending);
        return answer.catch((error) => {
          if (error instanceof Stopped) return undefined;
          throw error;
        });
      },
      get seconds() {
        return engine.seconds;
      },
      show,
      update,
    };
    // After a failure, what was found on the way is still worth having.
    work(run).catch((error: Error) =>
      show("", element("pre", { class: "error", role: "alert" }, error.message), ...pending()),
    );
  }
}
