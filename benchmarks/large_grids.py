"""Import, solve and verify three grids of real size with N-1, and a day of 610 units on one bus.

python benchmarks/large_grids.py data/sources --gap 0.001

The published figures are UnitCommitment.jl's. It drops shift factors under 0.005 and outage factors
under 0.001. Our flows are exact, so our cost can be under its bound.
"""

import argparse
import tempfile
from pathlib import Path

from tables import dollars, percent, print_header, print_row
from whole_runs import RUN_COLUMNS, solve_and_verify

import ucgna

COLUMNS = (
    "Day", "Cost, $", "Bound, $", "Gap, %", "Published cost, $", "Published bound, $", *RUN_COLUMNS
)  # fmt: skip
# Each file's published cost and bound.
DAYS = {
    "unitcommitment-jl/case1354pegase-2017-02-01.json.gz": (19_112_529.57, 19_112_529.57),
    "unitcommitment-jl/case1888rte-2017-02-01.json.gz": (26_398_412.55, 26_383_387.83),
    "unitcommitment-jl/case2848rte-2017-02-01.json.gz": (27_554_651.36, 27_544_009.99),
    "pglib-uc/ca-2014-09-01_reserves_3.json": (None, None),
}


def measure(file, published, flags):
    with tempfile.TemporaryDirectory() as scratch:
        case = Path(scratch, "case")
        ucgna.write_case(ucgna.import_case(file).case, case)
        facts, cells = solve_and_verify(case, Path(scratch, "result"), flags)
    cost, bound, gap = ((facts or {}).get(key) for key in ("objective", "lower_bound", "gap"))
    ours = dollars(cost), dollars(bound), percent(gap, 3)
    return [day_of(file), *ours, *map(dollars, published), *cells]


def day_of(file):
    return Path(file).name.partition("-")[0]


def main():
    parser = argparse.ArgumentParser(description=__doc__, epilog="Other flags go to `solve`.")
    parser.add_argument("sources", type=Path, help="holds unitcommitment-jl/ and pglib-uc/")
    parser.add_argument("--only", nargs="+", choices=[day_of(file) for file in DAYS])
    arguments, flags = parser.parse_known_args()
    print_header(COLUMNS)
    for file, published in DAYS.items():
        if not arguments.only or day_of(file) in arguments.only:
            print_row(measure(arguments.sources / file, published, flags))


if __name__ == "__main__":
    main()
