"""Branch and bound on the relaxation, still without validity.

A general solver spends most of its time on choosing among a unit's many like periods.
"""

import heapq
from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from itertools import chain, count
from math import inf, log2
from typing import Any, NamedTuple

import numpy as np

from ucgna.bilevel.search.ledger import Ledger
from ucgna.commit.bound.core import Core, Doubt
from ucgna.commit.bound.relaxation import Relaxation
from ucgna.solvers.clock import Clock, OutOfTime
from ucgna.solvers.program import Vector

_UNPRICED = 5e-5  # of the cost: what a node's bound may lose to the held units
_LEAST_GAIN, _MOST_GAIN = 1e-9, 1e-2  # of the cost
# Of so many candidates, those whose units were tried fewer times than this are tried too.
_CANDIDATES, _RELIABLE = 5, 1


class _Node(NamedTuple):
    bound: float
    order: int
    decided: dict[int, float]  # by column
    doubts: list[Doubt]


class Branching:
    """Best first. `on_point` gets each node's solution, as a guess for those who seek schedules."""

    def __init__(
        self, core: Core, root: Relaxation, ledger: Ledger[Any], on_point: Callable[[Vector], None]
    ) -> None:
        self._core, self._ledger, self._on_point, self._order = core, ledger, on_point, count()
        self._open = [self._node(root.objective, {}, root.point)]
        self._gains: dict[int, list[Vector]] = defaultdict(list)  # by unit: if off, and if on
        self._history = [(0.0, root.objective)]
        self._first_seconds = 1 + 3 * root.seconds

    @property
    def bound(self) -> float:
        return self._open[0].bound if self._open else inf

    @property
    def can_rise(self) -> bool:
        return bool(self._open) and bool(self._open[0].doubts)

    @property
    def seconds(self) -> float:
        return self._history[-1][0]

    def run(self, clock: Clock, to_the_end: bool = False) -> None:
        """Unless `to_the_end`, for as long as it can hope to close the gap."""
        with suppress(OutOfTime):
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
        first, *others = sorted(node.doubts, key=self._promise, reverse=True)[:_CANDIDATES]
        untried = [doubt for doubt in others if len(self._gains[doubt.unit]) < _RELIABLE]
        splits = [self._children(node, doubt, clock) for doubt in (first, *untried)]
        heapq.heappop(self._open)
        for child in max(splits, key=lambda split: split[0])[1]:
            heapq.heappush(self._open, child)

    def _children(self, node: _Node, doubt: Doubt, clock: Clock) -> tuple[float, list[_Node]]:
        """With the product of their gains, which is high where both gain."""
        children = [
            self._child(node.decided | {doubt.column: value}, node.bound, clock)
            for value in (0.0, 1.0)
        ]
        size = max(abs(node.bound), 1.0)
        gains = np.array([(child.bound if child else inf) - node.bound for child in children])
        gains = gains.clip(_LEAST_GAIN * size, _MOST_GAIN * size)
        self._gains[doubt.unit].append(gains / doubt.amount)
        return float(gains.prod()), list(filter(None, children))

    def _promise(self, doubt: Doubt) -> float:
        """By what its unit has gained before, or else all units."""
        seen = self._gains[doubt.unit] or list(chain.from_iterable(self._gains.values()))
        return float((np.mean(seen or [np.ones(2)], axis=0) * doubt.amount).prod())

    def _child(self, decided: dict[int, float], least: float, clock: Clock) -> _Node | None:
        core = self._core
        while (solution := core.solved(decided, clock)).found:
            solution = core.priced(solution, clock)
            if solution.objective - solution.bound <= _UNPRICED * abs(solution.objective):
                core.tighten(solution.point)
                self._on_point(solution.point)
                return self._node(max(least, solution.bound), decided, solution.point)
        return None

    def _node(self, bound: float, decided: dict[int, float], point: Vector) -> _Node:
        return _Node(bound, next(self._order), decided, self._core.doubts(point))
