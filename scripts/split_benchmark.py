"""Splits each file, solves every part on one thread, and projects the time on as many workers.

Usage: split_benchmark.py RESOLVENT PARTS,PARTS,... FILE...

It measures the proof of an optimum: each file is solved first, and every timed run, the one
without a split too, starts from that solution or has its value as a cutoff. Times are processor times.
"""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any


def run(*words: str) -> tuple[Any, float]:
    """What a command prints, and its seconds."""
    before = os.times()
    printed = subprocess.run([*words, "--json", "-q"], capture_output=True, check=True).stdout
    after = os.times()
    return json.loads(printed), sum(after[2:4]) - sum(before[2:4])


def main() -> None:
    program, counts, *files = sys.argv[1:]
    print("| file | alone | parts | split | all parts | longest | alone / longest |")
    print("|---" * 7 + "|")
    folder = tempfile.TemporaryDirectory()
    for file in files:
        solve = (program, "solve", "--threads", "1", file)
        start: tuple[str, ...] = ("--start", f"{folder.name}/best.sol")
        whole, alone = run(*solve, "--output", start[1])
        if whole["objective"] is None:
            start = ()
        else:
            _, alone = run(*solve, *start)
        for count in counts.split(","):
            split, splitting = run(program, "split", "--parts", count, *start, file)
            cutoff = ["--cutoff", split["objective"]] if split["objective"] else []
            answers = [run(*solve, "--assume", part, *cutoff) for part in split["parts"]]
            if whole["status"] != "satisfiable" and any(one["assignment"] for one, _ in answers):
                sys.exit(f"{file}: a part has a solution that the whole has not")
            times = [seconds for _, seconds in answers]
            longest = max(times, default=0)
            print(
                f"| {Path(file).name.split('.opb')[0]} | {alone:.1f} | {len(times)} | {splitting:.1f} "
                f"| {sum(times):.1f} | {longest:.2f} | {alone / max(longest, 0.01):.1f} |",
                flush=True,
            )


if __name__ == "__main__":
    main()
