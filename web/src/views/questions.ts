// The questions whose answer is a number, a formula or a list.

import { button, counted, element } from "../dom";
import { download } from "../download";
import type { Point } from "../engine/protocol";
import { selector, setting } from "./settings";
import { csvButton, pointsTable, table } from "./tables";
import { STOPPED, type View } from "./view";

export const count: View = {
  name: "count",
  title: "Count",
  controls: (page) => [selector(page, "points")],
  async work(run, page) {
    const optimal = setting(page, "points") === "optimal";
    const answer = await run.ask("count", { optimal });
    if (!answer) return run.show(STOPPED);
    const name = `${answer.isWeighted ? "weight of the " : ""}${optimal ? "optimal " : ""}solutions`;
    const digits = /^\d+$/.test(answer.count)
      ? BigInt(answer.count).toLocaleString("en")
      : answer.count;
    const remark = answer.isProjected
      ? " As the file asks, they are told apart by some variables only."
      : "";
    run.show(
      `The solutions are counted exactly, without being listed.${remark}`,
      element(
        "dl",
        { class: "figures" },
        element("div", {}, element("dt", {}, name), element("dd", {}, digits)),
      ),
      csvButton("count", () => [[name], [answer.count]]),
    );
  },
};

export const best: View = {
  name: "best",
  title: "Best",
  controls: (page) => [selector(page, "count")],
  async work(run, page) {
    const points: Point[] = [];
    const wanted = Number(setting(page, "count"));
    const end = await run.ask("best", { count: wanted }, ({ solution }) => {
      if (solution) points.push(solution);
      run.update(() => pointsTable("solutions", points));
    });
    if (end !== undefined && points.length === 0) return run.show("There is no solution.");
    const found = counted(points.length, "solution");
    const order = points[0]?.objectives.length ? ", best first" : "";
    const sentence =
      end === undefined
        ? `Stopped after ${found}${order}.`
        : points.length < wanted
          ? `The problem has ${found} in all${order}.`
          : `${found}${order}.`;
    run.show(sentence, ...pointsTable("solutions", points));
  },
};

/** `x12` as x₁₂. */
function subscripted(name: string): (string | Node)[] {
  const [, letter, digits] = name.match(/^(\p{L})(\d+)$/u) ?? [];
  return letter && digits ? [letter, element("sub", {}, digits)] : [name];
}

export const shortest: View = {
  name: "shortest",
  title: "Shortest form",
  controls: (page) => [selector(page, "function")],
  async work(run, page) {
    const answer = await run.ask("shortest", { function: setting(page, "function") });
    if (!answer) return run.show(STOPPED);
    const { terms, isFeasible } = answer;
    const literal = ({ name, isPlain }: { name: string; isPlain: boolean }) =>
      element(
        "var",
        isPlain ? {} : { class: "not" },
        !isPlain && element("span", { class: "unseen" }, "~"),
        ...subscripted(name),
      );
    const term = (lits: (typeof terms)[number]) =>
      element(
        "span",
        { class: "term" },
        ...(lits.length > 0 ? lits.flatMap((lit) => [literal(lit), " "]) : ["1"]),
      );
    const formula =
      terms.length > 0
        ? terms.flatMap((lits, place) => (place > 0 ? [" ∨ ", term(lits)] : [term(lits)]))
        : ["0"];
    const text =
      terms
        .map(
          (lits) => lits.map(({ name, isPlain }) => (isPlain ? name : `~${name}`)).join(" ") || "1",
        )
        .join(" ∨ ") || "0";
    const meaning = isFeasible
      ? "It is 1 exactly at the solutions"
      : "This is the resolvent: it is 0 exactly at the solutions";
    run.show(
      `${counted(terms.length, "term")} and ${counted(terms.flat().length, "literal")}. ${meaning}, apart from any don’t-cares.`,
      element("p", { class: "formula large" }, ...formula),
      element(
        "p",
        { class: "downloads" },
        button("Show the working", () => page.choose({ method: "minimum" }, "explain")),
        button("Download text", () => download("shortest-form.txt", "text/plain", `${text}\n`)),
      ),
    );
  },
};

export const front: View = {
  name: "front",
  title: "Front",
  async work(run) {
    const points: Point[] = [];
    const answer = await run.ask("front", {}, ({ solution }) => {
      if (solution) points.push(solution);
      run.update(() => pointsTable("front", points));
    });
    if (answer?.status === "unsatisfiable") return run.show("There is no solution.");
    if (answer?.status !== "optimum") {
      return run.show(
        `Stopped after ${counted(points.length, "point")} of the front.`,
        ...pointsTable("front", points),
      );
    }
    const { plot } = answer;
    const [downloads, ...rest] = pointsTable("front", answer.points);
    const picture = plot
      ? [
          element("img", {
            class: "plot",
            alt: "A plot of the front. The table below has its points.",
            src: `data:image/svg+xml,${encodeURIComponent(plot)}`,
          }),
        ]
      : [];
    if (plot)
      downloads?.appendChild(
        button("Download SVG", () => download("front.svg", "image/svg+xml", plot)),
      );
    const isSingle = answer.points[0]?.objectives.length === 1;
    run.show(
      isSingle
        ? "The problem has one objective, so its front is just the optimum. Add a second to see the trade-offs."
        : `The front has ${counted(answer.points.length, "point")}. At each, no objective can gain unless another loses.`,
      ...picture,
      ...(downloads ? [downloads] : []),
      ...rest,
    );
  },
};

export const why: View = {
  name: "why",
  title: "Why not?",
  async work(run, page) {
    const conflict = await run.ask("why", {});
    if (conflict === undefined) return run.show(STOPPED);
    if (conflict === null)
      return run.show(
        "The problem has a solution. If it had none, this would name the constraints to blame.",
      );
    const lines = page.state.problem.text.split(/\r\n?|\n/);
    const rows = conflict.constraints.map(({ number, label, line }) => ({
      name: label ?? (line === null ? `constraint ${number}` : "no label"),
      line,
      text: line === null ? "" : (lines[line - 1] ?? "").trim(),
    }));
    const cells = rows.map(({ name, line, text }) => [
      name,
      line === null ? "" : button(`Line ${line}`, () => page.goToLine(line), { class: "link" }),
      element("code", {}, text.length > 200 ? `${text.slice(0, 200)}…` : text),
    ]);
    const top = conflict.hasTopCost ? ", with the top cost" : "";
    run.show(
      `No point meets these constraints together${top}.${conflict.isMinimal ? " Without any one of them, the others can be met." : ""}`,
      table("The constraints to blame", ["constraint", "where", "text"], cells),
      csvButton("conflict", () => [
        ["constraint", "line", "text"],
        ...rows.map(({ name, line, text }) => [name, String(line ?? ""), text]),
      ]),
    );
  },
};
