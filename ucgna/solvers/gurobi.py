"""Mixed-integer and continuous cone programs by Gurobi, with lazy rows in one tree."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

import gurobipy
import numpy as np
from gurobipy import GRB
from scipy import sparse

from ucgna.errors import InputError, SolverError
from ucgna.solvers.clock import Clock
from ucgna.solvers.lazy import Lazy
from ucgna.solvers.program import NO_DUALS, Duals, Outcome, Program, Rows, Solution, Vector
from ucgna.solvers.rays import with_ray

_OUTCOMES: dict[int, Outcome] = {
    GRB.OPTIMAL: "optimal",
    GRB.INFEASIBLE: "infeasible",
    GRB.CUTOFF: "infeasible",
    GRB.UNBOUNDED: "unbounded",
    GRB.TIME_LIMIT: "stopped",
    GRB.INTERRUPTED: "stopped",
}
_TIGHT = {"FeasibilityTol": 1e-9, "OptimalityTol": 1e-9}
# The barrier's answer stands if its value is within this share of its duals'.
_ACCURATE = 1e-9
# A point is in a cone once it is this near; the second counts after the last round of planes.
_INSIDE, _NEARLY_INSIDE = 3e-9, 1e-7
_MOST_ROUNDS = 300


class _Loaded:
    """A program in Gurobi. Each entry of a cone is a variable, tied to its row by an equation."""

    def __init__(self, model: Any, program: Program, integer: bool) -> None:
        self.model, rows, cones = model, program.rows, program.cones
        kinds = np.where(program.integer & integer, GRB.INTEGER, GRB.CONTINUOUS)
        self.columns = model.addMVar(
            program.width, lb=program.lower, ub=program.upper, obj=program.cost, vtype=kinds
        )
        model.ObjCon = program.constant
        equal = rows.lower == rows.upper
        self.sides = [
            (chosen, model.addMConstr(rows.matrix[chosen], self.columns, sense, bound[chosen]))
            for chosen, sense, bound in (
                (equal, "=", rows.lower),
                (np.isfinite(rows.lower) & ~equal, ">", rows.lower),
                (np.isfinite(rows.upper) & ~equal, "<", rows.upper),
            )
            if chosen.any()
        ]
        self.ties: Any = None
        self.cones: list[list[Any]] = []
        if len(cones):
            least = np.full(len(cones.offset), -np.inf)
            least[cones.heads] = 0.0
            entries = model.addMVar(len(least), lb=least).tolist()
            tie = sparse.hstack([cones.matrix, -sparse.eye_array(len(least))], format="csr")
            self.ties = model.addMConstr(tie, self.columns.tolist() + entries, "=", -cones.offset)
            for head, size in zip(cones.heads, cones.sizes, strict=True):
                tail = gurobipy.quicksum(entry * entry for entry in entries[head + 1 : head + size])
                model.addQConstr(tail <= entries[head] * entries[head])
                self.cones.append(entries[head : head + size])

    def add_planes(self, attribute: str) -> float:
        """Tangents at the point or ray `attribute`. Returns how far outside its cones that lies."""
        worst = 0.0
        for entries, values in [(c, self.model.getAttr(attribute, c)) for c in self.cones]:
            length = float(np.linalg.norm(values[1:]))
            outside = (length - values[0]) / (1 + length)
            if length > 0 and (outside > _INSIDE or self.model.NumQConstrs):
                slopes = [1.0, *(-value / length for value in values[1:])]
                self.model.addLConstr(gurobipy.LinExpr(slopes, entries), ">", 0.0)
            worst = max(worst, outside)
        return worst

    def duals(self, program: Program) -> Duals:
        rows = np.zeros(len(program.rows))
        for chosen, constraints in self.sides:
            rows[chosen] += constraints.Pi
        cones = np.zeros(0) if self.ties is None else np.array(self.ties.Pi)
        columns = program.cost - rows @ program.rows.matrix - cones @ program.cones.matrix
        return Duals(rows, columns, cones)


@contextmanager
def _loaded(program: Program, clock: Clock, integer: bool) -> Iterator[_Loaded]:
    try:
        environment = gurobipy.Env(params={"OutputFlag": 0})
    except gurobipy.GurobiError as error:
        raise InputError(f"Gurobi has no usable licence ({error}): use highs or scip") from None
    try:
        with environment, gurobipy.Model(env=environment) as model:
            model.Params.Threads = 1
            model.Params.TimeLimit = min(max(clock.remaining, 1e-3), 1e19)
            yield _Loaded(model, program, integer)
    except gurobipy.GurobiError as error:
        if error.errno != GRB.Error.SIZE_LIMIT_EXCEEDED:
            raise SolverError(f"Gurobi failed: {error}") from None
        raise InputError(
            f"this Gurobi licence is too small for {program.width + len(program.cones.offset):,} "
            f"variables and {len(program.rows):,} rows (the one that comes with pip allows 2,000 "
            "of each, and 200 variables with cones): use a full licence, or highs or scip"
        ) from None


def solve_conic(program: Program, clock: Clock) -> Solution:
    """Solve once, ignoring integrality; with a ray where there is no optimum."""
    return with_ray(program, lambda variant: _solve_continuous(variant, clock))


def _solve_continuous(program: Program, clock: Clock) -> Solution:
    with _loaded(program, clock, integer=False) as loaded:
        model = loaded.model
        for name, value in {**_TIGHT, "QCPDual": 1, "BarQCPConvTol": 1e-11}.items():
            model.setParam(name, value)
        model.optimize()
        if model.Status == GRB.TIME_LIMIT:
            return Solution.without_point("stopped")
        if model.Status == GRB.OPTIMAL:
            with suppress(AttributeError, gurobipy.GurobiError):  # too inexact to have duals
                found = _solution(loaded, program)
                error = found.objective - found.duals.value(program) - program.constant
                if abs(error) <= _ACCURATE * (1 + abs(found.objective)):
                    return found
        if model.SolCount:
            loaded.add_planes("X")
        return _by_planes(loaded, program, clock)


def _by_planes(loaded: _Loaded, program: Program, clock: Clock) -> Solution:
    """The simplex on tangents. Its duals are exact; the barrier's are not, in a thin region."""
    model = loaded.model
    model.remove(model.getQConstrs())
    model.Params.InfUnbdInfo, model.Params.DualReductions, model.Params.Presolve = 1, 0, 0
    for left in reversed(range(_MOST_ROUNDS)):
        model.optimize()
        outcome = "stopped" if clock.expired else _OUTCOMES.get(model.Status, "failed")
        if outcome == "optimal":
            if loaded.add_planes("X") <= (_INSIDE if left else _NEARLY_INSIDE):
                return _solution(loaded, program)
        elif outcome != "unbounded" or loaded.add_planes("UnbdRay") <= _INSIDE:
            return Solution.without_point(outcome)
    return Solution.without_point("failed")


def _solution(loaded: _Loaded, program: Program) -> Solution:
    value = loaded.model.ObjVal
    return Solution("optimal", np.array(loaded.columns.X), value, value, loaded.duals(program))


def solve_mixed_integer(
    program: Program,
    clock: Clock,
    *,
    gap: float,
    start: Vector | None = None,
    on_point: Callable[[Vector], None] | None = None,
    on_bound: Callable[[float], None] | None = None,
    lazy: Lazy | None = None,
) -> Solution:
    """`start` gives the integer columns of a solution; the rest is completed."""
    errors: list[BaseException] = []
    # Gurobi may show a point again after its rows were added, so they are kept for it.
    removing: dict[bytes, list[Rows]] = {}
    cutoff = np.inf if lazy is None else lazy.cutoff()

    def respond(model: Any, where: int) -> None:
        if where == GRB.Callback.MIPSOL:
            point = np.array(model.cbGetSolution(variables))
            if on_point is not None:
                on_point(point)
            if lazy is not None:
                parts = removing.get(point.tobytes())
                if parts is None:
                    parts, removed = lazy.separate(point)
                    if removed:
                        removing[point.tobytes()] = parts
                _add_lazily(model, variables, [*parts, *_below(program, lazy.cutoff())])
        elif where == GRB.Callback.MIP and on_bound is not None:
            bound = model.cbGet(GRB.Callback.MIP_OBJBND)
            if abs(bound) < 1e19:
                on_bound(min(bound, np.inf if lazy is None else lazy.cutoff()))
        if clock.expired:
            model.terminate()

    def callback(model: Any, where: int) -> None:
        try:
            if not errors:
                respond(model, where)
        except BaseException as error:  # it cannot unwind through Gurobi
            errors.append(error)
            model.terminate()

    with _loaded(program, clock, integer=True) as loaded:
        model, variables = loaded.model, loaded.columns.tolist()
        model.Params.MIPGap, model.Params.MIPGapAbs = gap, 0.0
        if lazy is not None:
            model.Params.LazyConstraints, model.Params.DualReductions = 1, 0
            model.Params.IntFeasTol = 1e-7
            model.Params.Cutoff = min(cutoff, GRB.INFINITY)
        if start is not None:
            loaded.columns.Start = np.where(program.integer, start[: program.width], GRB.UNDEFINED)
        if not program.integer.any():
            model.addVar(vtype=GRB.BINARY)  # only a mixed-integer solve calls back with its points
        model.optimize(callback)
        if model.Status == GRB.INF_OR_UNBD and not errors:
            model.Params.DualReductions = 0
            model.optimize(callback)
        if errors:
            raise errors[0]
        outcome = _OUTCOMES.get(model.Status, "failed")
        if outcome in ("failed", "unbounded"):
            return Solution.without_point(outcome)
        bound = np.inf if outcome == "infeasible" else model.ObjBound
        bound = min(bound if bound > -1e19 else -np.inf, np.inf if lazy is None else lazy.cutoff())
        if outcome == "infeasible" or not model.SolCount:
            return Solution.without_point(outcome, bound)
        return Solution(outcome, np.array(loaded.columns.X), model.ObjVal, bound, NO_DUALS)


def _below(program: Program, cutoff: float) -> list[Rows]:
    """Gurobi's cutoff cannot move during a solve, so it is a row."""
    if not np.isfinite(cutoff):
        return []
    return [Rows.at_least(-program.cost[None], program.constant - cutoff)]


def _add_lazily(model: Any, variables: list[Any], parts: list[Rows]) -> None:
    for rows in parts:
        starts, columns, values = rows.matrix.indptr, rows.matrix.indices, rows.matrix.data
        for i in range(len(rows)):
            span = slice(starts[i], starts[i + 1])
            body = gurobipy.LinExpr(values[span].tolist(), [variables[j] for j in columns[span]])
            for sense, bound in (">", rows.lower[i]), ("<", rows.upper[i]):
                if np.isfinite(bound):
                    model.cbLazy(body, sense, float(bound))
