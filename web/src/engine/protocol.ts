// What the page asks the engine, and what it hears. `engine/src` is the other end.

export interface TextFile {
  name: string;
  text: string;
}

export interface Files {
  problem: TextFile;
  tables: TextFile[];
}

export interface Remark {
  message: string;
  /** Both from 1. A column counts characters. */
  line?: number;
  column?: number;
}

export type Reading =
  | { fault: Remark }
  | {
      fault?: undefined;
      format: string;
      html: string;
      warnings: Remark[];
      unsuited: Record<string, string>;
    };

export interface Figure {
  exact: string;
  rough: number;
}

export interface Point {
  objectives: { label: string | null; isMaximised: boolean; value: Figure }[];
  values: [string, string][];
  shown: [string, string][];
}

export type Status = "optimum" | "satisfiable" | "unsatisfiable" | "unbounded" | "unknown";

export interface Conflict {
  constraints: { number: number; label: string | null; line: number | null }[];
  hasTopCost: boolean;
  isMinimal: boolean;
}

type Nothing = Record<never, never>;
type Texts<Keys extends string> = Record<Keys, string>;

/** For each question, what it takes and what it gives. */
export interface Questions {
  read: [Nothing, Reading];
  solve: [Nothing, { status: Status; solution: Point | null; bound: Figure | null }];
  explain: [
    Texts<"method" | "format" | "length" | "function" | "branching" | "nodes" | "order"> & {
      quiz: boolean;
    },
    string,
  ];
  count: [{ optimal: boolean }, { count: string; isProjected: boolean; isWeighted: boolean }];
  best: [{ count: number }, null];
  shortest: [
    Texts<"function">,
    { terms: { name: string; isPlain: boolean }[][]; isFeasible: boolean },
  ];
  front: [Nothing, { status: Status; points: Point[]; plot: string | null }];
  why: [Nothing, Conflict | null];
  exercise: [{ method: string; seed: number }, Texts<"task" | "text">];
  grade: [Texts<"stage" | "function" | "answer">, { isRight: boolean; message: string }];
}

/** What is found on the way. */
export interface News {
  solution?: Point;
  bound?: Figure;
}

export interface ToWorker {
  module: WebAssembly.Module;
  request: string;
}

/** The texts of `news` and `reply` are JSON. After a crash the worker is of no more use. */
export type FromWorker =
  | { news: string; seconds: number }
  | { reply: string; seconds: number; bytes: number }
  | { crash: string };
