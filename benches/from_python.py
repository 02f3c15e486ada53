"""Checks 10,000 small systems from Python and by the command, side by side."""

import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from scenery import System

TURNS = [(1, 0), (0, 1), (-1, 0), (0, -1)]
TARGET = 1.5


def main() -> int:
    chance = random.Random(1)

    def digit() -> list[list[int]]:
        cos, sin = chance.choice(TURNS)
        return [[cos, -sin, chance.randint(-1, 1)], [sin, cos, chance.randint(-1, 1)]]

    family = [[digit() for _ in range(3)] for _ in range(10_000)]
    with tempfile.TemporaryDirectory() as folder:
        names = [f"{k}.toml" for k in range(len(family))]
        for name, h in zip(names, family, strict=True):
            Path(folder, name).write_text(f"g = 2\nh = {h}\n")
        start = time.perf_counter()
        command = [str(Path(sys.executable).with_name("scenery")), "check", "--quick", "--json", *names]
        printed = subprocess.run(command, cwd=folder, capture_output=True, check=False).stdout
        middle = time.perf_counter()
        holding = sum(System(g=2, h=h).check(quick=True).osc == "holds" for h in family)
        ours, theirs = time.perf_counter() - middle, middle - start
    assert holding == printed.count(b'"osc":"holds"')
    print(f"Python {ours:.2f} s, the command {theirs:.2f} s: {ours / theirs:.2f} times (target at most {TARGET})")
    return int(ours > TARGET * theirs)


if __name__ == "__main__":
    sys.exit(main())
