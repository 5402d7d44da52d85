"""The paper's methods as `solve` runs them, with no heuristic to hand them the answer.

The methods that rule out one commitment at a time take minutes on all the small cases, so they get
the smallest unless UCGNA_ALL_METHODS is set.
"""

import json
import os
from itertools import product

import pytest
from pytest import approx

import ucgna
from tests.oracle import enumerate_optimum, random_case
from ucgna.bilevel import METHODS
from ucgna.errors import InputError

SMALL = ("small-5", "small-4", "small-6", "small-7", "small-105")
BARE = {"heuristic": False, "extra_cuts": False, "gap": 1e-6, "threads": 1}
RUNS = [
    (name, method, solver)
    for name, method, solver in product(SMALL, METHODS, ("highs", "scip"))
    if "stable" in method or name == SMALL[0] or os.environ.get("UCGNA_ALL_METHODS")
]


@pytest.mark.parametrize(("name", "method", "solver"), RUNS)
def test_the_optimum_of_a_small_case(solved, shared, name, method, solver):
    folder, valid = shared / "data" / "small" / name, "stable" not in method
    expected = json.loads((folder / "expected.json").read_text())
    result = solved(folder, method=method, solver=solver, bid_validity=valid, **BARE)
    optimum = expected["objective" if valid else "objective_without_bid_validity"]
    assert ucgna.summary(result)["objective"] == approx(optimum, rel=1e-5)
    assert ucgna.summary(result)["lower_bound"] <= optimum * (1 + 1e-6)


@pytest.mark.parametrize("solver", ["scip", "gurobi"])
def test_the_default_method_on_the_other_solvers(solved, shared, solver):
    folder = shared / "data" / "small" / "small-7"
    optimum = json.loads((folder / "expected.json").read_text())["objective"]
    assert ucgna.summary(solved(folder, solver=solver))["objective"] == approx(optimum, rel=1e-5)


@pytest.mark.parametrize("method", METHODS)
def test_gurobi_on_a_case_that_fits_its_pip_licence(solved, method):
    case, valid = random_case(0, periods=1), "stable" not in method
    result = solved(case, method=method, solver="gurobi", bid_validity=valid, **BARE)
    assert ucgna.summary(result)["objective"] == approx(enumerate_optimum(case, valid)[1], rel=1e-5)


def test_stable_refuses_bid_validity_by_name():
    with pytest.raises(InputError, match=r"stable method cannot .* ignore bid validity"):
        ucgna.solve("tiny", method="stable")
