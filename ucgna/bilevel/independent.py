"""Algorithm 5: Benders cuts from two subproblems that do not wait for each other."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np

from ucgna.bilevel.cuts import RELIABLE_VIOLATION, Affine, Cut, no_good, not_negative, without_dust
from ucgna.bilevel.in_out import InOut
from ucgna.bilevel.ledger import Ledger
from ucgna.bilevel.master import DualBoundRaised
from ucgna.bilevel.normalise import Pair, normalised
from ucgna.bilevel.problem import BilevelProblem
from ucgna.bilevel.subproblems import DualAnswer, DualSubproblem, PrimalAnswer, PrimalSubproblem
from ucgna.errors import InputError, SolverError
from ucgna.solvers.clock import Clock
from ucgna.solvers.program import Program, Vector
from ucgna.solvers.tangents import shortfall, tangents

# The two subproblems agree when their values differ by less than this share.
AGREEMENT = 1e-7
# A second thread pays for itself only on subproblems with at least this many rows.
_ROWS_WORTH_A_THREAD = 1000


@dataclass(frozen=True)
class Answer:
    """A bilevel-feasible point, and the follower's duals by row of the high-point problem."""

    point: Vector
    duals: Vector


@dataclass(frozen=True, kw_only=True)
class Options:
    dual_bound: float = 1e6
    normalise: bool = True
    in_out: bool = True
    threads: int = 1


class IndependentSeparator:
    """For the points of `high_point_master`. `confirm` may refuse what the values alone accept."""

    def __init__(
        self,
        problem: BilevelProblem,
        ledger: Ledger[Answer],
        clock: Clock,
        options: Options,
        confirm: Callable[[DualAnswer], bool] = lambda _: True,
    ) -> None:
        self._problem, self._ledger, self._clock = problem, ledger, clock
        self._options, self._confirm = options, confirm
        self._cost_ratio = cost_ratio(problem)
        self._primal = PrimalSubproblem(problem)
        self.dual = DualSubproblem(problem, options.dual_bound)
        self._in_out = InOut(problem.high_point)
        self._seen: set[bytes] = set()

    def separate(self, point: Vector) -> list[Cut]:
        problem = self._problem
        key = point[:-1][problem.deciding_columns].tobytes()
        pair = dual, primal = self._solve(point)
        feasible = dual.outcome == primal.outcome == "optimal"
        if feasible and dual.largest_dual > self.dual.dual_bound:
            self._check_dual_bound(point, dual)
        cuts = self._cuts(point, pair) + self._tangents(point, primal)
        if feasible and _agree(pair) and self._confirm(dual):
            cost = float(problem.high_point.cost @ primal.point) + problem.high_point.constant
            if self._ledger.offer(cost, Answer(primal.point, dual.duals)):
                self._in_out.restart(primal.point)
            if key in self._seen and cuts[0].violation(point) > 0:
                cuts += self._last_resort(point)
        else:
            depth = max((c.violation(point) for c in cuts if c.kind == "feasibility"), default=0)
            if key in self._seen or depth < RELIABLE_VIOLATION:
                cuts += self._last_resort(point)
        self._seen.add(key)
        inner = self._in_out.between(point, self._ledger.bound) if self._options.in_out else None
        return cuts if inner is None else cuts + self._cuts_between(inner, point)

    def _solve(self, point: Vector, penalty: float = 0.0) -> Pair:
        arguments = point, self._clock, penalty
        if self._options.threads < 2 or len(self._problem.follower_rows) < _ROWS_WORTH_A_THREAD:
            return self.dual.solve(*arguments), self._primal.solve(*arguments)
        with ThreadPoolExecutor(1) as beside:
            dual = beside.submit(self.dual.solve, *arguments)
            primal = self._primal.solve(*arguments)
            return dual.result(), primal

    def _cuts(self, point: Vector, pair: Pair) -> list[Cut]:
        """The optimality cut comes first, where there is one."""
        dual, primal = pair
        bounds = self._problem.high_point
        if primal.outcome == "infeasible":
            return [infeasibility_cut(primal, point, bounds)]
        ratio, under = self._cost_ratio, primal.under
        row = without_dust(np.append(-ratio * under.slope, 1.0), ratio * under.constant, bounds)
        cuts = [Cut("optimality", row)]
        if dual.outcome == "unbounded":
            cuts.append(Cut("feasibility", not_negative(_eased(dual.over, point), bounds)))
        elif dual.outcome == "optimal" and not _agree(pair):
            if self._options.normalise:
                dual, primal = self._normalised(point, pair)
            gain = dual.over - primal.under
            gain = Affine(gain.constant + _tolerance(pair), gain.slope)
            cuts.append(Cut("feasibility", not_negative(gain, bounds), self.dual.uses_dual_bound))
        return cuts

    def _normalised(self, point: Vector, pair: Pair) -> Pair:
        try:
            return normalised(point, pair, lambda penalty: self._solve(point, penalty))
        except SolverError:  # the plain cut is as valid
            return pair

    def _cuts_between(self, inner: Vector, outer: Vector) -> list[Cut]:
        try:
            cuts = self._cuts(inner, self._solve(inner))
        except SolverError:  # the point itself has its cuts
            return []
        return [cut for cut in cuts if cut.violation(outer) > RELIABLE_VIOLATION]

    def _tangents(self, point: Vector, primal: PrimalAnswer) -> list[Cut]:
        """For each cone that the master breaks, a plane where the follower's answer lies."""
        cones = self._problem.high_point.cones
        touch = primal.point if primal.outcome == "optimal" else point
        rows = tangents(cones, touch, shortfall(cones, point) > 1e-6)
        return [Cut("tangent", rows.take(rows.violation(point) > 1e-5))]

    def _last_resort(self, point: Vector) -> list[Cut]:
        """Rule out a decision that is settled, but that its cuts remove only within tolerances."""
        whole = self._problem.high_point
        free = self._problem.deciding_columns & (whole.lower < whole.upper)
        binary = whole.integer & (whole.lower == 0) & (whole.upper == 1)
        return [no_good(np.flatnonzero(free), point)] if binary[free].all() else []

    def _check_dual_bound(self, point: Vector, exact: DualAnswer) -> None:
        """Large duals may be one choice of many: the bound is too small only if it costs value."""
        before = self.dual.dual_bound
        while self.dual.dual_bound < exact.largest_dual:
            bounded = self.dual.solve(point, self._clock, trust_bound=True)
            if bounded.value >= exact.value - 10 * AGREEMENT * (1 + abs(exact.value)):
                break
            self.dual.dual_bound *= 10
        if self.dual.dual_bound > before:
            self._seen.clear()
            raise DualBoundRaised


def infeasibility_cut(primal: PrimalAnswer, point: Vector, bounds: Program) -> Cut:
    """From the ray of a primal subproblem that is infeasible at `point`."""
    room = Affine(-primal.under.constant, -primal.under.slope)
    return Cut("feasibility", not_negative(_eased(room, point), bounds))


def cost_ratio(problem: BilevelProblem) -> float:
    """The k >= 0 with c_y = k d, which is what lets the subproblems be solved apart."""
    leader = problem.high_point.cost * problem.follower_columns
    follower = problem.follower_cost
    ratio = float(leader @ follower / (follower @ follower)) if follower.any() else 0.0
    if ratio < 0 or not np.allclose(leader, ratio * follower, rtol=1e-9, atol=0):
        raise InputError(
            "the independent method needs the leader to value the follower's variables as the "
            "follower does (d = c_y), or not at all (c_y = 0)"
        )
    return ratio


def _tolerance(pair: Pair) -> float:
    return AGREEMENT * (1 + abs(pair[1].value))


def _agree(pair: Pair) -> bool:
    return pair[0].value >= pair[1].value - _tolerance(pair)


def _eased(ray_cut: Affine, point: Vector) -> Affine:
    """A ray's cut with room for the solver's error, as a small share of its violation."""
    return Affine(ray_cut.constant + 1e-6 * abs(ray_cut(point)), ray_cut.slope)
