// Points as tables.

import { button, counted, element } from "../dom";
import { csv, download } from "../download";
import type { Figure, Point } from "../engine/protocol";

/** More than this is only in the download. */
const MAX_CELLS = 600;
const MAX_COLUMNS = 14;

/** A long fraction or decimal is rounded, and says so. */
export function readable({ exact, rough }: Figure): string {
  return exact.length <= 14 || /^-?\d{1,30}$/.test(exact)
    ? exact.replace("-", "−")
    : `≈ ${Number(rough.toPrecision(10))}`.replace(" -", " −");
}

export function objectiveNames(point: Point): string[] {
  const { length } = point.objectives;
  return point.objectives.map(
    ({ label }, place) => label ?? (length > 1 ? `objective ${place + 1}` : "value"),
  );
}

/** The first cell of a row is its heading. */
export function table(caption: string, heads: string[], rows: (string | Node)[][]): HTMLElement {
  const cell = (content: string | Node, place: number) =>
    place === 0
      ? element("th", { scope: "row" }, content)
      : element(
          "td",
          content === "0" ? { class: "zero" } : content === "1" ? { class: "on" } : {},
          content,
        );
  const head = (text: string) => (text ? element("th", { scope: "col" }, text) : element("td"));
  const body = rows.map((row) => element("tr", {}, ...row.map(cell)));
  const whole = element(
    "table",
    {},
    element("thead", {}, element("tr", {}, ...heads.map(head))),
    element("tbody", {}, ...body),
  );
  return element("section", { class: "table", tabindex: "0", "aria-label": caption }, whole);
}

export function csvButton(name: string, rows: () => string[][]): HTMLElement {
  return element(
    "p",
    { class: "downloads" },
    button("Download CSV", () => download(`${name}.csv`, "text/csv", csv(rows()))),
  );
}

function chips(pairs: [string, string][]): Node[] {
  const shown = pairs.length > MAX_CELLS / 4 ? pairs.filter(([, value]) => value !== "0") : pairs;
  const chip = ([name, value]: [string, string]) =>
    element(
      "div",
      value === "0" ? { class: "zero" } : {},
      element("dt", {}, name),
      element("dd", {}, value),
    );
  const rest =
    shown.length > MAX_CELLS
      ? "The download has the other values."
      : `The other ${counted(pairs.length - shown.length, "variable")} are 0.`;
  const list = element("dl", { class: "values" }, ...shown.slice(0, MAX_CELLS).map(chip));
  return pairs.length === 0
    ? []
    : Math.min(shown.length, MAX_CELLS) < pairs.length
      ? [list, element("p", { class: "aside" }, rest)]
      : [list];
}

/** An array with two indices is a grid, if it is small. Everything else is listed. */
export function solutionTables(point: Point): Node[] {
  const arrays = Map.groupBy(point.values, ([name]) => name.match(/^(.+)\[[^,"]+,[^,"]+\]$/)?.[1]);
  const grids: Node[] = [];
  const others: [string, string][] = [];
  for (const [stem, members] of arrays) {
    const index = (side: number) => [
      ...new Set(members.map(([name]) => name.slice(`${stem}[`.length, -1).split(",")[side] ?? "")),
    ];
    if (
      stem === undefined ||
      members.length > MAX_CELLS ||
      index(0).length * index(1).length > MAX_CELLS
    ) {
      for (const member of members) others.push(member);
      continue;
    }
    const [values, columns] = [new Map(members), index(1)];
    const row = (first: string) => [
      first,
      ...columns.map((second) => values.get(`${stem}[${first},${second}]`) ?? ""),
    ];
    grids.push(table(`The array ${stem}`, [stem, ...columns], index(0).map(row)));
  }
  return [...chips(point.shown), ...chips(others), ...grids];
}

function rowsOf(points: Point[]): string[][] {
  const pairs = (point: Point) => [...point.shown, ...point.values];
  const heads = points[0]
    ? [...objectiveNames(points[0]), ...pairs(points[0]).map(([name]) => name)]
    : [];
  return [
    heads,
    ...points.map((point) => [
      ...point.objectives.map(({ value }) => value.exact),
      ...pairs(point).map(([, value]) => value),
    ]),
  ];
}

/** A row for each point. With many variables, it names those that are not 0. */
export function pointsTable(name: string, points: Point[]): Node[] {
  const [first] = points;
  if (!first) return [];
  const isWide = first.values.length > MAX_COLUMNS;
  const summary = (point: Point) => {
    const used = point.values
      .filter(([, value]) => value !== "0")
      .map(([own, value]) => (value === "1" ? own : `${own} = ${value}`));
    return element(
      "span",
      { class: "summary" },
      used.slice(0, 40).join(", ") + (used.length > 40 ? ", …" : ""),
    );
  };
  const row = (point: Point, place: number) => [
    String(place + 1),
    ...point.objectives.map(({ value }) => element("b", {}, readable(value))),
    ...(isWide ? [summary(point)] : point.values.map(([, value]) => value)),
  ];
  const heads = [
    "",
    ...objectiveNames(first),
    ...(isWide ? ["the variables that are not 0"] : first.values.map(([own]) => own)),
  ];
  const more =
    points.length > MAX_CELLS / 3
      ? [element("p", { class: "aside" }, "The download has the other points.")]
      : [];
  return [
    csvButton(name, () => rowsOf(points)),
    table(`The ${name}`, heads, points.slice(0, MAX_CELLS / 3).map(row)),
    ...more,
  ];
}
