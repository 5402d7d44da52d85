"""Branch and bound on the relaxation, still without validity.

A unit that is partly on is so for hours on end, so one decision in the middle settles them all.
A general solver does not know that, and spends its time on choosing among those hours.
"""

import heapq
from collections.abc import Callable
from itertools import count
from math import inf, log2
from typing import Any, NamedTuple

import numpy as np

from ucgna.bilevel.search.ledger import Ledger
from ucgna.commit.bound.core import Core
from ucgna.commit.bound.relaxation import Relaxation, usable
from ucgna.commit.follower.power_side import PowerSide
from ucgna.solvers.clock import Clock
from ucgna.solvers.program import Vector

_FRACTIONAL = 1e-4
_UNPRICED = 5e-5  # of the cost: what a node's bound may lose to the held units
_OVERLOAD = 1e-4


class _Node(NamedTuple):
    bound: float
    order: int
    decided: dict[int, float]  # by column
    next_column: int | None


class Branching:
    """Best first. `on_point` gets each node's solution, as a guess for those who seek schedules."""

    def __init__(
        self,
        side: PowerSide,
        core: Core,
        root: Relaxation,
        ledger: Ledger[Any],
        on_point: Callable[[Vector], None],
    ) -> None:
        self._side, self._core, self._ledger, self._on_point = side, core, ledger, on_point
        matrices, self._order = side.matrices, count()
        self._states = np.hstack([matrices.on, matrices.on_gas])
        self._sizes = np.tile([unit.p_max_mw for unit in matrices.case.units], 2)
        self._open = [_Node(root.objective, next(self._order), {}, self._choice(root.point))]
        self._history = [(0.0, root.objective)]
        self._first_seconds = 0.5 + root.seconds

    @property
    def bound(self) -> float:
        return self._open[0].bound if self._open else inf

    @property
    def can_rise(self) -> bool:
        return bool(self._open) and self._open[0].next_column is not None

    @property
    def seconds(self) -> float:
        return self._history[-1][0]

    def run(self, clock: Clock, to_the_end: bool = False) -> None:
        """Unless `to_the_end`, for as long as it can hope to close the gap."""
        while self.can_rise and (to_the_end or self._has_hope(clock)):
            began = clock.elapsed
            self._split(clock)
            self._ledger.prove(self.bound)
            self._history.append((self.seconds + clock.elapsed - began, self.bound))

    def _has_hope(self, clock: Clock) -> bool:
        """The bound gains about as much each time that the tree doubles."""
        if self.seconds < self._first_seconds:
            return True
        before = max(bound for seconds, bound in self._history if seconds <= self.seconds / 2)
        doublings = log2(1 + min(clock.remaining / self.seconds, 15))
        return (self.bound - before) * doublings >= self._ledger.cutoff - self.bound

    def _split(self, clock: Clock) -> None:
        """The node leaves only once its children stand, so the bound holds at any moment."""
        node = self._open[0]
        children = [self._child(node, value, clock) for value in (0.0, 1.0)]
        heapq.heappop(self._open)
        for child in filter(None, children):
            heapq.heappush(self._open, child)

    def _child(self, parent: _Node, value: float, clock: Clock) -> _Node | None:
        core, decided = self._core, {**parent.decided, int(parent.next_column or 0): value}
        core.decide(decided)
        while True:
            solution = usable(core.solve(clock))
            if not solution.found:
                return None
            if not core.call_up(solution.point):
                solution = core.priced(solution, clock)
                if solution.objective - solution.bound <= _UNPRICED * abs(solution.objective):
                    break
        core.add_rows(self._side.grid_cuts(solution.point, _OVERLOAD))
        self._on_point(solution.point)
        bound = max(parent.bound, solution.bound)
        return _Node(bound, next(self._order), decided, self._choice(solution.point))

    def _choice(self, point: Vector) -> int | None:
        """The unit with the most capacity in doubt, in the middle of its most doubtful periods."""
        shares = point[self._states]
        doubt = np.minimum(shares, 1 - shares)
        doubt[doubt < _FRACTIONAL] = 0.0
        if not doubt.any():
            return None
        u = int(np.argmax(doubt.sum(axis=0) * (self._sizes + _FRACTIONAL)))
        periods = np.flatnonzero(doubt[:, u] >= doubt[:, u].max() - _FRACTIONAL / 100)
        return int(self._states[periods[len(periods) // 2], u])
