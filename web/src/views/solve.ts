// The best solution, with the bound, as both improve.

import { button, element } from "../dom";
import type { Figure, Point, Status } from "../engine/protocol";
import { chart, duration, type Series } from "./chart";
import { csvButton, objectiveNames, readable, solutionTables } from "./tables";
import type { View } from "./view";

function figure(name: string, words: string, exact = words): HTMLElement {
  return element("div", {}, element("dt", {}, name), element("dd", { title: exact }, words));
}

function verdict(status: Status | undefined, best: Point | undefined): string {
  if (status === "unsatisfiable") return "There is no solution.";
  if (status === "unbounded")
    return "There is no optimum: the problem is unbounded. This is one solution.";
  if (status === "optimum" && best && best.objectives.length > 1)
    return "This solution is proved optimal, with the objectives taken in order. Front has the trade-offs.";
  if (status === "optimum") return "This solution is proved optimal.";
  if (best?.objectives.length === 0) return "This is a solution.";
  const start = status ? "The search ran out of memory" : "Stopped";
  return best
    ? `${start}. This is the best solution so far, and is not proved optimal.`
    : `${start} before a solution was found.`;
}

export const solve: View = {
  name: "solve",
  title: "Solve",
  async work(run, page) {
    let best: Point | undefined;
    let bound: Figure | undefined;
    const [values, bounds]: [Series, Series] = [[], []];
    const start = performance.now();
    const elapsed = () => (performance.now() - start) / 1000;

    const content = (seconds: number, isProved: boolean): Node[] => {
      const point = best;
      const names = point ? objectiveNames(point) : [];
      const objectives = (point?.objectives ?? []).map(({ label, isMaximised, value }, place) => {
        const extreme = place > 0 ? "best after that" : isMaximised ? "maximum" : "minimum";
        const name = isProved ? extreme : "best so far";
        return figure(
          label === null && names.length === 1 ? name : `${names[place]}, ${name}`,
          readable(value),
          value.exact,
        );
      });
      const others = [
        ...(bound && !isProved ? [figure("bound", readable(bound), bound.exact)] : []),
        figure("time", duration(seconds)),
      ];
      const rows = (own: Point) => [
        ["name", "value"],
        ...own.objectives.map(({ value }, place) => [names[place] ?? "", value.exact]),
        ...own.values,
        ...own.shown,
      ];
      return [
        element("dl", { class: "figures" }, ...objectives, ...others),
        ...(point ? [...solutionTables(point), csvButton("solution", () => rows(point))] : []),
        ...(values.length + bounds.length > 0 ? [chart(values, bounds, seconds)] : []),
      ];
    };

    const redraw = () => run.update(() => content(elapsed(), false));
    const clock = setInterval(redraw, 500);
    const outcome = await run
      .ask("solve", {}, (news, seconds) => {
        [best, bound] = [news.solution ?? best, news.bound ?? bound];
        if (news.solution?.objectives[0])
          values.push([seconds, news.solution.objectives[0].value.rough]);
        if (news.bound) bounds.push([seconds, news.bound.rough]);
        redraw();
      })
      .finally(() => clearInterval(clock));
    if (outcome?.status === "unsatisfiable") {
      return run.show(
        verdict(outcome.status, best),
        element(
          "p",
          {},
          button("Show why", () => page.choose({}, "why")),
        ),
      );
    }
    [best, bound] = [outcome?.solution ?? best, outcome?.bound ?? bound];
    if (outcome?.bound) bounds.push([run.seconds, outcome.bound.rough]);
    run.show(
      verdict(outcome?.status, best),
      ...content(outcome ? run.seconds : elapsed(), outcome?.status === "optimum"),
    );
  },
};
