// The settings of the tabs. A link may hold any text for one, so each falls back on its first value.

import { element } from "../dom";
import type { Page } from "./view";

interface Setting {
  label: string;
  /** Each value with its words. */
  values: [[string, string], ...[string, string][]];
}

const SETTINGS = {
  method: {
    label: "Method",
    values: [
      ["classic", "Resolvent"],
      ["families", "Families"],
      ["balas", "Additive algorithm"],
      ["branch-and-bound", "Branch and bound"],
      ["minimum", "Consensus"],
      ["tabular", "Quine–McCluskey"],
      ["analysis", "Votes and networks"],
      ["basic", "Basic algorithm"],
      ["conflict-graph", "Conflict graph"],
      ["roof", "Roof duality"],
      ["fractional", "Ratios"],
      ["lazy", "Learning from conflicts"],
      ["benders", "Benders's decomposition"],
      ["subcube", "Subcubes"],
    ],
  },
  length: {
    label: "Length",
    values: [
      ["usual", "Usual"],
      ["brief", "Brief"],
      ["full", "Full"],
    ],
  },
  quiz: {
    label: "Results",
    values: [
      ["no", "Shown"],
      ["yes", "Hidden, as a quiz"],
    ],
  },
  function: {
    label: "Function",
    values: [
      ["given", "As given"],
      ["feasible", "1 at the solutions"],
      ["resolvent", "The resolvent"],
    ],
  },
  branching: {
    label: "Branch on",
    values: [
      ["first", "First fraction"],
      ["most-fractional", "Most fractional"],
      ["largest-fraction", "Largest fraction"],
    ],
  },
  nodes: {
    label: "Next node",
    values: [
      ["down-first", "Down first"],
      ["up-first", "Up first"],
      ["best-bound", "Best bound"],
    ],
  },
  points: {
    label: "Count",
    values: [
      ["feasible", "All solutions"],
      ["optimal", "The optimal ones"],
    ],
  },
  count: {
    label: "How many",
    values: [
      ["10", "10"],
      ["3", "3"],
      ["30", "30"],
      ["100", "100"],
    ],
  },
  stage: {
    label: "Your answer is",
    values: [
      ["optimum", "The optimum"],
      ["covers", "The minimal covers"],
      ["dnf", "The resolvent, or the function"],
      ["prime", "The prime implicants"],
      ["minimum", "A shortest form"],
      ["families", "The families"],
    ],
  },
} satisfies Record<string, Setting>;

export function setting(page: Page, key: keyof typeof SETTINGS): string {
  const { values }: Setting = SETTINGS[key];
  return (values.find(([value]) => value === page.state.choices[key]) ?? values[0])[0];
}

/** `remark` adds to the words of a value. */
export function selector(
  page: Page,
  key: keyof typeof SETTINGS,
  remark: (value: string) => string = () => "",
): HTMLElement {
  const { label, values }: Setting = SETTINGS[key];
  const options = values.map(([value, words]) =>
    element("option", { value }, words + remark(value)),
  );
  const select = element("select", { id: `choose-${key}` }, ...options);
  select.value = setting(page, key);
  select.addEventListener("change", () => page.choose({ [key]: select.value }));
  return element("span", { class: "setting" }, element("label", { for: select.id }, label), select);
}
