"""Solves each file with and without a proof, has VeriPB check the proofs, and compares the times.

usage: check_proofs.py RESOLVENT FILE...
"""

import json
import math
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

SOLVING_SECONDS = 10
CHECKING_SECONDS = 600
# Most files take milliseconds, and the first run also pays for reading them from the disk.
REPEATS = 3
# What a run with a proof does without, apart from dominated variables, which have no switch.
UNPROVED = (
    "--without=components,elimination,symmetry,semidefinite,odd-cycles,xor,lazy-rows,tree-cuts,"
    "resolution,vivification"
)


def solve(program: str, file: str, *options: str) -> tuple[float, dict[str, Any] | None]:
    """Returns the time, and the answer if it is final."""
    limit = f"--time-limit={SOLVING_SECONDS}"
    command = [program, "solve", "--json", "--threads=1", limit, *options, file]
    start = time.monotonic()
    answer = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    is_open = answer["status"] == "satisfiable" and answer["objective"] is not None
    return time.monotonic() - start, None if is_open or answer["status"] == "unknown" else answer


def fastest(program: str, file: str, *options: str) -> list[float]:
    """The least time with each option. They take turns, so that noise falls on all alike."""
    rounds = [[solve(program, file, option)[0] for option in options] for _ in range(REPEATS)]
    return [min(times) for times in zip(*rounds, strict=True)]


def check(formula: str, proof: Path) -> tuple[float, str]:
    start = time.monotonic()
    command = ["veripb", "--opb", formula, str(proof)]
    try:
        run = subprocess.run(
            command, check=False, capture_output=True, text=True, timeout=CHECKING_SECONDS
        )
    except subprocess.TimeoutExpired:
        return CHECKING_SECONDS, "NOT CHECKED IN TIME"
    verdict = run.stdout.partition("s VERIFIED ")[2].strip()
    return time.monotonic() - start, verdict if run.returncode == 0 and verdict else "REJECTED"


def main(program: str, files: list[str]) -> int:
    ratios: dict[str, list[float]] = {"the same techniques": [], "the default": []}
    failures = 0
    print("file", "seconds", "same", "default", "MB", "check", "verdict", sep="\t")
    with tempfile.TemporaryDirectory() as folder:
        proof = Path(folder) / "proof.pbp"
        for file in files:
            _, answer = solve(program, file, f"--proof={proof}")
            if answer is None:
                print(file, "not solved", sep="\t", flush=True)
                continue
            megabytes = proof.stat().st_size / 1e6
            checking, verdict = check(answer["formula"], proof)
            failures += verdict == "REJECTED"
            seconds, *others = fastest(program, file, f"--proof={proof}", UNPROVED, "--method=auto")
            for values, other in zip(ratios.values(), others, strict=True):
                values.append(seconds / other)
            figures = [seconds, *others, megabytes, checking]
            print(file, *(f"{figure:.3f}" for figure in figures), verdict, sep="\t", flush=True)
    for name, values in ratios.items():
        mean = math.exp(sum(map(math.log, values)) / len(values))
        print(f"{len(values)} files take {mean:.2f} times as long as with {name} and no proof")
    return int(failures > 0)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1], sys.argv[2:]))
