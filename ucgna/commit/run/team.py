"""The work of one process on the bounds by hours and on schedules."""

from math import inf

from ucgna.commit.bound.by_hours import HourBounds
from ucgna.commit.bound.conditional import Conditional
from ucgna.commit.schedules.heuristic import Heuristic
from ucgna.commit.schedules.patterns import Patterns
from ucgna.commit.schedules.workbench import Workbench
from ucgna.errors import SolverError
from ucgna.solvers.clock import Clock

# While a round closes this share of the gap, the bound has the core to itself.
_RISING_FAST = 0.03
_LEAST_SHARE = 0.3  # of the time, for a bound that still rises


class Team:
    """Steps on the bounds and on schedules alternate, in one thread."""

    def __init__(self, bench: Workbench, second: bool = False) -> None:
        self.bench, self.conditional = bench, Conditional(bench)
        self.heuristic = Heuristic(bench, second)
        self._second = second
        self.validity_binds = False
        self.note: str | None = None
        self.busy, self.proved = True, -inf  # by hours
        self._bounds: HourBounds | None = None
        self._bounding, self._failed = False, False
        self._bound_seconds, self._other_seconds = 0.0, 0.0

    def prove(self, bound: float) -> None:
        self.proved = max(self.proved, bound)
        self.bench.ledger.prove_of_all(bound)

    def take_up_bounds(self) -> None:
        self._bounding = not self._failed

    def step(self, clock: Clock, schedules: bool = True) -> bool:
        """False if there was nothing to do."""
        began, other = clock.elapsed, self.heuristic.next_step() if schedules else None
        if self._bounding and (self._bounds is None or self._bounds.can_rise):
            seconds = self._bound_seconds + self._other_seconds
            behind = self._bound_seconds <= _LEAST_SHARE * seconds
            fast = self._bounds is None or self._bounds.share_closed > _RISING_FAST
            # A round cannot be cut short, so on one core a mended schedule must come first.
            schedules_may_wait = self._second or self.heuristic.best_search.cost < inf
            if other is None or (schedules_may_wait and (behind or fast)):
                self.busy = True
                self._raise_bounds(clock)
                self._bound_seconds += (clock.elapsed - began) * (not fast)
                return True
        if other is not None:
            self.busy = True
            other(clock)
            self._other_seconds += clock.elapsed - began
        self.busy = other is not None
        return self.busy

    def _raise_bounds(self, clock: Clock) -> None:
        bench = self.bench
        try:
            self._bounds = self._bounds or HourBounds(
                bench, bench.relaxation, self.conditional, self.prove
            )
            self._bounds.step(clock)
        except SolverError as error:
            self._bounding, self._failed = False, True
            self.note = f"the bound by hours ended early: {error}"
            return
        ascent = self._bounds.ascent
        if ascent is not None and all(pool.patterns for pool in ascent.links.pools):
            self.heuristic.patterns = [Patterns.of(pool) for pool in ascent.links.pools]
