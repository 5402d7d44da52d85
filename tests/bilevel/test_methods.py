"""Every method on every solver, against the paper's example and against enumeration."""

from itertools import cycle, product

import numpy as np
import pytest
from pytest import approx

from tests.bilevel.instances import EXAMPLE_1, instance
from ucgna.bilevel import METHODS, Cone, from_arrays, solve
from ucgna.errors import InputError
from ucgna.solvers.backends import SOLVERS

KINDS = {"linear": {}, "cones": {"cones": True}, "duals": {"duals": True}}
KINDS["cones-duals"] = KINDS["cones"] | KINDS["duals"]
SEEDS = range(10)
PLAIN = {"normalise": False, "in_out": False, "fix_follower": False, "extra_cuts": False}
GENERAL = [method for method in METHODS if method != "independent"]


def applying(arrays):
    aligned = not np.any(arrays["c_y"]) or np.array_equal(arrays["c_y"], arrays["d"])
    return [
        method
        for method in METHODS
        if (aligned or method != "independent") and not ("h_psi" in arrays and "stable" in method)
    ]


@pytest.mark.parametrize(("method", "solver"), list(product(GENERAL, SOLVERS)))
@pytest.mark.parametrize("switches", [{}, PLAIN], ids=["default", "plain"])
def test_example_1(method, solver, switches):
    result = solve(from_arrays(**EXAMPLE_1), method=method, solver=solver, **switches)
    assert (result.status, result.method, result.solver) == ("optimal", method, solver)
    assert (result.objective, *result.x, *result.y) == approx((-22, 2, 3), rel=1e-6)
    assert result.lower_bound == approx(-22, rel=1e-6)
    assert result.certificate.follower_optimum == approx(3)


@pytest.mark.parametrize(("kind", "seed"), list(product(KINDS, SEEDS)))
def test_every_method_agrees_with_enumeration(kind, seed):
    case = instance(seed, **KINDS[kind])
    solvers = cycle(np.roll(SOLVERS, seed).tolist())
    # On a cone, a follower that is 1e-9 from its optimum can stand 1e-4 from its optimal point.
    tolerance = 1e-3 if "cones" in kind else 1e-6
    for method, solver in zip(applying(case.arrays), solvers, strict=False):
        result = solve(case.problem, method=method, solver=solver, **(PLAIN if seed > 6 else {}))
        if case.optimum is None:
            assert (result.status, result.objective) == ("infeasible", None), (method, solver)
            continue
        assert result.status == "optimal", (method, solver)
        assert result.objective == approx(case.optimum, rel=tolerance, abs=tolerance), method
        assert max(result.certificate.follower_gap, result.certificate.violation) < 1e-6


def test_the_random_instances_are_a_real_test():
    cases = [instance(seed, **kind) for seed in SEEDS for kind in KINDS.values()]
    assert 4 <= sum(case.optimum is None for case in cases) <= 15
    assert sum(len(case.feasible) > 3 for case in cases) > 15


@pytest.mark.parametrize(("method", "solver"), list(zip(GENERAL, cycle(SOLVERS))))
def test_a_leader_with_a_continuous_variable_and_a_cone(method, solver):
    """The follower takes y = x, and the leader pays 1.2 for each unit of z >= |(y, 1)|."""
    problem = from_arrays(
        c_x=[-1, 1.2], c_y=[0], d=[-1], A=[[1, 0]], B=[[-1]], b=[0],
        x_bounds=(0, [4, 9]), integer=[True, False],
        leader_cones=[Cone(on_x=[[0, 1], [0, 0], [0, 0]], on_y=[[0], [1], [0]], offset=[0, 0, 1])],
    )  # fmt: skip
    result = solve(problem, method=method, solver=solver)
    assert result.status == "optimal"
    assert (result.objective, *result.x) == approx((1.2 * 5**0.5 - 2, 2, 5**0.5), abs=1e-5)


@pytest.mark.parametrize("method", ["dedicated", "benders"])
def test_a_dual_bound_that_is_too_small_is_raised(method):
    result = solve(from_arrays(**EXAMPLE_1), method=method, dual_bound=1e-3)
    assert (result.status, result.objective) == ("optimal", approx(-22))
    assert result.assumptions == ("dual_bound = 1",)


def test_a_dual_bound_that_hides_the_optimum_is_listed_as_an_assumption():
    result = solve(from_arrays(**EXAMPLE_1), method="monolithic", dual_bound=1e-3)
    assert result.objective > -22
    assert result.assumptions == ("dual_bound = 0.001",)


@pytest.mark.parametrize("method", GENERAL)
def test_a_follower_that_its_optimality_fixes_whole(method):
    problem = from_arrays(
        c_x=[2], c_y=[1], d=[-1], A=[[1]], B=[[1]], b=[2], x_bounds=(0, 3), y_bounds=(0, 1)
    )
    result = solve(problem, method=method)
    assert (result.status, result.objective) == ("optimal", approx(3))


def test_the_default_needs_no_dual_bound():
    result = solve(from_arrays(**EXAMPLE_1))
    assert (result.method, result.assumptions) == ("stable", ())


def test_the_certificate_measures_a_follower_that_is_not_at_its_optimum():
    from ucgna.bilevel.problem import Answer
    from ucgna.bilevel.result import certify

    proof = certify(from_arrays(**EXAMPLE_1), Answer(np.array([3.0, 4.0]), np.zeros(3)))
    assert (proof.follower_optimum, proof.follower_gap) == approx((2.25, 1.75 / 2.25))
    assert proof.violation == approx(5)


@pytest.mark.parametrize(
    ("changes", "options", "message"),
    [
        ({}, {"method": "independent"}, r"\(d = c_y\), or not at all"),
        ({"G_psi": [[1, 0, 0]], "h_psi": [0]}, {"method": "stable"}, "stable method cannot take"),
        ({}, {"method": "guess"}, "no method 'guess'"),
        ({}, {"solver": "cplex"}, "no solver 'cplex'"),
        ({}, {"time_limit": 0}, "time limit"),
        ({"d": [-1], "B": [[4], [9], [1]]}, {}, r"Assumption 1 .* y\[0\]"),
        ({"integer": False}, {}, r"Assumption 2\(a\) .* x\[0\]"),
        ({"x_bounds": (0, None), "A": [[3], [4], [8]]}, {}, r"Assumption 2\(b\) .* x\[0\]"),
        ({"B": [[4], [9], [1]]}, {}, "Assumption 3"),
        ({"B": [[4], [9]]}, {}, r"B must have the shape \(3, 1\)"),
        ({"b": [1, float("nan"), 2]}, {}, "b holds a value that is not a number"),
    ],
)
def test_a_refusal_gives_its_reason(changes, options, message):
    with pytest.raises(InputError, match=message):
        solve(from_arrays(**EXAMPLE_1 | changes), **options)


def test_a_bound_that_the_constraints_imply_is_enough():
    assert solve(from_arrays(**EXAMPLE_1 | {"x_bounds": (None, None)})).objective == approx(-22)
