"""Counts seeded problems with Resolvent, Ganak and clasp, and prints a table of seconds.

usage: count_benchmark.py RESOLVENT [SECONDS] [PATTERN]

It needs clasp, and the Python packages pyganak and python-sat. Ganak gets each sum as a decision
diagram in clauses whose auxiliary variables are determined, and each parity as a chain of short ones.
"""

import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache
from itertools import combinations, product
from pathlib import Path
from random import Random

GANAK = """
import sys, pyganak
from pysat.formula import CNF
formula, counter = CNF(from_file=sys.argv[1]), pyganak.Counter()
counter.new_vars(int(sys.argv[2]))
counter.add_clauses(formula.clauses)
print(counter.count())
"""


@dataclass
class Problem:
    variables: int
    clauses: list[list[int]] = field(default_factory=list)
    # Weights by variable, and the most that they may add up to.
    sums: list[tuple[dict[int, int], int]] = field(default_factory=list)
    # An odd number of these variables are true.
    parities: list[list[int]] = field(default_factory=list)

    def as_opb(self) -> str:
        def term(literal: int) -> str:
            return f"+1 {'~' * (literal < 0)}x{abs(literal)} "

        rows = ["".join(map(term, clause)) + ">= 1" for clause in self.clauses]
        for weights, most in self.sums:
            rows.append(
                "".join(f"{-size:+} x{var} " for var, size in weights.items()) + f">= {-most}"
            )
        count = self.variables
        for row in self.parities:
            digits = range((len(row) // 2).bit_length())
            halves = "".join(f"-{2 << digit} x{count + digit + 1} " for digit in digits)
            rows.append("".join(map(term, row)) + halves + "= 1")
            count += len(digits)
        return f"* #variable= {count} #constraint= {len(rows)}\n" + " ;\n".join([*rows, ""])

    def as_cnf(self) -> tuple[int, str]:
        true = count = self.variables + 1
        clauses = [*self.clauses, [true]]

        def choose(var: int, high: int, low: int) -> int:
            nonlocal count
            if high == low:
                return low
            count += 1
            for test, branch in [(-var, high), (var, low)]:
                clauses.extend([[test, -branch, count], [test, branch, -count]])
            return count

        @cache
        def within(terms: tuple[tuple[int, int], ...], most: int) -> int:
            if most < 0 or sum(size for _, size in terms) <= most:
                return true if most >= 0 else -true
            (var, size), rest = terms[0], terms[1:]
            return choose(var, within(rest, most - size), within(rest, most))

        for weights, most in self.sums:
            clauses.append([within(tuple(weights.items()), most)])
        for first, *others in self.parities:
            for var in others:
                first = choose(var, -first, first)
            clauses.append([first])
        lines = [" ".join(map(str, [*clause, 0])) for clause in clauses]
        return count, "\n".join([f"p cnf {count} {len(lines)}", *lines, ""])


def knapsacks(items: int, rows: int, largest: int) -> Problem:
    random, problem = Random(1), Problem(items)
    for _ in range(rows):
        weights = {var: random.randint(1, largest) for var in range(1, items + 1)}
        problem.sums.append((weights, sum(weights.values()) // 2))
    return problem


def colourings(vertices: int, edges: int, colours: int) -> Problem:
    problem = Problem(vertices * colours)
    own = [range(vertex * colours + 1, (vertex + 1) * colours + 1) for vertex in range(vertices)]
    for choices in own:
        problem.clauses += [list(choices), *([-a, -b] for a, b in combinations(choices, 2))]
    for one, other in Random(1).sample(list(combinations(own, 2)), edges):
        problem.clauses += [[-a, -b] for a, b in zip(one, other)]
    return problem


def grid(side: int, is_directed: bool, share: float = 1) -> Problem:
    """Independent sets, or the working nodes with which a signal goes right and down to the far corner."""
    cells = {cell: var for var, cell in enumerate(product(range(side), repeat=2), 1)}
    problem = Problem(len(cells) * (1 + is_directed))
    for (row, column), var in cells.items():
        before = [cells[cell] for cell in [(row - 1, column), (row, column - 1)] if cell in cells]
        if not is_directed:
            problem.clauses += [[-var, -other] for other in before]
            continue
        reached, sources = var + len(cells), [other + len(cells) for other in before]
        problem.clauses += [[-reached, var], [-reached, *sources] if before else [reached, -var]]
        problem.clauses += [[reached, -var, -source] for source in sources]
    problem.clauses += [[problem.variables]] * is_directed
    if share < 1:
        problem.sums.append((dict.fromkeys(cells.values(), 1), int(share * len(cells))))
    return problem


def parities(variables: int, rows: int, clauses: int) -> Problem:
    random, every = Random(1), range(1, variables + 1)
    problem = random_clauses(variables, clauses)
    problem.parities = [random.sample(every, variables // 2) for _ in range(rows)]
    return problem


def random_clauses(variables: int, clauses: int) -> Problem:
    random, every = Random(2), range(1, variables + 1)
    rows = [random.sample(every, 3) for _ in range(clauses)]
    return Problem(variables, [[random.choice([var, -var]) for var in row] for row in rows])


def configuration(features: int, rules: int, priced: int) -> Problem:
    """A tree of features with groups of alternatives, rules across it, and perhaps a budget."""
    random, problem = Random(1), Problem(features, [[1]])
    first = 2
    while first <= features:
        parent, group = (
            random.randint(1, first - 1),
            range(first, min(first + random.randint(1, 5), features + 1)),
        )
        problem.clauses += [[-child, parent] for child in group]
        if random.random() < 0.5:
            problem.clauses += [[-parent, *group], *([-a, -b] for a, b in combinations(group, 2))]
        first = group.stop
    for _ in range(rules):
        one, other = random.sample(range(20, features + 1), 2)
        problem.clauses.append([-one, random.choice([other, -other])])
    if priced:
        prices = {
            var: random.randint(1, 20) for var in random.sample(range(2, features + 1), priced)
        }
        problem.sums.append((prices, sum(prices.values()) // 6))
    return problem


def problems() -> Iterator[tuple[str, Problem]]:
    yield "a knapsack of 60 items up to 1,000", knapsacks(60, 1, 1000)
    yield "two knapsacks of 40 items up to 30", knapsacks(40, 2, 30)
    yield "3-colourings, 70 vertices, 130 edges", colourings(70, 130, 3)
    yield "4-colourings, 40 vertices, 90 edges", colourings(40, 90, 4)
    yield "independent sets of a 16 by 16 grid", grid(16, False)
    yield "the same of 10 by 10, at most a quarter", grid(10, False, 0.25)
    yield "paths through a 12 by 12 grid network", grid(12, True)
    yield "20 parities over 40 variables", parities(40, 20, 0)
    yield "the same with 20 clauses", parities(40, 20, 20)
    yield "100 parities over 200 variables", parities(200, 100, 0)
    yield "random clauses, 60 variables, 120 rows", random_clauses(60, 120)
    yield "random clauses, 120 variables, 440 rows", random_clauses(120, 440)
    yield "configuration, 2,000 features, 60 rules", configuration(2000, 60, 0)
    yield "configuration, 200 features, a budget", configuration(200, 30, 60)


def timed(words: list[str | Path], limit: float) -> tuple[str | None, float]:
    """The count is the last word, or follows clasp's `Models`."""
    start = time.monotonic()
    try:
        out = subprocess.run(
            words, capture_output=True, text=True, timeout=limit, check=False
        ).stdout
    except subprocess.TimeoutExpired:
        return None, limit
    found = out.partition("c Models")[2].split()[1:2] or out.split()[-1:]
    return next(filter(str.isdigit, found), None), time.monotonic() - start


def main() -> int:
    limit = float(sys.argv[2]) if len(sys.argv) > 2 else 20
    print("| problem | Resolvent | Ganak | clasp |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        opb, cnf = Path(folder, "problem.opb"), Path(folder, "problem.cnf")
        for name, problem in problems():
            if sys.argv[3:] and sys.argv[3] not in name:
                continue
            variables, clauses = problem.as_cnf()
            opb.write_text(problem.as_opb())
            cnf.write_text(clauses)
            results = [
                timed([sys.argv[1], "count", "--declared", opb], limit),
                timed([sys.executable, "-c", GANAK, cnf, str(variables)], limit),
                timed(["clasp", "-n", "0", "-q", opb], limit),
            ]
            cells = [f"{seconds:.2f} s" if count else "-" for count, seconds in results]
            print(f"| {name} | {' | '.join(cells)} |", flush=True)
            if len({count for count, _ in results if count}) > 1:
                print(f"the counts differ: {results}")
                return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
