"""Gurobi, CPLEX, HiGHS and SCIP as readers and writers of LP and MPS files, for check_readers.py.

Each reader gives a file's optimum, or None where there is no solution. With a `stem` it also
writes the problem and its solution there, as `.lp`, `.mps` and `.sol`.
"""

from collections.abc import Callable
from functools import cache
from pathlib import Path
from random import Random
from typing import Any

import gurobipy
import highspy
from cplex import Cplex
from gurobipy import GRB
from pyscipopt import Model

NAMES = [
    "x1",
    "x₁",
    "a–b",
    "New-York",
    "é",
    "y[1,2]",
    "z(3)",
    "a&b",
    "p≤q",
    ";s",
    "#n",
    "w.1",
    "e1",
    "free",
]
ROW_NAMES = ["c1", "cap[2]", "pay_<=_11", "r₁", "r1", "a–b"]


def rounded(optimum: float) -> float:
    """So that readers which agree are equal."""
    return round(optimum, 5)


@cache
def environment() -> Any:
    return gurobipy.Env(params={"OutputFlag": 0, "Threads": 1, "MIPGap": 0})


def gurobi_optimum(model: Any) -> float | None:
    model.optimize()
    return rounded(model.ObjVal) if model.Status == GRB.OPTIMAL else None


def gurobi(path: Path) -> float | None:
    return gurobi_optimum(gurobipy.read(str(path), env=environment()))


def cplex(path: Path, stem: Path | None = None) -> float | None:
    with Cplex() as model:
        model.set_log_stream(None)
        model.set_results_stream(None)
        model.set_warning_stream(None)
        model.parameters.threads.set(1)
        model.parameters.mip.tolerances.mipgap.set(0)
        model.read(str(path))
        if stem:
            model.write(f"{stem}.lp")
            model.write(f"{stem}.mps")
        model.solve()
        if "optimal" not in model.solution.get_status_string():
            return None
        if stem:
            model.solution.write(f"{stem}.sol")
        return rounded(model.solution.get_objective_value())


def highs(path: Path) -> float | None:
    model = highspy.Highs()
    model.silent()
    model.setOptionValue("mip_rel_gap", 0)
    model.readModel(str(path))
    model.run()
    is_solved = model.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return rounded(model.getObjectiveValue()) if is_solved else None


def scip(path: Path, stem: Path | None = None) -> float | None:
    model = Model()
    model.hideOutput()
    model.readProblem(str(path))
    if stem:
        model.writeProblem(f"{stem}.lp", verbose=False)
        model.writeProblem(f"{stem}.mps", verbose=False)
    model.optimize()
    if model.getStatus() != "optimal":
        return None
    if stem:
        model.writeBestSol(f"{stem}.sol")
    return rounded(model.getObjVal())


READERS: list[Callable[[Path], float | None]] = [gurobi, cplex, highs, scip]


def write_random_model(random: Random, path: Path) -> float | None:
    """Has Gurobi write a model to `path`, and beside it as `.lp` with its `.sol`."""
    model = gurobipy.Model(env=environment())
    integers = []
    for name in random.sample(NAMES, 4):
        low = random.choice([0, 0, -3, 2])
        integers.append(model.addVar(low, low + random.randint(0, 6), vtype="I", name=name))
    switch = model.addVar(vtype="B", name="on")

    def combination(count: int) -> Any:
        chosen = random.sample([*integers, switch], count)
        return sum((random.randint(-18, 18) / 2 or 1) * variable for variable in chosen)

    sense = random.choice([GRB.MINIMIZE, GRB.MAXIMIZE])
    model.setObjective(combination(5) + random.randint(-9, 9), sense)
    for name in random.sample(ROW_NAMES, random.randint(1, 3)):
        row, side = combination(random.randint(2, 4)), random.randint(0, 20)
        model.addConstr(row <= side if random.random() < 0.5 else row >= -side, name)
    if random.random() < 0.4:
        value = random.random() < 0.5
        model.addGenConstrIndicator(switch, value, integers[0] + integers[1], "<", 1, "if")
    if random.random() < 0.4:
        kind = random.choice([GRB.SOS_TYPE1, GRB.SOS_TYPE2])
        model.addSOS(kind, integers[:3], random.sample(range(1, 9), 3))
    model.write(str(path))
    model.write(str(path.with_suffix(".lp")))
    optimum = gurobi_optimum(model)
    if optimum is not None:
        model.write(str(path.with_suffix(".sol")))
    return optimum
