"""The moves of the local search: one unit off, on, or on oil, over a run of hours."""

from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ucgna.commit.follower.fleet import ON_OIL, Commitment
from ucgna.commit.schedules.local_search.offers import RUNNING, Offers
from ucgna.commit.schedules.workbench import Workbench
from ucgna.solvers.program import Index, Vector

Move = tuple[int, int, int, int]  # a position in the tables
_LONGEST = 24
_CACHED_BYTES = 50_000_000


class Moves:
    """Tables are by movable unit, value set, first hour and length less one."""

    def __init__(self, bench: Workbench, offers: Offers, units: Index, on: Commitment) -> None:
        self._bench, self.units, self._values = bench, units, offers.values
        self._capped = offers.capped_when_last[units][:, None]
        periods = len(on)
        first, extra = np.arange(periods)[:, None], np.arange(min(_LONGEST, periods))
        self._fits = first + extra < periods
        self._end = np.minimum(first + extra, periods - 1)
        hours = np.arange(periods)
        self._covered = (first[..., None] <= hours) & (hours <= self._end[..., None])
        self.rule_change = np.zeros((len(units), self._values, *self._end.shape))
        kept = _CACHED_BYTES // (8 * self._values * self._end.size)
        self._rule_costs = lru_cache(maxsize=kept)(self._priced)
        self.start_cost = np.zeros(len(units))
        self._on = np.zeros((len(units), periods), dtype=np.int8)
        for k, u in enumerate(units):
            self.update(k, on[:, u])

    def update(self, k: int, trajectory: Commitment) -> None:
        self._on[k] = trajectory
        self.start_cost[k], self.rule_change[k] = self._rule_costs(k, trajectory.tobytes())

    def forget(self) -> None:
        self._rule_costs.cache_clear()

    def changes(self, by_state: Vector) -> Vector:
        """What each move costs, given the change for each period, state and unit on its own."""
        table, on = by_state[:, :, self.units].transpose(1, 2, 0), self._on
        running = [table[state] for state in RUNNING[: self._values]]
        last = [np.where(self._capped, table[s + 1], table[s]) for s in RUNNING[1 : self._values]]
        # The hour before a move keeps its fuel, but becomes or ceases to be the last of a run.
        goes_on, ends_run = np.choose(on, [0, *running[1:]]), np.choose(on, [0, *last])
        length = self._end.shape[1]
        begins = np.empty((len(on), self._values, on.shape[1]))
        ends = np.zeros((len(on), self._values, on.shape[1] + length - 1))
        for value, own in enumerate(running):
            ends[:, value, : on.shape[1]] = total = np.cumsum(own, axis=1)
            begins[:, value] = own - total
            begins[:, value, 1:] += (goes_on if value else ends_run)[:, :-1]
            if value:
                ends[:, value, : on.shape[1] - 1] += (last[value - 1] - own)[:, :-1] * (
                    on[:, 1:] == 0
                )
        priced = self.rule_change + sliding_window_view(ends, length, axis=2)
        priced += begins[..., None]
        return np.asarray(priced)

    def covering(self, t: int) -> np.ndarray:
        return self._covered[:, :, t]

    def applied(self, move: Move) -> Commitment:
        k, value, first, extra = move
        trajectory: Commitment = self._on[k].copy()
        trajectory[first : first + extra + 1] = value
        return trajectory

    def _priced(self, k: int, key: bytes) -> tuple[float, Vector]:
        """The cost of its starts and stops, and each move's change in it: infinite if barred."""
        now, u = np.frombuffer(key, dtype=np.int8), self.units[k]
        values = np.arange(self._values, dtype=np.int8)[:, None, None]
        useful = self._fits & (now[:, None] != values) & (now[self._end] != values)
        useful[ON_OIL:] &= self._bench.fleet.units[u].dual_fuel
        value, first, extra = np.nonzero(useful)
        moved = np.where(self._covered[first, extra], value[:, None], now)
        costs, legal = self._start_costs(u, np.vstack([now, moved]) > 0)
        change = np.full(useful.shape, np.inf)
        change[useful] = np.where(legal[1:], costs[1:] - costs[0], np.inf)
        return float(costs[0]), change

    def _start_costs(self, u: int, on: np.ndarray) -> tuple[Vector, np.ndarray]:
        fleet, matrices = self._bench.fleet, self._bench.side.matrices
        unit, rules, case = fleet.units[u], fleet.rules[u], matrices.case
        hours = np.arange(on.shape[1])
        change = np.diff(on.astype(np.int8), axis=1, prepend=int(unit.initially_on))
        since = np.maximum.accumulate(np.where(change != 0, hours, -1), axis=1)
        since = np.hstack([np.full((len(on), 1), -1), since[:, :-1]])
        lasted = hours - since
        short = lasted < np.where(change > 0, rules.down_periods, rules.up_periods)
        illegal = (change != 0) & (since >= 0) & short
        illegal |= np.where(on, ~fleet.may_be_on[:, u], fleet.held_on[:, u])
        costs = unit.shutdown_cost * (change < 0).sum(axis=1)
        if unit.startups:
            by_tier = np.array([tier.cost for tier in unit.startups])
            after_stop, after_initial = by_tier.take(fleet.tier_by_wait[..., u], mode="clip")
            paid = np.where(since >= 0, after_stop[lasted], after_initial[hours]) * (change > 0)
            costs = costs + paid.sum(axis=1)
        return costs * case.beta / matrices.dollars, ~np.asarray(illegal.any(axis=1))
