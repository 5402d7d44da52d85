import numpy as np
import pytest

from ucgna.case import read_case, read_commitment
from ucgna.errors import InputError

SCHEDULE = "period,unit,on,mw\n2,cc,1,60.5\n1,cc,0,0\n1,coal,1,90\n2,coal,0,0\n"


@pytest.mark.parametrize(
    "content",
    [
        SCHEDULE,
        SCHEDULE.replace(",", ";").replace(".", ",").encode("utf-16"),
        SCHEDULE.replace("cc,1", "cc,TRUE").replace("coal,1", "coal,1.0"),
    ],
)
def test_rows_are_put_in_the_order_of_the_case(folder, content):
    folder.write("schedule.csv", content)
    on = read_commitment(folder.path / "schedule.csv", read_case(folder))
    assert on.tolist() == [[1, 0], [0, 1]]
    assert on.dtype == np.int8


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("1,cc,0,0\n", "", "no row for unit 'cc' in period 1"),
        ("1,cc,0", "2,cc,0", "row 3, column unit: duplicate row"),
        ("1,cc,0", "1,oil,0", "row 3, column unit: unknown unit 'oil'"),
        ("1,cc,0", "3,cc,0", "row 3, column period: unknown period 3"),
        ("1,cc,0", "0,cc,0", "row 3, column period: 0 is under 1"),
        ("1,cc,0", "1,cc,0.5", "row 3, column on: '0.5' must be 0 or 1"),
        (",on,", ",state,", "column on: is missing"),
    ],
)
def test_faults(folder, old, new, words):
    folder.write("schedule.csv", SCHEDULE.replace(old, new))
    with pytest.raises(InputError, match=words):
        read_commitment(folder.path / "schedule.csv", read_case(folder))


def test_a_missing_file(folder):
    with pytest.raises(InputError, match=r"none\.csv: cannot be read"):
        read_commitment(folder.path / "none.csv", read_case(folder))
