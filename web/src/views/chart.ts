// The best value and the bound, against time.

import { element } from "../dom";

/** Seconds, and a value. */
export type Series = [number, number][];

const [WIDTH, HEIGHT, LEFT, RIGHT, TOP, BOTTOM] = [560, 190, 64, 548, 10, 164];

function shape(tag: string, attributes: Record<string, string | number>, text = ""): SVGElement {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, String(value));
  made.textContent = text;
  return made;
}

export function duration(seconds: number): string {
  return seconds < 1 ? `${Math.max(1, Math.round(seconds * 1000))} ms` : `${seconds.toFixed(1)} s`;
}

/** Round numbers between the two, about three of them. */
function ticks(low: number, high: number): number[] {
  const power = 10 ** Math.floor(Math.log10((high - low) / 2));
  const step = power * ([1, 2, 5].find((factor) => (high - low) / (factor * power) <= 5) ?? 10);
  const first = Math.ceil(low / step);
  return Array.from({ length: 6 }, (_, place) =>
    Number(((first + place) * step).toPrecision(12)),
  ).filter((tick) => tick <= high);
}

export function chart(values: Series, bounds: Series, seconds: number): HTMLElement {
  const all = [...values, ...bounds].map(([, value]) => value);
  const [least, most] = [
    all.reduce((a, b) => Math.min(a, b)),
    all.reduce((a, b) => Math.max(a, b)),
  ];
  const margin = (most - least) * 0.06 || Math.abs(most) * 0.1 || 1;
  const [low, high, end] = [least - margin, most + margin, Math.max(seconds, 1e-3)];
  const x = (time: number) => (LEFT + ((RIGHT - LEFT) * time) / end).toFixed(1);
  const y = (value: number) =>
    (BOTTOM - ((BOTTOM - TOP) * (value - low)) / (high - low)).toFixed(1);
  const svg = shape("svg", {
    viewBox: `0 0 ${WIDTH} ${HEIGHT}`,
    role: "img",
    "aria-label": "The best value and the bound, against time",
  });
  for (const tick of ticks(low, high)) {
    const words = String(tick).length > 8 ? tick.toPrecision(3) : String(tick);
    svg.append(
      shape("path", { class: "grid", d: `M${LEFT} ${y(tick)}H${RIGHT}` }),
      shape(
        "text",
        { x: LEFT - 8, y: y(tick), dy: 4, "text-anchor": "end" },
        words.replace("-", "−"),
      ),
    );
  }
  svg.append(
    shape("text", { x: LEFT, y: HEIGHT - 6 }, "0"),
    shape("text", { x: RIGHT, y: HEIGHT - 6, "text-anchor": "end" }, duration(end)),
  );
  for (const [name, series] of [
    ["bound", bounds],
    ["best", values],
  ] as const) {
    const steps = series.map(([time, value], place) =>
      place === 0 ? `M${x(time)} ${y(value)}` : `H${x(time)}V${y(value)}`,
    );
    const last = series.at(-1);
    if (last)
      svg.append(
        shape("path", { class: name, d: `${steps.join("")}H${RIGHT}` }),
        shape("circle", { class: name, cx: RIGHT, cy: y(last[1]), r: 3.5 }),
      );
  }
  const legend = element(
    "figcaption",
    {},
    element("span", { class: "best" }, "best value"),
    element("span", { class: "bound" }, "bound: no solution is better"),
  );
  return element("figure", { class: "chart" }, svg, legend);
}
