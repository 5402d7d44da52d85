"""Mixed-integer programs by SCIP, with lazy rows in one tree. Cones are the caller's."""

from collections.abc import Callable
from typing import Any

import numpy as np
from pyscipopt import Conshdlr, Eventhdlr, Model
from pyscipopt.scip import PY_SCIP_EVENTTYPE as SCIP_EVENTTYPE
from pyscipopt.scip import PY_SCIP_PARAMSETTING as SCIP_PARAMSETTING
from pyscipopt.scip import PY_SCIP_RESULT as SCIP_RESULT
from pyscipopt.scip import Expr, ExprCons, Term

from ucgna.solvers.clock import Clock
from ucgna.solvers.lazy import Lazy
from ucgna.solvers.program import NO_DUALS, Outcome, Program, Rows, Solution, Vector

_OUTCOMES: dict[str, Outcome] = {
    "optimal": "optimal",
    "gaplimit": "optimal",
    "infeasible": "infeasible",
    "unbounded": "unbounded",
    "inforunbd": "unbounded",
    "timelimit": "stopped",
    "userinterrupt": "stopped",
}
# Each of these reasons from the rows that SCIP has, and lazy rows are not among them yet.
_WITH_LAZY_ROWS = {
    "misc/allowstrongdualreds": False,
    "misc/usesymmetry": 0,
    "constraints/components/maxprerounds": 0,
    "constraints/components/propfreq": -1,
    "presolving/maxrestarts": 0,
    "estimation/restarts/restartpolicy": "n",
}
_LONGEST_PAUSE = 200  # nodes
_LAST = -9_000_000  # after SCIP's own checks of integrality and of the rows


class ScipModel:
    """A program's rows and columns in SCIP."""

    def __init__(self, program: Program) -> None:
        self.model: Any = Model()
        self.model.hideOutput()
        self.model.setParam("misc/catchctrlc", False)
        self.variables = [
            self.model.addVar(
                vtype="C" if not whole else "B" if (low, high) == (0, 1) else "I",
                lb=_finite(low), ub=_finite(high), obj=cost,
            )
            for cost, low, high, whole in zip(
                program.cost, program.lower, program.upper, program.integer, strict=True
            )
        ]  # fmt: skip
        self._terms = [Term(variable) for variable in self.variables]
        self.model.addObjoffset(program.constant)
        self.add_rows(program.rows)

    def add_rows(self, rows: Rows, **flags: bool) -> None:
        starts, columns, values = rows.matrix.indptr, rows.matrix.indices, rows.matrix.data
        for i in np.flatnonzero(np.isfinite(rows.lower) | np.isfinite(rows.upper)):
            span = slice(starts[i], starts[i + 1])
            terms = [self._terms[column] for column in columns[span].tolist()]
            body = Expr(dict(zip(terms, values[span].tolist(), strict=True)))
            row = ExprCons(body, _finite(rows.lower[i]), _finite(rows.upper[i]))
            self.model.addCons(row, **flags)

    def point(self, solution: Any) -> Vector:
        if solution is None:
            return np.array([self.model.getSolVal(None, variable) for variable in self.variables])
        return np.array([solution[variable] for variable in self.variables])

    def bound(self) -> float:
        bound = float(self.model.getDualbound())
        return bound if abs(bound) < 1e19 else float(np.sign(bound) * np.inf)


class _Run:
    """The callbacks' shared state. An error waits here, since it cannot unwind through SCIP."""

    def __init__(self, scip: ScipModel, lazy: Lazy | None) -> None:
        self.scip, self.lazy = scip, lazy
        self.errors: list[BaseException] = []
        self.waiting: list[Rows] = []
        self.cutoff = np.inf
        self._skips = self._pause = 0

    def guarded(self, step: Callable[[], Any], otherwise: Any = None) -> Any:
        try:
            return otherwise if self.errors else step()
        except BaseException as error:
            self.errors.append(error)
            self.scip.model.interruptSolve()
            return otherwise

    def removes(self, solution: Any) -> bool:
        assert self.lazy is not None
        rows, removed = self.lazy.separate(self.scip.point(solution))
        self.waiting += rows
        return removed

    def tighten(self) -> bool:
        """Ask for rows at the node's fractional point, less and less often while none come."""
        assert self.lazy is not None
        self._skips -= 1
        if self.lazy.tighten is not None and self._skips < 0:
            rows = self.lazy.tighten(self.scip.point(None))
            self._pause = self._pause // 4 if rows else min(self._pause + 1, _LONGEST_PAUSE)
            self._skips = self._pause
            self.waiting += rows
        return self.catch_up()

    def catch_up(self) -> bool:
        """Hand SCIP the rows and the cutoff that came up where it could not take them."""
        waiting, self.waiting = self.waiting, []
        for rows in waiting:
            self.scip.add_rows(rows, removable=True)
        if self.lazy is not None and (cutoff := self.lazy.cutoff()) < self.cutoff:
            self.cutoff = max(cutoff, -1e19)
            self.scip.model.setObjlimit(self.cutoff)
        return bool(waiting)


class _LazyRows(Conshdlr):  # type: ignore[misc]
    def __init__(self, run: _Run) -> None:
        self._run = run

    def conscheck(self, _constraints: Any, solution: Any, *_: Any) -> dict[str, Any]:
        def removed() -> bool:
            return self.model.getSolObjVal(solution) >= run.cutoff or run.removes(solution)

        run = self._run
        refused = run.guarded(removed, True)
        return {"result": SCIP_RESULT.INFEASIBLE if refused else SCIP_RESULT.FEASIBLE}

    def consenfolp(self, *_: Any) -> dict[str, Any]:
        def enforce() -> Any:
            if not run.waiting and not run.removes(None):
                run.catch_up()
                return SCIP_RESULT.FEASIBLE
            run.catch_up()
            return SCIP_RESULT.CONSADDED

        run = self._run
        return {"result": run.guarded(enforce, SCIP_RESULT.CUTOFF)}

    def consenfops(self, _all: Any, _useful: Any, infeasible: bool, *_: Any) -> dict[str, Any]:
        if infeasible or self.model.getNPseudoBranchCands():
            return {"result": SCIP_RESULT.INFEASIBLE}
        return {"result": SCIP_RESULT.SOLVELP}

    def conssepalp(self, *_: Any) -> dict[str, Any]:
        added = self._run.guarded(self._run.tighten)
        return {"result": SCIP_RESULT.CONSADDED if added else SCIP_RESULT.DIDNOTFIND}

    def conslock(self, _constraint: Any, kind: Any, up: int, down: int) -> None:
        for variable in self._run.scip.variables:
            self.model.addVarLocksType(variable, kind, up + down, up + down)


class _Watch(Eventhdlr):  # type: ignore[misc]
    def __init__(self, run: _Run, look: Callable[[bool], None]) -> None:
        self._run, self._look = run, look

    def eventinit(self) -> None:
        for kind in ("NODESOLVED", "LPSOLVED", "PRESOLVEROUND", "BESTSOLFOUND"):
            self.model.catchEvent(getattr(SCIP_EVENTTYPE, kind), self)

    def eventexec(self, event: Any) -> None:
        self._run.guarded(lambda: self._look(event.getType() == SCIP_EVENTTYPE.BESTSOLFOUND))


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
    scip = ScipModel(program)
    model, run = scip.model, _Run(scip, lazy)

    def look(improved: bool) -> None:
        if improved and on_point is not None:
            on_point(scip.point(model.getBestSol()))
        if on_bound is not None and not improved and np.isfinite(bound := scip.bound()):
            on_bound(min(bound, run.cutoff))
        if clock.expired:
            model.interruptSolve()

    model.includeEventhdlr(_Watch(run, look), "watch", "reports progress and obeys the clock")
    if lazy is not None:
        _take_lazy_rows(run, lazy.bare)
    if start is not None:
        partial = model.createPartialSol()
        for column in np.flatnonzero(program.integer):
            model.setSolVal(partial, scip.variables[column], start[column])
        model.addSol(partial)
        model.setParam("heuristics/completesol/maxunknownrate", 1.0)
    model.setParams({"limits/gap": gap, "limits/time": min(max(clock.remaining, 1e-3), 1e19)})
    try:
        model.optimizeNogil()
        outcome = _OUTCOMES.get(model.getStatus(), "failed")
    except Exception:  # PySCIPOpt raises the base class for numerical trouble
        outcome = "failed"
    if run.errors:
        raise run.errors[0]
    if outcome in ("failed", "unbounded"):
        return Solution.without_point(outcome)
    bound = min(np.inf if outcome == "infeasible" else scip.bound(), run.cutoff)
    if outcome == "infeasible" or not model.getNSols():
        return Solution.without_point(outcome, bound)
    best = model.getBestSol()
    return Solution(outcome, scip.point(best), model.getSolObjVal(best), bound, NO_DUALS)


def _take_lazy_rows(run: _Run, bare: bool) -> None:
    model = run.scip.model
    if bare:
        model.setHeuristics(SCIP_PARAMSETTING.OFF)
        model.setSeparating(SCIP_PARAMSETTING.OFF)
        model.setPresolve(SCIP_PARAMSETTING.FAST)
    model.setParams(_WITH_LAZY_ROWS)
    model.includeConshdlr(
        _LazyRows(run), "lazy", "the caller's rows",
        enfopriority=_LAST, chckpriority=_LAST, sepafreq=1, needscons=False,
    )  # fmt: skip
    run.catch_up()


def _finite(bound: float) -> float | None:
    return float(bound) if np.isfinite(bound) else None
