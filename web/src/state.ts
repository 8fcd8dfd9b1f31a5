// All that the page is showing. It is what a link holds, and what a reload finds again.

import type { Files, TextFile } from "./engine/protocol";

export interface State extends Files {
  /** The name of the open tab. */
  view: string;
  /** The settings of the tabs, and the student's answer. */
  choices: Record<string, string>;
  /** A sentence above the editor, such as the task of an exercise. */
  note?: string;
}

/** In all files together. The browser keeps no more over a reload. */
export const MAX_CHARACTERS = 4_000_000;

export function sizeOf({ problem, tables }: Files): number {
  return tables.reduce((size, table) => size + table.text.length, problem.text.length);
}

function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null;
}

function isFile(value: unknown): value is TextFile {
  return isRecord(value) && typeof value.name === "string" && typeof value.text === "string";
}

export function isState(value: unknown): value is State {
  return (
    isRecord(value) &&
    isFile(value.problem) &&
    Array.isArray(value.tables) &&
    value.tables.every(isFile) &&
    typeof value.view === "string" &&
    isRecord(value.choices) &&
    Object.values(value.choices).every((choice) => typeof choice === "string") &&
    (value.note === undefined || typeof value.note === "string")
  );
}
