"""Has other people's programs write and solve seeded random problems, and compares our answers.

usage: check_readers.py RESOLVENT [SEEDS]

It needs the programs lp_solve and berkeley-abc, and the Python packages pulp, highspy, python-sat,
dimod, gurobipy, cplex and pyscipopt. The size-limited licences of gurobipy and cplex are enough.
"""

import json
import re
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations
from pathlib import Path
from random import Random
from typing import Any

import dimod
import highspy
import mip_solvers
import pulp
from dimod.serialization import coo
from pysat.examples.rc2 import RC2
from pysat.formula import CNF, WCNF
from pysat.solvers import Minisat22

INFINITY = highspy.kHighsInf
NAMES = ["end", "bin", "st", "free", "max", "e1", "x(1,2)", "y_{3}", "a.b", "gen", "z#1", "inf_"]


@dataclass
class Case:
    path: Path
    # None where there is no solution.
    optimum: float | None
    # Whether the answer, in the community's own form, is a solution with that value.
    judge: Callable[[list[str]], bool] = lambda _: True
    is_unbounded: bool = False
    # A solution that the peer wrote.
    solution: Path | None = None
    # Whether four solvers are to read what `convert --to lp` makes of it.
    is_converted: bool = False
    # The number of its solutions.
    count: int | None = None


def number(random: Random) -> float:
    return random.choice([random.randint(-9, 9), random.randint(-90, 90) / 4])


def pulp_cases(random: Random, folder: Path) -> Iterator[Case]:
    problem = pulp.LpProblem("random", random.choice([pulp.LpMinimize, pulp.LpMaximize]))
    variables = []
    for name in random.sample(NAMES, random.randint(2, 7)):
        low = random.randint(-4, 2)
        kind = random.choice(["Binary", "Binary", "Integer"])
        variables.append(pulp.LpVariable(name, low, low + random.randint(0, 9), kind))

    def combination() -> Any:
        chosen = random.sample(variables, random.randint(1, len(variables)))
        return pulp.lpSum((number(random) or 1) * variable for variable in chosen)

    total = pulp.LpVariable("total")
    problem += total + combination()
    problem += total == combination()
    for _ in range(random.randint(1, 4)):
        row = combination()
        problem += random.choice([row <= abs(number(random)), row >= -abs(number(random))])
    problem.solve(pulp.HiGHS(msg=False, gapRel=0))
    optimum = pulp.value(problem.objective) if problem.status == pulp.LpStatusOptimal else None
    problem.writeLP(folder / "pulp.lp")
    problem.writeMPS(folder / "pulp.mps", with_objsense=random.random() < 0.5)
    yield from (Case(folder / name, optimum) for name in ["pulp.lp", "pulp.mps"])


def highs_cases(random: Random, folder: Path) -> Iterator[Case]:
    """Some have continuous and unbounded columns."""
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("mip_rel_gap", 0)
    highs.setOptionValue("presolve", "off")
    whole, is_mixed = random.randint(1, 4), random.random() < 0.8
    count = whole + is_mixed * random.randint(1, 5)
    sense = random.choice([1, -1])
    kinds = highspy.HighsVarType
    for column in range(count):
        low: float = random.choice([0, 0, 0, -2, 1, 0.5])
        high = low + random.randint(1, 6)
        kind = kinds.kInteger if column < whole else kinds.kContinuous
        if low > 0 and random.random() < 0.3:
            kind = kinds.kSemiInteger if column < whole else kinds.kSemiContinuous
            low, high = 2, 5
        elif is_mixed and random.random() < 0.4:
            low, high = random.choice([(0, INFINITY)] * 4 + [(-INFINITY, INFINITY)])
        elif column < whole:
            low, high = int(low), int(high)
        cost = number(random)
        if high == INFINITY and random.random() < 0.8:
            cost = sense * abs(cost)
        highs.addCol(cost, low, high, 0, [], [])
        highs.changeColIntegrality(column, kind)
    for _ in range(random.randint(1, 5)):
        columns = sorted(random.sample(range(count), min(count, random.randint(2, 4))))
        size = random.choice([1, 1, 2])
        entries = [
            number(random) or 1 if column < whole else random.choice([size, -size] * 9 + [3])
            for column in columns
        ]
        side = random.randint(0, 12)
        ranges = [(side, side), (-INFINITY, side), (side - 4, INFINITY), (side - 4, side + 1.5)]
        highs.addRow(*random.choices(ranges, [1, 3, 3, 2])[0], len(columns), columns, entries)
    highs.changeObjectiveOffset(number(random))
    highs.changeObjectiveSense(highspy.ObjSense(sense))
    paths = [folder / "highs.lp", folder / "highs.mps"]
    for path in paths:
        highs.writeModel(str(path))
    highs.setOptionValue("time_limit", 2.0)
    highs.run()
    status, statuses = highs.getModelStatus(), highspy.HighsModelStatus
    if status == statuses.kOptimal:
        highs.writeSolution(str(folder / "highs.sol"), random.choice([0, 1, 4]))
        solution = None if is_mixed else folder / "highs.sol"
        optimum = highs.getObjectiveValue()
        yield from (Case(path, optimum, solution=solution) for path in paths)
    else:
        yield from (Case(path, None, is_unbounded=status == statuses.kUnbounded) for path in paths)


def gurobi_cases(random: Random, folder: Path) -> Iterator[Case]:
    """Gurobi writes a model with odd names. CPLEX and SCIP read its MPS file, and write their own."""
    original = folder / "gurobi.mps"
    optimum = mip_solvers.write_random_model(random, original)
    for name in ["gurobi", "cplex", "scip"]:
        stem = folder / name
        if name != "gurobi":
            optimum = (mip_solvers.cplex if name == "cplex" else mip_solvers.scip)(original, stem)
        solution = None if optimum is None else stem.with_suffix(".sol")
        yield Case(stem.with_suffix(".lp"), optimum)
        yield Case(
            stem.with_suffix(".mps"), optimum, solution=solution, is_converted=name == "gurobi"
        )


def bounds_cases(random: Random, folder: Path) -> Iterator[Case]:
    """A column with two lines of bounds, wherever most readers agree on it."""
    kinds = ["LO 1", "LO -2", "UP 4", "UP 1", "FX 1", "BV", "FR", "MI", "PL", "LI 1", "UI 5"]
    lines = [kind.split() for kind in random.sample(kinds, 2)]
    path = folder / "bounds.mps"
    path.write_text(
        f"NAME t\nROWS\n N obj\n L c\n G d\nCOLUMNS\n    *x obj {random.choice([1, -1])} c 1\n"
        f"    *x d 1\nRHS\n    rhs c 9 d -9\n    rhs obj {random.randint(-9, 9)}\nBOUNDS\n"
        + "".join(f" {kind} bnd *x {''.join(value)}\n" for kind, *value in lines)
        + "ENDATA\n"
    )
    readers = [mip_solvers.gurobi, mip_solvers.highs, mip_solvers.scip]
    [(optimum, votes)] = Counter(read(path) for read in readers).most_common(1)
    if votes > 1:
        yield Case(path, optimum, is_converted=True)


def lp_solve_cases(random: Random, folder: Path) -> Iterator[Case]:
    """A file as a person would type it for lp_solve, and as lp_solve writes it again."""
    names = random.sample(["x", "y2", "Z_1", "a[1]", "b.c", "max", "inf1", "int2", "e"], 4)

    def combination(least: int) -> str:
        terms = [f"{number(random) or 1} {name}" for name in random.sample(names, least)]
        terms += [str(number(random))] * (not terms or random.random() < 0.3)
        return random.choice([" + ", " - ", " - -", " "]).join(terms)

    lines = ["/* typed */", f"{random.choice(['min:', 'MAX:', 'maximise :'])} {combination(4)};"]
    for row in range(random.randint(1, 3)):
        size, left = random.randint(3, 30), combination(random.randint(2, 3))
        lines += random.choice(
            [
                [
                    f"{left} {random.choice(['<=', '<'])} {size} + {combination(random.randint(0, 1))};"
                ],
                [f"r{row}: -{size} <= {left} <= {size}; // a range"],
                [f"r{row}: {size} >= {left};", f"r{row}: >= -40;"],
                [f"r{row}: 2 {random.choice(names)} > 1;"],
            ]
        )
    for name in names:
        low, high = random.randint(-4, 1), random.randint(2, 7)
        forms = [f"{name} <= {high};", f"-2 {name} >= -{2 * high};", f"{low} <= {name} <= {high};"]
        lines += random.sample(forms, random.randint(1, 2))
    bits = random.randint(0, 2)
    lines += [f"int {random.choice([',', ' ']).join(names[bits:])};"]
    lines += [f"bin {', '.join(names[:bits])};"] * (bits > 0)
    typed, written = folder / "typed.lp", folder / "lp_solve.lp"
    typed.write_text("\n".join(lines) + "\n")
    said = subprocess.run(
        ["lp_solve", "-S3", "-e", "1e-7", "-ga", "0", "-gr", "0", typed, "-wlp", written],
        capture_output=True,
        text=True,
        check=False,
    ).stdout
    found = re.search(r"Value of objective function: (\S+)", said)
    if not found and "infeasible" not in said:
        raise RuntimeError(f"lp_solve says {said}\n{typed.read_text()}")
    yield from (Case(path, float(found[1]) if found else None) for path in [typed, written])


def clause(random: Random, variables: int) -> list[int]:
    return [
        random.choice([-1, 1]) * random.randint(1, variables) for _ in range(random.randint(1, 4))
    ]


def pysat_cases(random: Random, folder: Path) -> Iterator[Case]:
    variables = random.randint(3, 25)
    cnf = CNF(from_clauses=[clause(random, variables) for _ in range(2 * variables)])
    cnf.to_file(folder / "pysat.cnf")

    def satisfies(words: list[str]) -> bool:
        *literals, end = map(int, words)
        return end == 0 and all(set(literals) & set(one) for one in cnf.clauses)

    with Minisat22(bootstrap_with=cnf) as solver:
        yield Case(folder / "pysat.cnf", 0 if solver.solve() else None, satisfies)
    wcnf = WCNF()
    wcnf.extend(cnf.clauses[:variables])
    for one in cnf.clauses[variables:]:
        wcnf.append(one, weight=random.randint(1, 1000))
    with RC2(wcnf.copy()) as solver:
        cost = None if solver.compute() is None else solver.cost

    def costs_as_much(words: list[str]) -> bool:
        true = {index if bit == "1" else -index for index, bit in enumerate(words[0], 1)}
        paid = sum(weight for one, weight in zip(wcnf.soft, wcnf.wght) if not true & set(one))
        return paid == cost and all(true & set(one) for one in wcnf.hard)

    for form in ["legacy", "mse22"]:
        wcnf.to_file(folder / f"{form}.wcnf", format=form)
        yield Case(folder / f"{form}.wcnf", cost, costs_as_much)


def dimod_cases(random: Random, folder: Path) -> Iterator[Case]:
    indices = random.sample(range(40), random.randint(1, 10))
    pairs = {pair: number(random) for pair in combinations(indices, 2) if random.random() < 0.5}
    linear = {index: number(random) or 1 for index in indices}
    model = dimod.BinaryQuadraticModel(linear, pairs, 0, random.choice(["SPIN", "BINARY"]))
    optimum = dimod.ExactSolver().sample(model).first.energy
    (folder / "dimod.txt").write_text(coo.dumps(model, vartype_header=True))
    yield Case(folder / "dimod.txt", optimum)
    constrained = dimod.ConstrainedQuadraticModel()
    bits = [dimod.Binary(f"b{index}") for index in range(4)]
    level = dimod.Integer("level", lower_bound=-2, upper_bound=3)

    def quadratic() -> Any:
        terms = [random.choice([*bits, level]) * random.choice([*bits, level, 1]) for _ in range(5)]
        return sum(number(random) * term for term in terms) + number(random)

    constrained.set_objective(quadratic())
    constrained.add_constraint(quadratic() <= 0, label="row")
    feasible = dimod.ExactCQMSolver().sample_cqm(constrained).filter(lambda one: one.is_feasible)
    (folder / "dimod.lp").write_text(dimod.lp.dumps(constrained))
    yield Case(folder / "dimod.lp", feasible.first.energy if len(feasible) else None)


def abc_cases(random: Random, folder: Path) -> Iterator[Case]:
    """ABC minimises a truth table, whose last digit is the value at point 0, and writes its terms."""
    table, path = random.getrandbits(32), folder / "abc.pla"
    script = f"read_truth {table:08x}; collapse; write_pla {path}"
    subprocess.run(["berkeley-abc", "-c", script], capture_output=True, check=True)

    def is_one(words: list[str]) -> bool:
        return bool(table >> sum(1 << at for at, word in enumerate(words) if word[0] != "-") & 1)

    yield Case(path, 0, is_one, count=table.bit_count())


WRITERS = [
    pulp_cases,
    highs_cases,
    gurobi_cases,
    bounds_cases,
    lp_solve_cases,
    pysat_cases,
    dimod_cases,
    abc_cases,
]


def is_same(ours: str | None, theirs: float | None) -> bool:
    if ours is None or theirs is None:
        return ours is None and theirs is None
    return abs(float(Fraction(ours)) - theirs) <= 1e-4


def verdict(resolvent: str, case: Case) -> str:
    def run(*words: str | Path) -> subprocess.CompletedProcess[str]:
        return subprocess.run([resolvent, *words], capture_output=True, text=True, check=False)

    solved = run("solve", "--threads", "1", case.path)
    if solved.returncode:
        return f"FAILS: {solved.stderr}"
    lines = [line.split() for line in solved.stdout.splitlines()]
    status = next(line[1] for line in lines if line[0] == "s")
    if case.is_unbounded or status == "UNBOUNDED":
        agrees = case.is_unbounded and status == "UNBOUNDED"
        return "agrees that it is unbounded" if agrees else f"FAILS: we alone say {status}"
    values = [line[1] for line in lines if line[0] == "o"]
    ours = {"UNSATISFIABLE": None, "SATISFIABLE": "0"}.get(status, values[-1] if values else None)
    words = [word for line in lines if line[0] == "v" for word in line[1:]]
    if not is_same(ours, case.optimum) or ours is not None and not case.judge(words):
        return f"FAILS: they have {case.optimum}, and we\n{solved.stdout}"
    if case.solution:
        checked = run("check", "--json", case.path, case.solution)
        if checked.returncode or not is_same(json.loads(checked.stdout)["objective"], case.optimum):
            return f"FAILS on their solution: {checked.stdout}{checked.stderr}"
    if case.count is not None and run("count", case.path).stdout != f"{case.count}\n":
        return f"FAILS: they have {case.count} points"
    if case.is_converted:
        converted = case.path.with_name("converted.lp")
        converted.write_text(run("convert", "--to", "lp", case.path).stdout)
        for read in mip_solvers.READERS:
            if not is_same(ours, read(converted)):
                return f"FAILS: {read.__name__} misreads\n{converted.read_text()}"
    return "agrees" if ours is not None else "agrees that there is no solution"


def main() -> int:
    resolvent, seeds = sys.argv[1], int(sys.argv[2]) if len(sys.argv) > 2 else 100
    tally: Counter[tuple[str, str]] = Counter()
    with tempfile.TemporaryDirectory() as folder:
        for seed in range(seeds):
            for cases in WRITERS:
                for case in cases(Random(seed), Path(folder)):
                    said = verdict(resolvent, case)
                    if said.startswith("FAILS"):
                        print(f"seed {seed}, {case.path.name} {said}\n{case.path.read_text()}")
                    tally[case.path.name, said.split(":")[0]] += 1
    for (name, said), count in sorted(tally.items()):
        print(f"{name:12} {count:5} {said}")
    has_failed = any(said.startswith("FAILS") for _, said in tally)
    return int(has_failed or any(tally[name, "agrees"] == 0 for name, _ in tally))


if __name__ == "__main__":
    sys.exit(main())
