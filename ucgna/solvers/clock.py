"""A deadline that another thread can bring forward."""

import threading
import time
from collections.abc import Callable
from math import inf


class OutOfTime(Exception):
    """The clock ran out in the middle of a step that has no partial answer."""


class Clock:
    def __init__(
        self,
        seconds: float = inf,
        parent: "Clock | None" = None,
        until: Callable[[], bool] | None = None,
    ) -> None:
        self._until = until
        self._start = time.monotonic()
        self._seconds = seconds
        self._parent = parent
        self._stopped = threading.Event()

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._start

    @property
    def remaining(self) -> float:
        if self._stopped.is_set() or (self._until and self._until()):
            return 0.0
        own = max(self._seconds - self.elapsed, 0.0)
        return min(own, self._parent.remaining) if self._parent else own

    @property
    def expired(self) -> bool:
        return self.remaining <= 0

    def within(self, seconds: float = inf, until: Callable[[], bool] | None = None) -> "Clock":
        """A clock for one step: it ends after `seconds`, once `until` holds, or with this one."""
        return Clock(seconds, self, until)

    def stop(self) -> None:
        self._stopped.set()

    def check(self) -> None:
        if self.expired:
            raise OutOfTime
