"""Continuous cone programs, by Clarabel's interior-point method."""

from typing import Any

import clarabel
import numpy as np
from scipy import sparse

from ucgna.solvers.clock import Clock
from ucgna.solvers.program import NO_DUALS, Duals, Index, Outcome, Program, Solution, Vector

TOLERANCE = 1e-10
# What an answer that stalled short of TOLERANCE must still meet to be used.
USABLE = 1e-7
_OUTCOMES: dict[str, Outcome] = {
    "Solved": "optimal",
    "AlmostSolved": "optimal",
    "PrimalInfeasible": "infeasible",
    "AlmostPrimalInfeasible": "infeasible",
    "DualInfeasible": "unbounded",
    "AlmostDualInfeasible": "unbounded",
    "MaxTime": "stopped",
    "CallbackTerminated": "stopped",
}
# Tried in turn when the factorisation breaks down.
_RETRIES: tuple[dict[str, Any], ...] = (
    {"max_step_fraction": 0.9, "static_regularization_constant": 1e-10},
    {"max_step_fraction": 0.8, "equilibrate_enable": False},
    {"max_step_fraction": 0.9, "static_regularization_constant": 1e-7},
)


class ConicSolver:
    """Solves programs that share one's matrices and cost, and differ in their finite bounds."""

    def __init__(self, program: Program) -> None:
        lower, upper = _bounds(program)
        equal = lower == upper
        self._equal = np.flatnonzero(equal)
        self._above = np.flatnonzero(np.isfinite(lower) & ~equal)
        self._below = np.flatnonzero(np.isfinite(upper) & ~equal)
        in_cones = len(lower) + np.arange(len(program.cones.offset))
        parts = self._equal, self._above, self._below, in_cones
        signs = np.repeat([-1.0, -1.0, 1.0, -1.0], [len(part) for part in parts])
        self._matrix = _gathered(program, np.concatenate(parts), signs)
        self._cones = [
            clarabel.ZeroConeT(len(self._equal)),
            clarabel.NonnegativeConeT(len(self._above) + len(self._below)),
            *(clarabel.SecondOrderConeT(int(size)) for size in program.cones.sizes),
        ]
        self._cost = program.cost
        self._solver: Any = None

    def solve(self, program: Program, clock: Clock | None = None) -> Solution:
        if self._matrix.shape == (0, 0):  # Clarabel panics on an empty system
            duals = self._duals(np.zeros(0), program)
            return Solution("optimal", np.zeros(0), program.constant, program.constant, duals)
        lower, upper = _bounds(program)
        offset = np.concatenate(
            [-lower[self._equal], -lower[self._above], upper[self._below], program.cones.offset]
        )
        if self._solver is None:
            self._solver = self._new_solver(offset, {})
        else:
            self._solver.update(b=offset)
        solution = self._run(self._solver, program, clock)
        for options in _RETRIES:
            if solution.outcome == "failed":
                solution = self._run(self._new_solver(offset, options), program, clock)
        return solution

    def _new_solver(self, offset: Vector, options: dict[str, Any]) -> Any:
        settings = clarabel.DefaultSettings()
        settings.verbose = settings.presolve_enable = False
        settings.direct_solve_method = "qdldl"
        settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = TOLERANCE
        settings.reduced_tol_gap_abs = settings.reduced_tol_gap_rel = USABLE
        settings.reduced_tol_feas = USABLE
        for name, value in options.items():
            setattr(settings, name, value)
        no_squares = sparse.csc_matrix((len(self._cost), len(self._cost)))
        return clarabel.DefaultSolver(
            no_squares, self._cost, self._matrix, offset, self._cones, settings
        )

    def _run(self, solver: Any, program: Program, clock: Clock | None) -> Solution:
        if clock is not None:
            solver.set_termination_callback(lambda _: clock.expired)
        answer = solver.solve()
        outcome = _OUTCOMES.get(str(answer.status), "failed")
        if outcome == "unbounded":
            return Solution(outcome, np.array(answer.x), -np.inf, -np.inf, NO_DUALS)
        if outcome in ("stopped", "failed"):
            return Solution.without_point(outcome)
        duals = self._duals(np.array(answer.z), program)
        if outcome == "infeasible":
            return Solution(outcome, np.zeros(0), np.inf, np.inf, duals)
        objective = answer.obj_val + program.constant
        bound = min(answer.obj_val_dual + program.constant, objective)
        return Solution(outcome, np.array(answer.x), objective, bound, duals)

    def _duals(self, multipliers: Vector, program: Program) -> Duals:
        ends = np.cumsum([len(self._equal), len(self._above), len(self._below)])
        equal, above, below, cones = np.split(multipliers, ends)
        slopes = np.zeros(len(program.rows) + program.width)
        slopes[self._equal] = equal
        slopes[self._above] = above
        slopes[self._below] -= below
        return Duals(slopes[: len(program.rows)], slopes[len(program.rows) :], cones)


def solve_conic(program: Program, clock: Clock | None = None) -> Solution:
    """Solve once, ignoring integrality."""
    return ConicSolver(program).solve(program, clock)


def _gathered(program: Program, chosen: Index, signs: Vector) -> Any:
    """Signed rows of the stack (rows, identity, cones). SciPy's stacking outlasts a small solve."""
    rows, cones, width = program.rows.matrix, program.cones.matrix, program.width
    counts = np.concatenate([np.diff(rows.indptr), np.ones(width, int), np.diff(cones.indptr)])
    columns = np.concatenate([rows.indices, np.arange(width), cones.indices])
    values = np.concatenate([rows.data, np.ones(width), cones.data])
    sizes = counts[chosen]
    ends = np.cumsum(sizes)
    entries = np.repeat(np.cumsum(counts)[chosen] - ends, sizes) + np.arange(sizes.sum())
    stored = values[entries] * np.repeat(signs, sizes), columns[entries], np.append(0, ends)
    return sparse.csr_matrix(stored, shape=(len(chosen), width)).tocsc()


def _bounds(program: Program) -> tuple[Vector, Vector]:
    return (
        np.concatenate([program.rows.lower, program.lower]),
        np.concatenate([program.rows.upper, program.upper]),
    )
