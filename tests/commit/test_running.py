"""Arguments, starts, one core, and a case of real size."""

from math import nan

import numpy as np
import pytest

import ucgna
from tests.commit.builders import power_case, unit


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"gap": -1}, "gap"),
        ({"gap": nan}, "gap"),
        ({"time_limit": 0}, "time limit"),
        ({"gas_stress": -0.1}, "gas stress"),
        ({"power_stress": "high"}, "power stress"),
        ({"method": "guess"}, "no method 'guess'"),
        ({"solver": "cplex"}, "no solver 'cplex'"),
        ({"threads": 0}, "threads"),
        ({"start": np.ones((2, 2))}, "a commitment needs"),
    ],
)
def test_bad_arguments_are_named(options, message):
    with pytest.raises(ucgna.InputError, match=message):
        ucgna.solve("tiny", **options)


def test_one_core_and_a_start_give_the_same_optimum(solved):
    first = solved("tiny")
    again = solved("tiny", threads=1, start=first)
    assert again.on.equals(first.on)


def test_a_commitment_that_breaks_a_minimum_time_is_refused():
    case = power_case([unit("slow", 10, min_up_h=3)], [50, 50, 50])
    with pytest.raises(ucgna.InputError, match="unit slow stops in period 3 after 2 h"):
        ucgna.clear(case, [[1], [1], [0]])


def test_a_commitment_with_no_dispatch_names_the_unit():
    case = power_case([unit("slow", 10, ramp_down_mw=10, initial_h=5, initial_mw=90)], [50])
    result = ucgna.clear(case, [[0]])
    assert result.attrs["status"] == "infeasible"
    assert "unit slow cannot keep to its ramp down in period 1" in result.attrs["reason"]


def test_a_stressed_day_is_valid_and_cheaper_than_going_without_gas():
    stress = {"power_stress": 1.3, "gas_stress": 2.0}
    result = ucgna.solve("new-england", gap=0.2, **stress)
    assert ucgna.verify("new-england", result).ok
    no_gas = np.array([not u.gas_fired for u in ucgna.read_case("new-england").units])
    without = ucgna.clear("new-england", result.on * no_gas, **stress)
    assert result.attrs["lower_bound"] < result.attrs["objective"] < without.attrs["objective"]


def test_northeast_under_stress(shared):
    case = shared / "data" / "northeast"
    result = ucgna.solve(case, power_stress=1.3, gas_stress=2.0, gap=0.055)
    assert ucgna.verify(case, result).ok
    assert 79.5e6 <= result.attrs["lower_bound"] <= result.attrs["objective"] <= 84.347e6


def test_a_day_that_costs_nothing_verifies_though_its_bound_is_rounding(solved):
    case = power_case([unit("free", 0)], [50])
    result = solved(case)
    rounded = result.assign_attrs(objective=1e-9, lower_bound=0.0, gap=1.0)
    assert ucgna.verify(case, rounded).faults == ()
    assert not ucgna.verify(case, result.assign_attrs(lower_bound=-5.0)).ok
