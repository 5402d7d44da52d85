"""The search for good valid schedules: new starts, kicks and windows, by what each has gained."""

from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from math import inf

import numpy as np

from ucgna.commit.follower.fleet import Commitment
from ucgna.commit.follower.referee import Trial
from ucgna.commit.schedules.best_search import BestSearch
from ucgna.commit.schedules.levels.starts import level_starts
from ucgna.commit.schedules.patterns import Patterns, drawn, mixed
from ucgna.commit.schedules.rounding import NEAREST, round_up, rounded_guess, switch_off
from ucgna.commit.schedules.windows import Windows
from ucgna.commit.schedules.workbench import Workbench
from ucgna.solvers.clock import Clock
from ucgna.solvers.program import Vector

Step = Callable[[Clock], None]

# A kind of step has stalled after this many in a row without a gain of this share of the cost.
_PATIENCE, _GAIN = 12, 3e-5
_GUESSES_KEPT, _NEAR = 4, 0.01  # the second is a share of the cost
_RIVAL_SHARE = 0.15  # of the time, at most
_LONGER_TURN = 4  # times as long, for a start that is likely to be good


@dataclass
class _Kind:
    """A kind of step, and what it has gained. Recent steps count most."""

    step: Step
    ready: Callable[[], bool]
    least_share: float  # of the time, until it has stalled
    patience: int = _PATIENCE
    seconds: float = 0.0
    fruitless: int = 0
    recent_gain: float = 0.0
    recent_seconds: float = 0.0

    @property
    def worth_trying(self) -> bool:
        return self.ready() and self.fruitless < self.patience

    @property
    def pace(self) -> float:
        return self.recent_gain / self.recent_seconds if self.recent_seconds else inf

    def record(self, before: float, after: float, seconds: float) -> None:
        self.seconds += seconds
        self.fruitless = 0 if after < before - _GAIN * abs(after) else self.fruitless + 1
        if before < inf:
            self.recent_gain = 0.6 * self.recent_gain + before - after
            self.recent_seconds = 0.6 * self.recent_seconds + seconds


class Heuristic:
    """Of two processes, the `second` draws other starts."""

    def __init__(self, bench: Workbench, second: bool = False) -> None:
        self._bench, self._second, self._random = bench, second, np.random.default_rng(int(second))
        self.best_search, self.windows = BestSearch(bench, self._random), Windows(bench)
        self.patterns: list[Patterns] | None = None  # the latest from the bound by hours
        self.rival: Trial | None = None  # the other process's latest best
        self.use_levels = False
        self._proposed: deque[Trial] = deque()
        self._guesses: deque[Vector] = deque(maxlen=_GUESSES_KEPT)
        self._mixed: list[Patterns] | None = None
        self._level_starts: Iterator[Commitment] | None = None
        self._rival_due = 0.0
        self._kicks = _Kind(
            self.best_search.kick, lambda: self.best_search.cost < inf, 0.5, 3 * _PATIENCE
        )
        self._kinds = [
            _Kind(self._from_patterns, lambda: self.patterns is not None, 0.2),
            self._kicks,
            _Kind(self._from_guess, lambda: bool(self._guesses), 0.2, _PATIENCE // 2),
            _Kind(self._from_levels, lambda: self.use_levels, 0.07),
        ]

    def propose(self, start: Trial | None) -> None:
        """Any thread may."""
        if start is not None:
            self._proposed.append(start)

    def suggest(self, guess: Vector) -> None:
        """A fractional solution to round. Any thread may."""
        self._guesses.append(guess)

    def first_schedule(self, clock: Clock) -> None:
        """The relaxation rounded, with its offenders switched off: dear, but there at once."""
        rounded = rounded_guess(self._bench, clock)
        self.propose(rounded)
        switch_off(self._bench, rounded, clock)

    def next_step(self) -> Step | None:
        """None while there is nothing to do."""
        if self._proposed:
            return lambda clock: self._take(self._proposed.popleft(), 1, clock)
        kinds = [kind for kind in self._kinds if kind.worth_trying]
        if self.rival and (not kinds or (self._kicks.ready() and self._now > self._rival_due)):
            return self._meet_rival
        if kinds in ([], [self._kicks]) and (self._kicks.fruitless or not kinds):
            if self.windows.worth_trying:
                return lambda clock: self.propose(self.windows.improve(clock))
            if self.best_search.postponed:
                return self._resume
        spent = sum(kind.seconds for kind in kinds)
        best = max(kinds, key=lambda k: (k.seconds < k.least_share * spent, k.pace), default=None)
        return partial(self._do, best) if best else None

    @property
    def _now(self) -> float:
        return self._bench.ledger.clock.elapsed

    def _do(self, kind: _Kind, clock: Clock) -> None:
        before, began = self.best_search.cost, self._now
        kind.step(clock)
        kind.record(before, self.best_search.cost, self._now - began)

    def _from_patterns(self, clock: Clock) -> None:
        bench, patterns = self._bench, self.patterns or []
        fresh = self._mixed is None or (patterns is not self._mixed and not self._second)
        self._mixed = patterns
        start = mixed(bench, patterns) if fresh else drawn(bench, patterns, self._random)
        self._take(bench.attempt(start.on, clock), _LONGER_TURN, clock, start.levels)

    def _from_guess(self, clock: Clock) -> None:
        bench = self._bench
        trial = bench.attempt(round_up(bench, self._guesses.pop(), NEAREST), clock)
        if trial and trial.cleared.cost < (1 + _NEAR) * self.best_search.cost:
            self._take(trial, 1, clock)

    def _from_levels(self, clock: Clock) -> None:
        self._level_starts = self._level_starts or level_starts(self._bench, clock)
        if (start := next(self._level_starts, None)) is None:
            self.use_levels = False
        else:
            self._take(self._bench.attempt(start, clock), _LONGER_TURN, clock)

    def _meet_rival(self, clock: Clock) -> None:
        rival, self.rival, began = self.rival, None, self._now
        # Clearing it here gives this process the gas planes at its burn.
        if rival and (trial := self._bench.attempt(rival.on, clock)):
            if trial.cleared.cost < self.best_search.cost:
                self._take(trial, _LONGER_TURN, clock)
            else:
                self.best_search.graft(trial, clock)
        self._rival_due = began + (self._now - began) / _RIVAL_SHARE

    def _take(
        self, start: Trial | None, turns: float, clock: Clock, levels: Vector | None = None
    ) -> None:
        before = self.best_search.cost
        if start is not None:
            self.best_search.take(start, levels, self._until_better_to_do(turns, clock), clock)
        self._kicks.fruitless *= self.best_search.cost >= before

    def _resume(self, clock: Clock) -> None:
        before = self.best_search.cost
        self.best_search.resume(self._until_better_to_do(1, clock), clock)
        self._kicks.fruitless *= self.best_search.cost >= before

    def _until_better_to_do(self, turns: float, clock: Clock) -> Clock:
        """A start that is far from valid takes long to mend."""
        turn = Clock(turns * (2 + self._bench.relaxation.seconds / 2))

        def better() -> bool:
            others = (k for k in self._kinds if k.worth_trying)
            return bool(self._proposed) or any(
                k is not self._kicks or not k.fruitless for k in others
            )

        return clock.within(until=lambda: turn.expired and better())
