"""The moves of the local search: one unit on, or off, over a run of hours."""

from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ucgna.commit.fleet import Commitment
from ucgna.commit.polish.offers import LAST, OFF, ON, Offers
from ucgna.commit.rounding import hours_to_stop
from ucgna.commit.workbench import Workbench
from ucgna.solvers.program import Index, Vector

Move = tuple[int, int, int, int]  # a position in the tables
_LONGEST = 24


class Moves:
    """Tables are by movable unit, value set (off, on), first hour and length less one."""

    def __init__(self, bench: Workbench, offers: Offers, units: Index, on: Commitment) -> None:
        self._bench, self.units = bench, units
        self._last = np.where(offers.capped_when_last[units], LAST, ON)[:, None]
        periods = len(on)
        first, extra = np.arange(periods)[:, None], np.arange(min(_LONGEST, periods))
        self._fits = first + extra < periods
        self._end = np.minimum(first + extra, periods - 1)
        hours = np.arange(periods)
        self._covered = (first[..., None] <= hours) & (hours <= self._end[..., None])
        self._rule_costs = lru_cache(maxsize=20_000_000 // self._covered.size + len(units))(
            self._priced
        )
        self.rule_change = np.zeros((len(units), 2, *self._end.shape), dtype=np.float64)
        self.start_cost = np.zeros(len(units))
        self._on = np.zeros((len(units), periods), dtype=np.int8)
        for k, u in enumerate(units):
            self.update(k, on[:, u])

    def update(self, k: int, trajectory: Commitment) -> None:
        self._on[k] = trajectory
        self.start_cost[k], self.rule_change[k] = self._rule_costs(k, trajectory.tobytes())

    def changes(self, by_state: Vector) -> Vector:
        """What each move costs, given the change for each period, state and unit on its own."""
        table = by_state[:, :, self.units].transpose(1, 2, 0)
        on, last = self._on > 0, np.where(self._last == LAST, table[LAST], table[ON])
        ends, begins = np.empty((2, len(on), 2, on.shape[1]), dtype=np.float64)
        for value, state, before in ((0, OFF, last), (1, ON, table[ON])):
            ends[:, value] = np.cumsum(table[state], axis=1)
            begins[:, value] = table[state] - ends[:, value]
            begins[:, value, 1:] += before[:, :-1] * on[:, :-1]
        ends[:, 1, :-1] += (last - table[ON])[:, :-1] * ~on[:, 1:]
        length = self._end.shape[1]
        padded = np.concatenate([ends, np.zeros((len(on), 2, length - 1), np.float64)], axis=2)
        priced = self.rule_change + sliding_window_view(padded, length, axis=2)
        priced += begins[..., None]
        return np.asarray(priced)

    def covering(self, t: int) -> np.ndarray:
        return self._covered[:, :, t]

    def applied(self, move: Move) -> Commitment:
        k, value, first, extra = move
        trajectory = self._on[k].copy()
        trajectory[first : first + extra + 1] = value
        return trajectory

    def _priced(self, k: int, key: bytes) -> tuple[float, Vector]:
        """The trajectory's start-up cost, and each move's change in it: infinite if not allowed."""
        now = np.frombuffer(key, dtype=np.int8)
        values = np.arange(2, dtype=np.int8)[:, None, None]
        useful = self._fits & (now[:, None] != values) & (now[self._end] != values)
        value, first, extra = np.nonzero(useful)
        moved = np.where(self._covered[first, extra], value[:, None], now)
        costs = self._start_costs(self.units[k], np.vstack([now, moved]))
        change = np.full(useful.shape, np.inf, dtype=np.float64)
        change[useful] = costs[1:] - costs[0]
        return float(costs[0]), change

    def _start_costs(self, u: int, on: np.ndarray) -> Vector:
        unit, matrices = self._bench.fleet.units[u], self._bench.side.matrices
        hours = np.arange(on.shape[1])
        change = np.diff(on, axis=1, prepend=int(unit.initially_on))
        since = np.maximum.accumulate(np.where(change != 0, hours, -abs(unit.initial_h)), axis=1)
        lasted = hours - np.hstack([np.full((len(on), 1), -abs(unit.initial_h)), since[:, :-1]])
        early = ((change > 0) & (lasted < unit.min_down_h)) | (
            (change < 0) & (lasted < unit.min_up_h)
        )
        early |= (on == 0) & (hours < hours_to_stop(unit))
        costs = np.zeros(len(on))
        if unit.startups:
            tiers = np.searchsorted(
                [tier.off_h for tier in unit.startups[1:]], lasted, side="right"
            )
            prices = np.array([tier.cost for tier in unit.startups])
            costs = (
                (prices[tiers] * (change > 0)).sum(axis=1) * matrices.case.beta / matrices.dollars
            )
        return np.where(early.any(axis=1), np.inf, costs)
