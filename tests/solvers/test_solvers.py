from dataclasses import replace

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from ucgna.solvers.clarabel import solve_conic
from ucgna.solvers.clock import Clock
from ucgna.solvers.highs import LinearSolver, solve_mixed_integer
from ucgna.solvers.program import Cones, Matrix, Program, Rows
from ucgna.solvers.tangents import shortfall, tangents

# Minimise -2x - y with x + y <= 3.5, x <= 2.5.
LINEAR = Program(
    np.array([-2.0, -1.0]), np.zeros(2), np.array([2.5, np.inf]), np.ones(2, dtype=bool),
    Rows(Matrix([[1.0, 1.0]]), np.array([-np.inf]), np.array([3.5])), Cones.none(2), 10.0,
)  # fmt: skip
DISC = Cones(Matrix([[0.0, 0], [1, 0], [0, 1]]), np.array([1.0, 0, 0]), np.array([3]))
PARABOLA = Cones(Matrix([[0, 0.5], [0, 0.5], [1, 0]]), np.array([0.5, -0.5, 0]), np.array([3]))


def test_both_solvers_give_duals_the_same_sign():
    for solution in (solve_conic(LINEAR), LinearSolver(LINEAR).solve(Clock())):
        assert solution.objective == approx(4)
        assert [*solution.duals.rows, *solution.duals.columns] == approx([-1, -1, 0], abs=1e-7)
        assert solution.duals.value(LINEAR) == approx(-6)


def test_integers():
    solution = solve_mixed_integer(LINEAR, Clock(), gap=0)
    assert (*solution.point, solution.bound) == approx((2, 1, 5))


def test_an_infeasible_cone_program_gives_a_ray():
    program = replace(LINEAR, lower=np.ones(2), cones=DISC)
    solution = solve_conic(program)
    assert solution.outcome == "infeasible"
    assert solution.duals.value(program) > 0


POINTS = st.lists(st.floats(-3, 3), min_size=2, max_size=2).map(np.array)


@given(st.sampled_from([DISC, PARABOLA]), POINTS, POINTS)
def test_a_tangent_cuts_off_its_point_and_nothing_inside(cone, at, other):
    row = tangents(cone, at, np.array([True]))
    if shortfall(cone, at)[0] > 1e-6:
        assert row.violation(at)[0] > 0
    if shortfall(cone, other)[0] <= 0:
        assert row.violation(other)[0] <= 1e-9
