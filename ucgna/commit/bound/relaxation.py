"""The linear relaxation without bid validity: the first bound, and the first guess."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import count
from typing import Any

import numpy as np

from ucgna.bilevel.search.ledger import Ledger
from ucgna.commit.bound.core import Core, usable
from ucgna.commit.bound.cuts import Cuts
from ucgna.commit.follower.fleet import Fleet
from ucgna.commit.follower.power_side import PowerSide
from ucgna.model.build import CHANGE_VARIABLES
from ucgna.solvers.clock import Clock
from ucgna.solvers.program import Program, Rows, Solution, Vector
from ucgna.solvers.sifting import sifted

_MOST_ROUNDS, _MOST_GRID_ROUNDS = 12, 40
_SETTLED_APART, _SETTLED = 1e-3, 3e-5  # of the cost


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
    on_guess: Callable[[Vector], None] = lambda _: None,
) -> tuple[Relaxation, Core] | None:
    """None if it is infeasible.

    The periods are solved apart first. That is quick, finds most cuts, and shows which units are
    in doubt. `on_guess` gets that solution, and those of later rounds.
    """
    program, began = side.program, clock.elapsed
    lower = program.lower.copy()
    if not side.matrices.added_constraints:
        always = side.matrices.on[:, fleet.costless]
        lower[always] = program.upper[always]
    plain, cuts = replace(program, lower=lower), Cuts(side, fleet, ledger)
    apart, made = _periods_apart(side, plain, cuts, clock)
    if apart.found and _changes_only_cost(side):
        ledger.prove(apart.objective)
    if apart.found:
        on_guess(apart.point)
    guess = apart.point if apart.found else np.full(program.width, 0.5)
    core = Core(side, fleet, plain.with_rows(*made), cuts, guess)
    if (solution := _whole_day(core, cuts, ledger, clock, on_guess)) is None:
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


def _periods_apart(
    side: PowerSide, plain: Program, cuts: Cuts, clock: Clock
) -> tuple[Solution, list[Rows]]:
    upper = np.where(side.within(*CHANGE_VARIABLES), 0.0, plain.upper)
    apart = replace(plain, rows=plain.rows.take(~side.links), upper=upper)
    lp, made, before = sifted(apart, side.slacks | (upper == 0)), [cuts.first()], -np.inf
    for done in count(1):
        lp.add_rows(made[-1])
        solution = usable(lp.solve(clock))
        if not solution.found or _settled(cuts, solution, before, _SETTLED_APART, done):
            break
        before = solution.objective
        made.append(Rows.stack([cuts.on_fuel(solution.point), cuts.on_flows(solution.point)]))
    return solution, made


def _changes_only_cost(side: PowerSide) -> bool:
    """If no start or stop can earn or allow anything, a day without them is a bound."""
    units = side.matrices.case.units
    costs = [cost for u in units for cost in (u.shutdown_cost, *(t.cost for t in u.startups))]
    return not side.matrices.added_constraints and min(costs, default=0) >= 0


def _whole_day(
    core: Core, cuts: Cuts, ledger: Ledger[Any], clock: Clock, on_guess: Callable[[Vector], None]
) -> Solution | None:
    core.start_apart(clock)
    before = -np.inf
    for done in count(1):
        solution = core.solve(clock)
        if not solution.found:
            return None
        on_guess(solution.point)
        complete = not core.call_up(solution.point)
        if complete and _settled(cuts, solution, before, _SETTLED, done):
            solution = core.priced(solution, clock)
            ledger.prove(solution.bound)
            if solution.objective - solution.bound <= _SETTLED * abs(solution.objective):
                break
        elif complete or done == 1:
            core.add_rows(cuts.on_fuel(solution.point))
        core.tighten(solution.point)
        before = solution.objective
    return solution


def _settled(cuts: Cuts, solution: Solution, before: float, share: float, done: int) -> bool:
    """Whether a round has moved the cost by less than this share, and no line is overloaded."""
    moved = abs(solution.objective - before)
    calm = moved <= share * abs(solution.objective) or done >= _MOST_ROUNDS
    return calm and (done >= _MOST_GRID_ROUNDS or not cuts.overloads(solution.point))
