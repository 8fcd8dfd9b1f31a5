"""Draws how many files each solver solves within a time, as SVG.

usage: cactus.py RUNS.tsv > cactus.svg

Each line of RUNS.tsv has a solver, a file, a verdict and seconds, under a line of headings.
"""

import csv
import html
import math
import sys

COLOURS = ["#0b5cad", "#c2410c", "#15803d", "#6b7280", "#7e22ce"]
LEFT, RIGHT, TOP, BOTTOM = 56, 500, 16, 300
FIRST_POWER, LAST_POWER = -3, 1


def x_of(seconds: float) -> float:
    power = max(math.log10(max(seconds, 1e-9)), FIRST_POWER)
    return round(LEFT + (RIGHT - LEFT) * (power - FIRST_POWER) / (LAST_POWER - FIRST_POWER), 1)


def text(x: float, y: float, words: str, anchor: str = "middle", colour: str = "#222") -> str:
    place = f'x="{x}" y="{y}" text-anchor="{anchor}"'
    return f'<text {place} fill="{colour}">{html.escape(words)}</text>'


def draw(times: dict[str, list[float]], files: int) -> list[str]:
    def y_of(count: int) -> float:
        return round(BOTTOM - (BOTTOM - TOP) * count / files, 1)

    parts = [
        text((LEFT + RIGHT) / 2, BOTTOM + 38, f"files solved within so many seconds, of {files}")
    ]
    for power in range(FIRST_POWER, LAST_POWER + 1):
        x = x_of(10**power)
        parts.append(f'<path d="M{x} {TOP}V{BOTTOM}" stroke="#ddd"/>')
        parts.append(text(x, BOTTOM + 18, f"{10**power:g}"))
    for count in range(0, files + 1, 20):
        parts.append(f'<path d="M{LEFT} {y_of(count)}H{RIGHT}" stroke="#ddd"/>')
        parts.append(text(LEFT - 8, y_of(count) + 4, str(count), "end"))
    label_y = 0.0
    for index, (name, seconds) in enumerate(sorted(times.items(), key=lambda item: -len(item[1]))):
        colour = COLOURS[index % len(COLOURS)]
        steps = "".join(f"H{x_of(s)}V{y_of(n)}" for n, s in enumerate(sorted(seconds), 1))
        line = f"M{LEFT} {BOTTOM}{steps}H{RIGHT}"
        parts.append(f'<path d="{line}" fill="none" stroke="{colour}" stroke-width="2"/>')
        label_y = max(y_of(len(seconds)) + 4, label_y + 15)
        parts.append(text(RIGHT + 8, label_y, f"{name} {len(seconds)}", "start", colour))
    return parts


def main(path: str) -> None:
    with open(path, newline="") as file:
        runs = list(csv.DictReader(file, delimiter="\t"))
    times: dict[str, list[float]] = {}
    for run in runs:
        if run["verdict"] == "solved":
            times.setdefault(run["solver"], []).append(float(run["seconds"]))
    print('<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 610 350" width="610"')
    print(' font-family="sans-serif" font-size="13"><rect width="610" height="350" fill="#fff"/>')
    print(*draw(times, len({run["file"] for run in runs})), "</svg>", sep="\n")


if __name__ == "__main__":
    main(sys.argv[1])
