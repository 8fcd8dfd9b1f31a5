"""Times a configurator's questions in a session, in Exact's Python API and in CP-SAT.

Usage: bench_sessions.py FILE.opb [QUESTIONS]

The file must be linear, with an objective to minimise. Each question assumes that three random
variables are true, and `values` that one is. All run on one thread, and their answers are compared.
"""

import random
import re
import resource
import statistics
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import exact
from ortools.sat.python import cp_model

import resolvent as rv

Terms = list[tuple[int, str]]
Rows = list[tuple[Terms, int, int | None]]
# By its name: what answers a question, given the variables that are true.
Questions = dict[str, Callable[[list[str]], Any]]

ASSUMED = 3
# A question that takes longer counts as unanswered.
LIMIT_SECONDS = 1
UNANSWERED = "unanswered"
CHANGES = 100_000


def read(path: Path) -> tuple[Terms, Rows]:
    """The objective, and each row with its lower and its upper bound."""
    lines = [line for line in path.read_text().splitlines() if not line.startswith("*")]
    sums = [[(int(a), x) for a, x in re.findall(r"([-+]\d+) (x\d+)", line)] for line in lines]
    ends = [re.findall(r"(>?=) (-?\d+)", line)[0] for line in lines[1:]]
    rows: Rows = [
        (terms, int(end), int(end) if sign == "=" else None)
        for terms, (sign, end) in zip(sums[1:], ends, strict=True)
    ]
    return sums[0], rows


def with_resolvent(path: Path) -> Questions:
    """One session for all questions."""
    session = rv.read(path).session()

    def values(chosen: list[str]) -> Any:
        found = session.values(assume=dict.fromkeys(chosen, 1), threads=1)
        return found and sum(map(len, found.values()))

    def solve(chosen: list[str], optimize: bool) -> rv.Result:
        return session.solve(assume=dict.fromkeys(chosen, 1), optimize=optimize, threads=1)

    return {
        "any solution": lambda chosen: solve(chosen, False).solution is not None,
        "best solution": lambda chosen: solve(chosen, True).value,
        "values": values,
    }


def with_exact(objective: Terms, rows: Rows, names: list[str]) -> Questions:
    """One solver for all questions."""
    solver = exact.Exact([("verbosity", "0")])
    for name in names:
        solver.addVariable(name)
    for terms, low, high in rows:
        solver.addConstraint(terms, True, low, high is not None, high or 0)
    solver.setObjective(objective)

    def assume(chosen: list[str]) -> Any:
        solver.clearAssumptions()
        solver.setAssumptions([(name, 1) for name in chosen])
        return solver

    def best(chosen: list[str]) -> Any:
        status, value = assume(chosen).toOptimum(LIMIT_SECONDS)
        return {"SAT": value, "TIMEOUT": UNANSWERED}.get(status)

    def values(chosen: list[str]) -> Any:
        status, domains = assume(chosen).pruneDomains(names, LIMIT_SECONDS)
        return {"SAT": sum(map(len, domains)), "TIMEOUT": UNANSWERED}.get(status)

    return {
        "any solution": lambda chosen: assume(chosen).runFull(False) == "SAT",
        "best solution": best,
        "values": values,
    }


def with_cp_sat(objective: Terms, rows: Rows, names: list[str]) -> Questions:
    """It keeps nothing but its model, so `values` solves for each value that no solution has shown."""
    solver: Any = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    plain: Any = cp_model.CpModel()
    x = {name: plain.new_bool_var(name) for name in names}
    for terms, low, high in rows:
        total = sum(weight * x[name] for weight, name in terms)
        plain.add_linear_constraint(total, low, cp_model.INT_MAX if high is None else high)
    priced = plain.clone()
    priced.minimize(sum(weight * x[name] for weight, name in objective))

    def solve(model: Any, values: list[tuple[str, int]]) -> bool:
        model.clear_assumptions()
        model.add_assumptions([x[name] if value else ~x[name] for name, value in values])
        return solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE)

    def true(chosen: list[str]) -> list[tuple[str, int]]:
        return [(name, 1) for name in chosen]

    def values(chosen: list[str]) -> Any:
        seen: set[tuple[str, int]] = set()
        if not solve(plain, true(chosen)):
            return None
        for wanted in [(name, value) for value in (1, 0) for name in names]:
            if wanted not in seen and solve(plain, [*true(chosen), wanted]):
                seen.update((name, solver.value(x[name])) for name in names)
        return len(seen)

    return {
        "any solution": lambda chosen: solve(plain, true(chosen)),
        "best solution": lambda chosen: (
            round(solver.objective_value) if solve(priced, true(chosen)) else None
        ),
        "values": values,
    }


def churn(path: Path) -> None:
    """Adds and removes rules, with a question after every tenth, and prints the memory on the way."""
    problem, rng = rv.read(path), random.Random(1)
    session, variables = problem.session(), [problem[name] for name in problem]
    rules, start = [], time.perf_counter()
    for step in range(1, CHANGES + 1):
        rules.append(session.add(sum(rng.sample(variables, 5)) <= rng.randint(1, 3)))
        if len(rules) > 20:
            session.remove(rules.pop(rng.randrange(len(rules))))
        if step % 10 == 0:
            session.solve(optimize=False, threads=1)
        if step % (CHANGES // 5) == 0:
            peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024
            print(
                f"{step} adds and removes: {time.perf_counter() - start:.1f} s, at most {peak} MB"
            )


def main() -> None:
    """Prints the median and the longest time of each kind of question."""
    path, count = Path(sys.argv[1]), int(sys.argv[2]) if sys.argv[2:] else 200
    churn(path)
    (objective, rows), rng = read(path), random.Random(1)
    names = list(rv.read(path))
    choices = [rng.sample(names, ASSUMED) for _ in range(count)]
    solvers = {
        "Resolvent": with_resolvent(path),
        "Exact": with_exact(objective, rows, names),
        "CP-SAT": with_cp_sat(objective, rows, names),
    }
    for kind in solvers["Resolvent"]:
        few = [chosen[:1] for chosen in choices[: max(1, count // 3)]]
        asked, expected = few if kind == "values" else choices, None
        for solver, questions in solvers.items():
            answers, times = [], []
            for chosen in asked:
                start = time.perf_counter()
                answers.append(questions[kind](chosen))
                times.append(1000 * (time.perf_counter() - start))
            expected = expected or answers
            wrong = sum(a not in (b, UNANSWERED) for a, b in zip(answers, expected, strict=True))
            print(
                f"{kind}, {solver}: {statistics.median(times):.2f} ms, at most {max(times):.1f}; "
                f"{answers.count(UNANSWERED)} of {len(asked)} unanswered, {wrong} answers differ",
                flush=True,
            )


if __name__ == "__main__":
    main()
