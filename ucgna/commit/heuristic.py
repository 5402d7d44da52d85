"""The search for good valid schedules. Nothing here feeds the lower bound."""

import queue
import threading

import numpy as np

from ucgna.commit.polish.search import LocalSearch
from ucgna.commit.rounding import round_up, switch_off
from ucgna.commit.screening import Screening
from ucgna.commit.starts import under_levels
from ucgna.commit.workbench import Trial, Workbench
from ucgna.solvers.clock import Clock

# A search has stalled after this many batches of kicks without a gain of this share of the cost.
_PATIENCE, _GAIN = 8, 3e-5
_NUDGES = (0.03, 0.012, 0.06, 0.005)
_FURTHER_STARTS = 6


class Heuristic:
    """One task proposes starts, mostly in the solvers; another polishes them, mostly in Python."""

    def __init__(self, bench: Workbench) -> None:
        self._bench = bench
        self._starts: queue.SimpleQueue[Trial] = queue.SimpleQueue()
        self._screening: Screening | None = None
        self._tried: list[np.ndarray] = []
        self._random = np.random.default_rng(0)
        self.no_more_starts = threading.Event()
        movable = len(bench.fleet.units) * bench.side.matrices.case.periods
        self._batch = int(np.clip(movable / 60, 8, 60))

    def propose(self, trial: Trial | None) -> None:
        if trial is not None:
            self._starts.put(trial)

    def first_schedule(self, clock: Clock) -> None:
        """The relaxation rounded up, with its offenders switched off: dear, but there at once."""
        bench = self._bench
        rounded = bench.attempt(round_up(bench, bench.relaxation.point), clock)
        self.propose(rounded)
        switch_off(bench, rounded, clock)

    def propose_levels(self, clock: Clock) -> None:
        self._screening = Screening(self._bench)
        self._screening.survey(clock)
        self._screening.refine(_NUDGES[0], clock)
        self._propose_best_untried(clock)

    def propose_more_levels(self, clock: Clock) -> None:
        if self._screening is not None:
            for step in _NUDGES[1:]:
                self._screening.refine(step, clock)
                self._propose_best_untried(clock)
            for _ in range(_FURTHER_STARTS):
                self._propose_best_untried(clock)

    def polish(self, clock: Clock) -> None:
        """Give each start a short search, and the best search all the time that is left over."""
        leader: LocalSearch | None = None
        idle = 0
        while idle < _PATIENCE or not (self.no_more_starts.is_set() and self._starts.empty()):
            clock.check()
            try:
                start = self._starts.get(timeout=0.02 if idle >= _PATIENCE or not leader else 0)
            except queue.Empty:
                idle = (
                    idle + 1
                    if leader is None or idle >= _PATIENCE
                    else self._run(leader, idle, clock)
                )
                continue
            search = LocalSearch(self._bench, start, self._random)
            search.settle(clock)
            while search.best and leader and self._catching_up(search, leader, clock):
                pass
            if search.best and (leader is None or search.cost < leader.cost):
                leader, idle = search, 0

    def _run(self, search: LocalSearch, idle: int, clock: Clock) -> int:
        before = search.cost
        search.run(clock, self._batch)
        return 0 if search.cost < before - _GAIN * abs(before) else idle + 1

    def _catching_up(self, search: LocalSearch, leader: LocalSearch, clock: Clock) -> bool:
        """Whether two more batches leave it behind, but gaining fast enough to pass."""
        before = search.cost
        search.run(clock, 2 * self._batch)
        return leader.cost <= search.cost < leader.cost + 5 * (before - search.cost)

    def _propose_best_untried(self, clock: Clock) -> None:
        """Levels that differ by under half a percent on average count as tried."""
        for probe in self._screening.ranked if self._screening else ():
            if all(abs(probe.levels / tried - 1).mean() > 0.005 for tried in self._tried):
                self._tried.append(np.maximum(probe.levels, 1e-9))
                self.propose(under_levels(self._bench, probe, clock))
                return
