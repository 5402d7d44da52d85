import csv
import shutil
from pathlib import Path

import pytest

NETWORKS = Path(__file__).resolve().parents[2] / "networks"


@pytest.fixture
def case(tmp_path):
    """A copy of `tiny` to spoil."""
    return shutil.copytree(NETWORKS / "tiny", tmp_path / "my case")


@pytest.fixture(scope="session")
def set_cell():
    def change(file, row, column, value):
        """`row` counts lines from 1, as messages do."""
        rows = list(csv.reader(file.read_text(encoding="utf-8").splitlines()))
        rows[row - 1][rows[0].index(column)] = str(value)
        with file.open("w", newline="", encoding="utf-8") as stream:
            csv.writer(stream).writerows(rows)

    return change


@pytest.fixture
def infeasible_case(case, set_cell):
    """The compressor must double at least 50 bar, into a junction that stands 70."""
    set_cell(case / "junctions.csv", 2, "pressure_min_bar", 50)
    set_cell(case / "connections.csv", 2, "ratio_min", 2)
    set_cell(case / "connections.csv", 2, "ratio_max", 2.5)
    return case


@pytest.fixture(scope="session")
def solved(run_cli, tmp_path_factory):
    """`ucgna solve tiny`, with no flags: the finished process and its result folder."""
    cwd = tmp_path_factory.mktemp("solved")
    done = run_cli("solve", "tiny", cwd=cwd)
    assert done.returncode == 0, done.stderr
    return done, cwd / "reports" / "tiny"


@pytest.fixture
def earlier(solved, tmp_path):
    """A copy of that result."""
    return shutil.copytree(solved[1], tmp_path / "earlier")
