"""The exact verdict on one commitment: Algorithm 5 over its bid selection."""

from dataclasses import dataclass

import numpy as np

from ucgna.bilevel.independent import AGREEMENT, Answer, IndependentSeparator, Options
from ucgna.bilevel.ledger import Ledger
from ucgna.bilevel.master import Master, high_point_master
from ucgna.bilevel.search import Search
from ucgna.bilevel.subproblems import DualAnswer, PrimalAnswer, PrimalSubproblem
from ucgna.model.matrices import Matrices
from ucgna.solvers.clock import Clock
from ucgna.solvers.program import Rows, Vector
from ucgna.solvers.tangents import tangents

# What a virtual seller may sell, in the matrices' units, and still count as idle.
_NO_SALES = 1e-4


@dataclass(frozen=True)
class Verdict:
    dispatch: PrimalAnswer  # the follower alone
    valid: Answer | None
    cost: float


def sellers_idle(dual: DualAnswer) -> bool:
    """Gas weighs so little that the subproblems' values can agree though a seller is needed."""
    return bool(dual.sales.max(initial=0.0) <= _NO_SALES)


def judge(matrices: Matrices, leader: Vector, clock: Clock, threads: int = 1) -> Verdict:
    """Whether any optimal dispatch and prices are valid for the commitment in `leader`."""
    problem = matrices.problem
    whole, leader = problem.high_point, leader[: problem.high_point.width]
    dispatch = PrimalSubproblem(problem, coupled=False).solve(leader, clock)
    if dispatch.outcome != "optimal":
        return Verdict(dispatch, None, np.inf)
    held = np.flatnonzero(~problem.follower_columns & ~matrices.compiled.columns.within("reached"))
    problem = problem.with_fixed(held, leader[held])
    at_optimum = dispatch.value + 10 * AGREEMENT * (1 + abs(dispatch.value))
    master = high_point_master(problem).with_rows(
        Rows.at_least(-problem.follower_cost[None], -at_optimum),
        tangents(whole.cones, dispatch.point, np.ones(len(whole.cones), dtype=bool)),
    )
    step = clock.within()
    ledger: Ledger[Answer] = Ledger(step, gap=np.inf)
    options = Options(normalise=False, in_out=False, threads=threads)
    separator = IndependentSeparator(problem, ledger, step, options, sellers_idle)
    Search(Master(master), separator, ledger).run(step)
    if ledger.best is None:
        clock.check()
    return Verdict(dispatch, ledger.best, float(whole.cost @ dispatch.point) + whole.constant)
