"""Solve and verify a case at the paper's 42 stress points, one at a time, and print the table.

python benchmarks/stress_grid.py ../shared/data/northeast --time-limit 120
"""

import argparse
import os
import subprocess
import sys
import time
from itertools import product
from pathlib import Path

import numpy as np

import ucgna

PROGRAM = [sys.executable, str(Path(__file__).resolve().parents[1] / "run_ucgna.py")]
GRID = list(product((1.0, 1.3, 1.6), (round(1 + step / 10, 1) for step in range(14))))
COLUMNS = (
    "Power", "Gas", "Cost, M$", "Bound, M$", "Gap, %", "Without validity, M$",
    "Within 10%, s", "Ended, s", "Ended by", "Memory, MiB", "Verified",
)  # fmt: skip


def measure(case, power, gas, folder, flags):
    """One row of the table. Time and memory are the whole command's."""
    command = ["solve", case, "--power-stress", power, "--gas-stress", gas, "--out", folder]
    command += ["--quiet", "--no-report"]
    began = time.monotonic()
    child = subprocess.Popen([*PROGRAM, *map(str, command), *flags], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(child.pid, 0)
    seconds = time.monotonic() - began
    if status:
        return [power, gas, "no schedule"]
    result = ucgna.read_result(folder)
    facts = ucgna.summary(result)
    near = result.progress_seconds.values[result.progress_objective <= 1.1 * facts["objective"]]
    return [
        power,
        gas,
        f"{facts['objective'] / 1e6:.3f}",
        f"{facts['lower_bound'] / 1e6:.3f}",
        f"{100 * facts['gap']:.2f}",
        f"{result.attrs['objective_without_validity'] / 1e6:.3f}",
        f"{near[0] + seconds - facts['seconds']:.0f}",
        f"{seconds:.0f}",
        facts["stopped_by"].replace("_", " "),
        f"{usage.ru_maxrss / 1024:.0f}",
        "yes" if ucgna.verify(case, folder).ok and facts["bids_valid"] else "NO",
    ]


def print_row(cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def print_header(columns):
    print_row(columns)
    print("|---" * len(columns) + "|")


def point(text):
    power, gas = map(float, text.split(","))
    return power, gas


def main():
    parser = argparse.ArgumentParser(description=__doc__, epilog="Other flags go to `solve`.")
    parser.add_argument("case")
    parser.add_argument("--out", type=Path, default=Path("reports/stress-grid"))
    parser.add_argument("--points", nargs="+", type=point, metavar="POWER,GAS", default=GRID)
    arguments, flags = parser.parse_known_args()
    print_header(COLUMNS)
    gaps = []
    for power, gas in arguments.points:
        row = measure(arguments.case, power, gas, arguments.out / f"{power}-{gas}", flags)
        print_row(row)
        gaps.append(float(row[4]) if len(row) > 4 else np.inf)
    within = sum(gap <= 1 for gap in gaps)
    print(f"\nMedian gap {np.median(gaps):.2f}%; {within} of {len(gaps)} points within 1%.")


if __name__ == "__main__":
    main()
