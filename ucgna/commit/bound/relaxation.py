"""The linear relaxation without bid validity: the first bound, and the first guess."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from itertools import count
from typing import Any

import numpy as np

from ucgna.bilevel.search.ledger import Ledger
from ucgna.commit.bound.core import Core
from ucgna.commit.bound.covers import Covers
from ucgna.commit.follower.fleet import Fleet
from ucgna.commit.follower.power_side import PowerSide
from ucgna.errors import SolverError
from ucgna.model.build import CHANGE_VARIABLES
from ucgna.solvers.clock import Clock, OutOfTime
from ucgna.solvers.program import Program, Rows, Solution, Vector
from ucgna.solvers.sifting import sifted

_MOST_ROUNDS, _MOST_GRID_ROUNDS = 12, 40
_SETTLED_APART, _SETTLED = 1e-3, 3e-5  # of the cost
_OVERLOAD = 1e-3


@dataclass(frozen=True)
class Relaxation:
    """`program` is the master with its first cuts; `plain` also keeps the costless units on."""

    program: Program
    plain: Program
    point: Vector
    duals: Vector  # by row of `program`
    objective: float  # proved
    seconds: float


def relax(
    side: PowerSide,
    fleet: Fleet,
    ledger: Ledger[Any],
    clock: Clock,
    on_guess: Callable[[Vector], None] | None = None,
) -> tuple[Relaxation, Core] | None:
    """None if it is infeasible.

    The periods are solved apart first. That is quick, finds most cuts, and shows which units are
    in doubt. `on_guess` gets that solution.
    """
    program, began = side.program, clock.elapsed
    lower = program.lower.copy()
    if not side.matrices.added_constraints:
        always = side.matrices.on[:, fleet.costless]
        lower[always] = program.upper[always]
    plain, cuts = replace(program, lower=lower), _Cuts(side, fleet, ledger)
    apart = _periods_apart(side, plain, cuts, clock)
    if apart.found and _changes_only_cost(side):
        ledger.prove(apart.objective)
    if apart.found and on_guess:
        on_guess(apart.point)
    guess = apart.point if apart.found else np.full(program.width, 0.5)
    core = Core(side, fleet, plain.with_rows(*cuts.made), guess)
    if (solution := _whole_day(core, cuts, ledger, clock)) is None:
        return None
    relaxation = Relaxation(
        replace(core.program, lower=program.lower),
        core.program,
        solution.point,
        solution.duals.rows,
        solution.bound,
        clock.elapsed - began,
    )
    return relaxation, core


def _periods_apart(side: PowerSide, plain: Program, cuts: "_Cuts", clock: Clock) -> Solution:
    upper = np.where(side.within(*CHANGE_VARIABLES), 0.0, plain.upper)
    apart = replace(plain, rows=plain.rows.take(~side.links), upper=upper)
    lp, before = sifted(apart, side.slacks | (upper == 0)), -np.inf
    lp.add_rows(cuts.first())
    for done in count(1):
        solution = usable(lp.solve(clock))
        if not solution.found or cuts.settled(solution, before, _SETTLED_APART, done):
            break
        before = solution.objective
        lp.add_rows(cuts.at(solution.point))
    return solution


def _changes_only_cost(side: PowerSide) -> bool:
    """If no start or stop can earn or allow anything, a day without them is a bound."""
    units = side.matrices.case.units
    costs = [cost for u in units for cost in (u.shutdown_cost, *(t.cost for t in u.startups))]
    return not side.matrices.added_constraints and min(costs, default=0) >= 0


def _whole_day(core: Core, cuts: "_Cuts", ledger: Ledger[Any], clock: Clock) -> Solution | None:
    core.start_apart(clock)
    before = -np.inf
    for done in count(1):
        solution = usable(core.solve(clock))
        if not solution.found:
            return None
        complete = not core.call_up(solution.point)
        if complete and cuts.settled(solution, before, _SETTLED, done):
            solution = core.priced(solution, clock)
            ledger.prove(solution.bound)
            if solution.objective - solution.bound <= _SETTLED * abs(solution.objective):
                break
        elif complete or done == 1:
            core.add_rows(cuts.at(solution.point))
        if done < _MOST_ROUNDS:
            core.add_rows(cuts.covers(solution.point))
        before = solution.objective
    return solution


def usable(solution: Solution) -> Solution:
    if solution.outcome == "stopped":
        raise OutOfTime
    if not solution.found and solution.outcome != "infeasible":
        raise SolverError("the solver could not solve the linear relaxation")
    return solution


class _Cuts:
    """The cuts that the solutions have broken."""

    def __init__(self, side: PowerSide, fleet: Fleet, ledger: Ledger[Any]) -> None:
        self._side, self._ledger, self._covers = side, ledger, Covers(side, fleet)
        self._known: set[Hashable] = set()
        self._grid_rows = Rows.none(side.program.width)
        self.made: list[Rows] = []

    def first(self) -> Rows:
        return self._kept(gas=self._side.first_gas_cuts().rows, tangent=self._side.first_tangents())

    def at(self, point: Vector) -> Rows:
        grid_rows = self._side.grid_cuts(point, 0.0, self._known)
        self._grid_rows = Rows.stack([self._grid_rows, grid_rows])
        return self._kept(
            gas=self._side.gas_cuts(point, 1e-3, exact=True).rows,
            tangent=self._side.tangent_cuts(point, 1e-3),
            security=grid_rows,
        )

    def covers(self, point: Vector) -> Rows:
        return self._kept(cover=self._covers.cuts(self._grid_rows, point))

    def settled(self, solution: Solution, before: float, share: float, done: int) -> bool:
        """Whether a round has moved the cost by less than this share, and no line is overloaded."""
        moved = abs(solution.objective - before)
        calm = moved <= share * abs(solution.objective) or done >= _MOST_ROUNDS
        return calm and (
            done >= _MOST_GRID_ROUNDS or not len(self._side.grid_cuts(solution.point, _OVERLOAD))
        )

    def _kept(self, **cuts: Rows) -> Rows:
        for kind, rows in cuts.items():
            self._ledger.count(kind, len(rows))
        self.made.append(Rows.stack(list(cuts.values())))
        return self.made[-1]
