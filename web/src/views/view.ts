// What a tab is, and what the page gives it.

import type { Listener } from "../engine/client";
import type { Questions } from "../engine/protocol";
import type { State } from "../state";

/** What a tab's controls may do. */
export interface Page {
  readonly state: State;
  /** The methods that refuse the problem, each with its reason. */
  readonly unsuited: Record<string, string>;
  /** Changes the settings, and asks again. */
  choose(choices: Record<string, string>, view?: string): void;
  /** Back returns to what was open. */
  open(state: State): void;
  /** Saves a setting that needs no new answer. */
  note(key: string, value: string): void;
  /** Does work of the tab's own, in place of any that is running. */
  start(work: (run: Run) => Promise<void>): void;
  /** Asks beside the running work, and leaves the output alone. */
  fetch<Ask extends keyof Questions>(
    ask: Ask,
    details: Questions[Ask][0],
  ): Promise<Questions[Ask][1] | undefined>;
  goToLine(line: number): void;
}

/** One piece of work. Once another has taken its place, it shows nothing more. */
export interface Run {
  /** Gives nothing if the user stops it. */
  ask<Ask extends keyof Questions>(
    ask: Ask,
    details: Questions[Ask][0],
    hear?: Listener,
  ): Promise<Questions[Ask][1] | undefined>;
  /** What the last answer took. */
  readonly seconds: number;
  /** The sentence is read out by a screen reader. */
  show(sentence: string, ...content: Node[]): void;
  /** The same while the work goes on: without a word, and only as often as the eye can follow. */
  update(content: () => Node[]): void;
}

export interface View {
  name: string;
  title: string;
  controls?(page: Page): Node[];
  /** It has something to show even where the text cannot be read. */
  needsNoProblem?: boolean;
  work(run: Run, page: Page): Promise<void>;
}

export const STOPPED = "Stopped before there was an answer.";
