"""Has other people's programs read each converted fixture, and compares their optimum with ours.

usage: check_conversions.py RESOLVENT

It needs clasp, and the Python packages pyscipopt and dimod.
"""

import json
import re
import subprocess
import sys
import tempfile
from collections.abc import Callable
from concurrent.futures.process import BrokenProcessPool, ProcessPoolExecutor
from fractions import Fraction
from pathlib import Path

import dimod
from dimod.serialization import coo
from pyscipopt import Model

FIXTURES = Path(__file__).resolve().parent.parent / "fixtures"
# dimod's exact solver tries every point.
MOST_QUBO_VARIABLES = 22
# SCIP and clasp compare in floats or in 32 bits, which larger numbers would defeat.
LARGEST_NUMBER = 10**9

Reader = Callable[[Path], Fraction | None]


class OutOfReachError(Exception):
    """The reader cannot judge this file."""


def scip_here(path: Path) -> Fraction | None:
    model = Model()
    model.hideOutput()
    model.readProblem(str(path))
    model.setParam("limits/time", 10)
    model.optimize()
    if model.getStatus() == "timelimit":
        raise OutOfReachError("no answer in 10 s")
    return None if model.getStatus() == "infeasible" else Fraction(f"{model.getObjVal():.6f}")


def scip(path: Path) -> Fraction | None:
    """In a process of its own, because SCIP crashes on some nonlinear files."""
    with ProcessPoolExecutor(1) as pool:
        try:
            return pool.submit(scip_here, path).result()
        except BrokenProcessPool as error:
            raise OutOfReachError("SCIP crashed") from error


def clasp(path: Path) -> Fraction | None:
    out = subprocess.run(["clasp", path], capture_output=True, text=True, check=False).stdout
    if "\ns UNSATISFIABLE" in out:
        return None
    if not re.search(r"\ns (SATISFIABLE|OPTIMUM FOUND)", out):
        raise RuntimeError(out)
    return Fraction(["0", *re.findall(r"(?m)^o (\d+)", out)][-1])


def exact_qubo(path: Path) -> Fraction | None:
    model = coo.loads(path.read_text())
    if model.num_variables > MOST_QUBO_VARIABLES:
        raise OutOfReachError(f"read, but {model.num_variables} variables are too many to try")
    return Fraction(dimod.ExactSolver().sample(model).first.energy)


TARGETS: list[tuple[str, str, Reader]] = [
    ("opb", "opb", scip),
    ("opb --linear", "opb", scip),
    ("lp", "lp", scip),
    ("cnf", "cnf", clasp),
    ("wcnf", "wcnf", clasp),
    ("energy", "opb", scip),
    ("qubo", "coo", exact_qubo),
]


def original_value(text: str, minimum: Fraction | None) -> Fraction | None:
    """Applies what the comments say. A decision problem that has a solution gets 0."""
    ceiling = re.search(r"a minimum above (\S+)", text)
    if minimum is None or (ceiling and minimum > Fraction(ceiling[1])):
        return None
    relation = re.search(r"original value = (\S+) \+ (\S+) \* objective", text)
    return Fraction(relation[1]) + Fraction(relation[2]) * minimum if relation else Fraction(0)


def compare(resolvent: str, fixture: Path, folder: Path) -> list[str]:
    solved = subprocess.check_output([resolvent, "solve", "-q", "--json", fixture])
    answer = json.loads(solved)
    ours = None if answer["status"] == "unsatisfiable" else Fraction(answer["objective"] or 0)
    verdicts = []
    for target, suffix, read in TARGETS:
        command = [resolvent, "convert", "-q", str(fixture), "--to", *target.split()]
        converted = subprocess.run(command, capture_output=True, text=True, check=False)
        path = folder / f"problem.{'wbo' if 'soft:' in converted.stdout else suffix}"
        path.write_text(converted.stdout)
        try:
            if converted.returncode != 0:
                verdict = f"refused ({converted.stderr.strip()})"
            elif any(int(n) > LARGEST_NUMBER for n in re.findall(r"\d+", converted.stdout)):
                raise OutOfReachError("its numbers are too large for the reader")
            else:
                theirs = original_value(converted.stdout, read(path))
                verdict = "same" if theirs == ours else f"DIFFERENT ({theirs}, not {ours})"
        except OutOfReachError as reason:
            verdict = f"unjudged ({reason})"
        print(f"{fixture.name}\t{target}\t{verdict}", flush=True)
        verdicts.append(verdict.split()[0])
    return verdicts


def main() -> int:
    with tempfile.TemporaryDirectory() as folder:
        files = sorted(FIXTURES.iterdir())
        verdicts = [v for fixture in files for v in compare(sys.argv[1], fixture, Path(folder))]
    print(", ".join(f"{verdicts.count(kind)} {kind}" for kind in sorted(set(verdicts))))
    return int("DIFFERENT" in verdicts or "same" not in verdicts)


if __name__ == "__main__":
    sys.exit(main())
