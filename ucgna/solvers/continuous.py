"""Continuous programs that are solved again and again, by the solver that suits them."""

import numpy as np

from ucgna.solvers.clarabel import solve_conic
from ucgna.solvers.clock import Clock
from ucgna.solvers.highs import LinearSolver
from ucgna.solvers.program import Matrix, Program, Solution
from ucgna.solvers.rays import with_ray

_TOLERANCE = 1e-9


class ContinuousSolver:
    """Gurobi if it is named; else HiGHS's simplex for a linear program and Clarabel for cones.

    The simplex starts from its last basis while programs share one matrix object. With `solver`
    None, Clarabel takes linear programs too: its duals lie at the centre of the optimal face.
    """

    def __init__(self, solver: str | None = None) -> None:
        self._solver = solver
        self._loaded: tuple[Matrix, LinearSolver] | None = None

    def solve(self, program: Program, clock: Clock, ray: bool = True) -> Solution:
        """Integrality is ignored. Without `ray`, an infeasible program may come with none."""
        if self._solver is None or not program.width:
            return solve_conic(program, clock)
        if len(program.cones):
            if self._solver != "gurobi":
                return solve_conic(program, clock)
            from ucgna.solvers import gurobi

            return gurobi.solve_conic(program, clock)
        solution = self._simplex(program, clock)
        if solution.outcome == "infeasible" and not ray:
            return solution

        def solve(variant: Program) -> Solution:
            if variant is program:
                return solution
            return LinearSolver(variant, _TOLERANCE).solve(clock)

        return with_ray(program, solve)

    def _simplex(self, program: Program, clock: Clock) -> Solution:
        rows = program.rows
        if self._loaded is None or self._loaded[0] is not rows.matrix:
            self._loaded = rows.matrix, LinearSolver(program, _TOLERANCE)
        else:
            simplex, columns = self._loaded[1], np.arange(program.width)
            simplex.set_row_bounds(np.arange(len(rows)), rows.lower, rows.upper)
            simplex.set_column_bounds(columns, program.lower, program.upper)
            simplex.set_costs(columns, program.cost)
            simplex.set_constant(program.constant)
        return self._loaded[1].solve(clock)
