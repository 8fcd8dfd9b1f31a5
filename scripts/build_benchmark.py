"""Times how long Resolvent and CP-SAT take to build a model of a million terms in Python.

Usage: build_benchmark.py. It needs the packages `resolvent` and `ortools`.
"""

import random
import time
from collections.abc import Callable
from typing import Any

from ortools.sat.python import cp_model

import resolvent


def build(model: Any, variable: Callable[[str], Any], rows: int, length: int, unit: float) -> float:
    """Seconds for so many rows, each by `sum`, over as many variables as a row is long."""
    rng = random.Random(0)
    weights = [rng.randint(1, 99) * unit for _ in range(length)]
    start = time.perf_counter()
    x = [variable(f"x{index}") for index in range(length)]
    for _ in range(rows):
        left = sum(weight * one for weight, one in zip(weights, x, strict=True))
        if rows == 1:
            model.maximize(left)
        else:
            model.add(left <= length)
    return time.perf_counter() - start


def main() -> None:
    print("| model | Resolvent | CP-SAT |\n|---|---|---|")
    for name, *size in [
        ("1,000 rows of 1,000 terms", 1000, 1000, 1),
        ("100,000 rows of 10 terms", 100_000, 10, 1),
        ("an objective of a million variables, with floats", 1, 1_000_000, 0.25),
    ]:
        rows, length, unit = int(size[0]), int(size[1]), size[2]
        ours, theirs = [], []
        for _ in range(3):
            problem, model = resolvent.Problem(), cp_model.CpModel()
            ours.append(build(problem, problem.variable, rows, length, unit))
            theirs.append(build(model, model.new_bool_var, rows, length, unit))
        print(f"| {name} | {min(ours):.1f} s | {min(theirs):.1f} s |")


if __name__ == "__main__":
    main()
