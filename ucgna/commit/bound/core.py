"""The relaxation over the units in doubt. The others are held, until the prices call for them."""

from collections.abc import Hashable
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ucgna.commit.bound.cuts import Cuts
from ucgna.commit.follower.fleet import Fleet
from ucgna.commit.follower.power_side import PowerSide
from ucgna.errors import SolverError
from ucgna.solvers.clock import Clock, OutOfTime
from ucgna.solvers.highs import LinearSolver
from ucgna.solvers.program import (
    Duals,
    Index,
    Mask,
    Program,
    Rows,
    Solution,
    Vector,
    group_range,
    touches,
)
from ucgna.solvers.sifting import sifted

_WHOLE, _FRACTIONAL = 1e-7, 1e-4
_WORTHLESS = 1e-9  # of the cost
_LEAST_BATCH = 8
_SELDOM_BINDING = "line_limit", "ramp_up", "ramp_down", "min_up", "min_down"
_NEAR = 0.15  # of a line's range


class Doubt(NamedTuple):
    column: int
    unit: int
    amount: float  # MW, summed over the periods


class Core:
    """A pivot takes time for every row, and most rows are of units that are plainly on or off."""

    def __init__(
        self, side: PowerSide, fleet: Fleet, program: Program, cuts: Cuts, guess: Vector
    ) -> None:
        self._side, self._program, self.program = side, program, program
        first, last = group_range(program.rows.matrix, side.unit_of)
        self._owner = np.where(first == last, first, -1)  # by row
        matrices, self._cuts = side.matrices, cuts
        self._states = np.hstack([matrices.on, matrices.on_gas])
        self._sizes = np.tile([unit.p_max_mw for unit in matrices.case.units], 2)
        self._decided: dict[int, float] = {}
        around = self._hold(fleet, guess)
        lower = np.where(self._fixed, around, program.lower)
        upper = np.where(self._fixed, around, program.upper)
        idle = program.rows.holds_within(lower, upper) & (self._owner >= 0)
        self._group = _waiting_groups(side, program.rows, guess)
        self._in_lp = np.flatnonzero(~(idle & self._rows_of(self.held)) & (self._group < 0))
        self._lp = sifted(
            replace(program, lower=lower, upper=upper, rows=program.rows.take(self._in_lp)),
            side.slacks | (upper == 0),
            presolve=False,
        )

    def start_apart(self, clock: Clock) -> None:
        """With the rows that link periods set free: from that basis, the whole day is near."""
        rows = self._program.rows.take(self._in_lp)
        links = np.flatnonzero(np.isin(self._in_lp, np.flatnonzero(self._side.links)))
        self._lp.set_row_bounds(links, np.full(len(links), -np.inf), np.full(len(links), np.inf))
        self._lp.solve(clock)
        self._lp.set_row_bounds(links, rows.lower[links], rows.upper[links])

    def add_rows(self, rows: Rows) -> None:
        if not len(rows):
            return
        self._lp.add_rows(rows)
        self._in_lp = np.append(self._in_lp, len(self._owner) + np.arange(len(rows)))
        self._owner = np.append(self._owner, np.full(len(rows), -1))
        self.program = self.program.with_rows(rows)

    def tighten(self, point: Vector) -> None:
        self.add_rows(Rows.stack([self._cuts.on_flows(point), self._cuts.on_whole_units(point)]))

    def doubts(self, point: Vector) -> list[Doubt]:
        """One for each unit that is partly on, those with the most capacity in doubt first.

        Such a unit is so for hours on end, and a decision in their middle settles them all.
        """
        shares = point[self._states]
        doubt = np.minimum(shares, 1 - shares)
        doubt[doubt < _FRACTIONAL] = 0.0
        amount, found = doubt.sum(axis=0) * (self._sizes + _FRACTIONAL), dict[int, Doubt]()
        for u in np.argsort(-amount)[: np.count_nonzero(amount)].tolist():
            periods = np.flatnonzero(doubt[:, u] >= doubt[:, u].max() - _WHOLE)
            column = int(self._states[periods[len(periods) // 2], u])
            found.setdefault(column, Doubt(column, int(self._side.unit_of[column]), amount[u]))
        return list(found.values())

    def solved(self, decided: dict[int, float], clock: Clock) -> Solution:
        """With these columns fixed in place of the last ones, and no waiting row broken."""
        columns = np.array(sorted(self._decided | decided), dtype=np.intp)
        lower, upper = self._program.lower[columns], self._program.upper[columns]
        at = np.searchsorted(columns, list(decided))
        lower[at] = upper[at] = list(decided.values())
        self._lp.set_column_bounds(columns, lower, upper)
        self._decided = decided
        while (solution := self.solve(clock)).found and self.call_up(solution.point):
            pass
        return solution

    def solve(self, clock: Clock) -> Solution:
        """With the held units as they are, so it bounds nothing yet."""
        solution = usable(self._lp.solve(clock))
        if not solution.found and self.held.any():
            self._release(self.held)
            solution = usable(self._lp.solve(clock))
        self._lp.expect_few_pivots()
        duals = np.zeros(len(self._owner))
        if solution.found:
            duals[self._in_lp] = solution.duals.rows
        return replace(solution, bound=-np.inf, duals=Duals(duals, np.zeros(0), np.zeros(0)))

    def call_up(self, point: Vector) -> bool:
        """A unit or a line that breaks one waiting row gets those of all periods. False if none."""
        broken = (self._group >= 0) & (self._program.rows.violation(point) > _WHOLE)
        rows = np.flatnonzero(np.isin(self._group, self._group[broken]))
        self._group[rows] = -1
        self._admit(rows)
        return len(rows) > 0

    def priced(self, solution: Solution, clock: Clock) -> Solution:
        """With a bound: its cost, less what the held units could gain by themselves at its prices.

        Those that gain most are released.
        """
        if not self.held.any():
            return replace(solution, bound=solution.objective)
        columns, rows, lp = self._on_their_own
        duals, unit = solution.duals.rows.copy(), self._side.unit_of[columns]
        cost = self.program.cost - (duals * (self._owner < 0)) @ self.program.rows.matrix
        cost = cost[columns] * self.held[unit]
        lp.set_costs(np.arange(len(cost)), cost)
        alone = lp.solve(clock)
        if alone.outcome == "stopped":
            raise OutOfTime
        if not alone.found:
            self._release(self.held)
            return solution
        gains = np.bincount(unit, cost * (solution.point[columns] - alone.point), len(self.held))
        still = self.held[self._owner[rows]]
        duals[rows[still]] = alone.duals.rows[still]
        batch = max(int((~self.held).sum()), _LEAST_BATCH)
        least = max(
            np.sort(gains)[::-1][batch:].max(initial=0), _WORTHLESS * abs(solution.objective)
        )
        self._release(self.held & (gains >= least) & (gains > 0))
        bound = solution.objective - float(gains.clip(min=0).sum())
        return replace(solution, bound=bound, duals=replace(solution.duals, rows=duals))

    def _hold(self, fleet: Fleet, guess: Vector) -> Vector:
        """Where the guess has a unit on or off all day, if its rows allow that. Gives a point."""
        side, program = self._side, self._program
        states = guess[np.array([side.matrices.on, side.matrices.on_gas])]
        on, off = (states > 1 - _WHOLE).all(axis=(0, 1)), (states < _WHOLE).all(axis=(0, 1))
        on &= fleet.initially_on
        day = np.tile(on.astype(np.int8), (states.shape[1], 1))
        around = fleet.leader_point(day, program.width)
        fixed = side.of_units(off) | (side.of_units(on) & ~side.is_follower)
        outside = fixed & ((around < program.lower) | (around > program.upper))
        moves = touches(program.rows.matrix, ~fixed & ~side.unused)
        broken = ~moves & (program.rows.violation(around) > _WHOLE) & (self._owner >= 0)
        self.held = on | off
        self.held[side.unit_of[outside]] = self.held[self._owner[broken]] = False
        self._fixed = fixed & side.of_units(self.held)
        return around

    def _release(self, units: Mask) -> None:
        program, absent = self._program, self._rows_of(units)
        absent[self._in_lp] = absent[np.flatnonzero(self._group >= 0)] = False
        columns, rows = (
            np.flatnonzero(self._fixed & self._side.of_units(units)),
            np.flatnonzero(absent),
        )
        self._lp.set_column_bounds(columns, program.lower[columns], program.upper[columns])
        self._admit(rows)
        self.held = self.held & ~units

    def _admit(self, rows: Index) -> None:
        self._lp.add_rows(self._program.rows.take(rows))
        self._in_lp = np.append(self._in_lp, rows)

    def _rows_of(self, units: Mask) -> Mask:
        return np.append(units, False)[self._owner]

    @cached_property
    def _on_their_own(self) -> tuple[Index, Index, LinearSolver]:
        """The held units' columns and rows, and the linear program of those alone."""
        columns = np.flatnonzero(self._side.of_units(self.held) & ~self._side.unused)
        rows = np.flatnonzero(self._rows_of(self.held))
        own = replace(self._program, rows=self._program.rows.take(rows), constant=0.0)
        return (
            columns,
            rows,
            LinearSolver(own.restricted(columns, np.zeros(own.width)), presolve=False),
        )


def usable(solution: Solution) -> Solution:
    """It has a point, or there is none."""
    if solution.outcome == "stopped":
        raise OutOfTime
    if not solution.found and solution.outcome != "infeasible":
        raise SolverError("the solver could not solve the linear relaxation")
    return solution


def _waiting_groups(side: PowerSide, rows: Rows, guess: Vector) -> Index:
    """By row: a number for each family and element whose rows wait until one is broken, or -1."""
    labels, groups = side.matrices.compiled.rows, np.full(len(rows), -1)
    waits = np.flatnonzero(labels.within(*_SELDOM_BINDING)[side.kept_rows])
    numbers: dict[Hashable, int] = {}
    groups[waits] = [
        numbers.setdefault((labels.families[k], labels.keys[k][0]), len(numbers))
        for k in side.kept_rows[waits].tolist()
    ]
    lines = np.flatnonzero(labels.within("line_limit")[side.kept_rows])
    limits = rows.take(lines)
    near = limits.violation(guess) > -_NEAR * (limits.upper - limits.lower).clip(max=1e3)
    return np.where(np.isin(groups, groups[lines[near]]), -1, groups)
