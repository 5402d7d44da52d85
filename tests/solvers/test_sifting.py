"""A program whose spare columns wait gives the answers of the whole program."""

import numpy as np
import pytest
from pytest import approx

from ucgna.solvers.clock import Clock
from ucgna.solvers.highs import LinearSolver
from ucgna.solvers.program import Cones, Matrix, Program, Rows
from ucgna.solvers.sifting import sifted

WIDTH = 400


def covering(random, count, need):
    matrix = Matrix(random.random((count, WIDTH)) * (random.random((count, WIDTH)) < 0.5))
    return Rows.at_least(matrix, np.full(count, need))


@pytest.mark.parametrize(
    ("need", "outcome"), [(1, "optimal"), (30, "optimal"), (300, "infeasible")]
)
def test_new_rows_bounds_and_costs_give_the_same_answers(need, outcome):
    random = np.random.default_rng(need)
    program = Program(
        random.uniform(1, 2, WIDTH), np.zeros(WIDTH), np.ones(WIDTH), np.zeros(WIDTH, dtype=bool),
        covering(random, 4, 1.0), Cones.none(WIDTH), 5.0,
    )  # fmt: skip
    solvers = LinearSolver(program), sifted(program, np.arange(WIDTH) >= 3)
    rows, last = covering(random, 3, float(need)), np.array([WIDTH - 1])
    for change in (
        lambda lp: None,
        lambda lp: lp.set_column_bounds(last, np.array([0.5]), np.array([1.0])),
        lambda lp: lp.set_costs(last - 1, np.array([-1.0])),
        lambda lp: lp.add_rows(rows),
    ):
        for lp in solvers:
            change(lp)
        whole, own = (lp.solve(Clock()) for lp in solvers)
        assert own.objective == approx(whole.objective)
        assert own.point == approx(whole.point, abs=1e-7)
        assert own.duals.columns == approx(whole.duals.columns, abs=1e-7)
    assert own.outcome == outcome
