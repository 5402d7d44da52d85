"""Linear and mixed-integer programs, by HiGHS. Cones are the caller's to approximate."""

from collections.abc import Callable, Mapping
from typing import Any

import highspy
import numpy as np
from scipy import sparse

from ucgna.errors import SolverError
from ucgna.solvers.clock import Clock
from ucgna.solvers.program import NO_DUALS, Duals, Index, Outcome, Program, Rows, Solution, Vector

_STATUS = highspy.HighsModelStatus
_OUTCOMES: dict[Any, Outcome] = {
    _STATUS.kOptimal: "optimal",
    _STATUS.kModelEmpty: "optimal",
    _STATUS.kInfeasible: "infeasible",
    _STATUS.kUnbounded: "unbounded",
    _STATUS.kTimeLimit: "stopped",
    _STATUS.kInterrupt: "stopped",
    _STATUS.kSolutionLimit: "stopped",
    _STATUS.kIterationLimit: "stopped",
}
# A long solve returns this often, to see whether its clock was stopped.
_SLICE_SECONDS = 2.0
# Where the dual simplex fails: the primal one, no scaling, and the interior-point method.
_OTHER_ROUTES = ("simplex_strategy", 4), ("simplex_scale_strategy", 0), ("solver", "ipm")
_DEVEX = 1
# For a caller that finds its own solutions. HiGHS's heuristics take most of its time at the root.
BOUND_ONLY = {
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_allow_restart": False,
}


class LinearSolver:
    """A linear program that is changed and solved again from its last basis."""

    def __init__(self, program: Program, tolerance: float = 1e-7, presolve: bool = True) -> None:
        self._highs = _load(program, integer=False)
        self._first = presolve
        set_options(self._highs, presolve="choose" if presolve else "off")
        set_options(self._highs, primal_feasibility_tolerance=tolerance)
        set_options(self._highs, dual_feasibility_tolerance=tolerance)

    @property
    def height(self) -> int:
        return int(self._highs.getNumRow())

    @property
    def basis(self) -> Any:
        return self._highs.getBasis()

    def start_from(self, basis: Any) -> None:
        require_accepted(self._highs.setBasis(basis), "a basis")

    def expect_few_pivots(self) -> None:
        """After each new row, exact steepest-edge weights would cost as much as a thousand."""
        set_options(self._highs, simplex_dual_edge_weight_strategy=_DEVEX)

    def add_rows(self, rows: Rows) -> Index:
        """Returns where the new rows stand."""
        first, matrix = self.height, rows.matrix
        if len(rows):
            status = self._highs.addRows(
                len(rows), rows.lower, rows.upper, matrix.nnz,
                matrix.indptr, matrix.indices, matrix.data,
            )  # fmt: skip
            require_accepted(status, "new rows")
        return np.arange(first, self.height)

    def _add_columns(self, cost: Vector, upper: Vector, entries: sparse.csc_array) -> None:
        status = self._highs.addCols(
            len(cost), cost, np.zeros(len(cost)), upper, entries.nnz,
            entries.indptr, entries.indices, entries.data,
        )  # fmt: skip
        require_accepted(status, "new columns")

    def set_column_bounds(self, columns: Index, lower: Vector, upper: Vector) -> None:
        status = self._highs.changeColsBounds(len(columns), columns.astype(np.int32), lower, upper)
        require_accepted(status, "new bounds")

    def set_row_bounds(self, rows: Index, lower: Vector, upper: Vector) -> None:
        status = self._highs.changeRowsBounds(len(rows), rows.astype(np.int32), lower, upper)
        require_accepted(status, "new bounds on rows")

    def set_costs(self, columns: Index, costs: Vector) -> None:
        status = self._highs.changeColsCost(len(columns), columns.astype(np.int32), costs)
        require_accepted(status, "new costs")

    def set_constant(self, constant: float) -> None:
        require_accepted(self._highs.changeObjectiveOffset(constant), "a new constant")

    def solve(self, clock: Clock) -> Solution:
        highs = self._highs
        presolved = self._first
        self._first, outcome = False, self._run(clock)
        # Presolve can call a badly scaled model infeasible, and a basis can be too far gone.
        if outcome == "failed" or (outcome == "infeasible" and presolved):
            highs.clearSolver()
            set_options(highs, presolve="off" if presolved else "choose")
            outcome = self._run(clock)
        for name, value in _OTHER_ROUTES if outcome == "failed" else ():
            usual = highs.getOptionValue(name)[1]
            highs.clearSolver()
            set_options(highs, presolve="off", **{name: value})
            outcome = self._run(clock)
            set_options(highs, **{name: usual})
            if outcome != "failed":
                break
        if outcome != "optimal":
            return Solution.without_point(outcome, np.inf if outcome == "infeasible" else -np.inf)
        answer, value = highs.getSolution(), highs.getObjectiveValue()
        duals = Duals(np.array(answer.row_dual), np.array(answer.col_dual), np.zeros(0))
        return Solution(outcome, np.array(answer.col_value), value, value, duals)

    def _run(self, clock: Clock) -> Outcome:
        highs = self._highs
        while not clock.expired:
            # A first solve is not sliced: it would lose its presolve.
            seconds = _SLICE_SECONDS if highs.getRunTime() > 0 else np.inf
            set_options(highs, time_limit=highs.getRunTime() + min(clock.remaining, seconds))
            outcome = _run(highs)
            if outcome != "stopped":
                return outcome
        return "stopped"


def solve_mixed_integer(
    program: Program,
    clock: Clock,
    *,
    gap: float,
    start: Vector | None = None,
    on_point: Callable[[Vector], None] | None = None,
    on_bound: Callable[[float], None] | None = None,
    options: Mapping[str, Any] | None = None,
    retry: bool = True,
) -> Solution:
    """`start` gives the integer columns of a solution; the rest is completed."""
    if not program.integer.any():
        return LinearSolver(program).solve(clock)

    def poll(event: Any) -> None:
        if on_bound is not None and np.isfinite(event.data_out.mip_dual_bound):
            on_bound(event.data_out.mip_dual_bound)
        if clock.expired:
            event.interrupt()

    for presolve in ("choose", "off"):  # presolve can call a badly scaled model infeasible
        highs = _load(program, integer=True)
        settings = {"presolve": presolve, "mip_rel_gap": gap, "mip_abs_gap": 0.0, **(options or {})}
        set_options(highs, **settings, time_limit=max(clock.remaining, 1e-3))
        if start is not None:
            columns = np.flatnonzero(program.integer)
            # HiGHS completes fractions in a MIP of their own, whose bound is not this program's.
            whole = np.round(start[columns])
            if ((program.lower[columns] <= whole) & (whole <= program.upper[columns])).all():
                require_accepted(
                    highs.setSolution(len(columns), columns.astype(np.int32), whole), "a start"
                )
        highs.cbMipInterrupt.subscribe(poll)
        if on_point is not None:
            highs.cbMipImprovingSolution.subscribe(
                lambda event: on_point(np.array(event.data_out.mip_solution))
            )
        outcome = _run(highs)
        if outcome in ("optimal", "stopped") or not retry:
            break
    info = highs.getInfo()
    if outcome not in ("optimal", "stopped"):
        return Solution.without_point(outcome, np.inf if outcome == "infeasible" else -np.inf)
    bound = info.mip_dual_bound if np.isfinite(info.mip_dual_bound) else -np.inf
    if info.primal_solution_status != highspy.SolutionStatus.kSolutionStatusFeasible:
        return Solution.without_point(outcome, bound)
    point = np.array(highs.getSolution().col_value)
    return Solution(outcome, point, info.objective_function_value, bound, NO_DUALS)


def _run(highs: Any) -> Outcome:
    highs.run()
    if highs.getModelStatus() == _STATUS.kNotset:
        set_options(highs, threads=0)  # HiGHS refuses 1 if the caller ran it with more
        highs.run()
    return _OUTCOMES.get(highs.getModelStatus(), "failed")


def set_options(highs: Any, **options: Any) -> None:
    for name, value in options.items():
        require_accepted(highs.setOptionValue(name, value), f"the option {name} = {value}")


def require_accepted(status: Any, what: str) -> None:
    """After a call that it refused, HiGHS would solve another problem than ours."""
    if status == highspy.HighsStatus.kError:
        raise SolverError(f"HiGHS refused {what}")


def _load(program: Program, integer: bool) -> Any:
    highs = highspy.Highs()
    set_options(highs, output_flag=False, threads=1, small_matrix_value=1e-12)
    matrix = program.rows.matrix
    status = highs.passModel(
        program.width, matrix.shape[0], matrix.nnz,
        int(highspy.MatrixFormat.kRowwise), int(highspy.ObjSense.kMinimize), program.constant,
        program.cost, program.lower, program.upper, program.rows.lower, program.rows.upper,
        matrix.indptr, matrix.indices, matrix.data, (program.integer & integer).astype(np.int32),
    )  # fmt: skip
    require_accepted(status, "the problem, which may hold a number that is too large")
    return highs
