"""A second process for the bounds by hours and for schedules, since threads share one interpreter.

It is a program of its own, so a script needs no guard, and a sweep's worker may start one.
"""

import os
import pickle
import subprocess
import sys
import threading
import time
from contextlib import suppress
from dataclasses import dataclass, fields, is_dataclass
from typing import IO, Any

from ucgna.bilevel.search.ledger import Ledger
from ucgna.commit.bound.conditional import Claim, Drop
from ucgna.commit.follower.power_side import PowerSide
from ucgna.commit.follower.referee import Trial
from ucgna.commit.run.team import Team
from ucgna.commit.schedules.patterns import Patterns
from ucgna.commit.schedules.workbench import Workbench
from ucgna.solvers.clock import Clock

_PAUSE_SECONDS = 0.2


@dataclass(frozen=True)
class _News:
    """What one process tells the other, five times a second."""

    bound: float
    claim: Claim
    worst: Drop
    best: Trial | None  # only if it is new, like the patterns
    patterns: list[Patterns] | None
    busy: bool
    note: str | None


class _Channel:
    """One process's end of the channel to the other."""

    def __init__(self, team: Team, reader: IO[bytes], writer: IO[bytes]) -> None:
        self._team, self._reader, self._writer = team, reader, writer
        self._shared_cost, self._shared_patterns = float("inf"), team.heuristic.patterns

    def tell(self) -> None:
        team, best, patterns = self._team, self._team.bench.incumbent, self._team.heuristic.patterns
        if best is not None and best.cleared.cost < self._shared_cost:
            self._shared_cost = best.cleared.cost
        else:
            best = None
        fresh, self._shared_patterns = patterns is not self._shared_patterns, patterns
        conditional = team.conditional
        news = _News(
            team.proved, conditional.claim, conditional.worst, best,
            patterns if fresh else None, team.busy, team.note,
        )  # fmt: skip
        _send(self._writer, news)

    def listen(self) -> bool:
        """Whether the other process is still busy."""
        team, news = self._team, pickle.load(self._reader)
        if news.best is not None:
            team.bench.record(news.best)
            team.heuristic.rival = news.best
            self._shared_cost = min(self._shared_cost, news.best.cleared.cost)
        if news.patterns is not None:
            team.heuristic.patterns = self._shared_patterns = news.patterns
        team.conditional.offer(news.claim, news.worst)
        team.prove(news.bound)
        team.note = team.note or news.note
        return bool(news.busy)


class Partner:
    """The main process's hold on the second."""

    def __init__(self, team: Team, schedules: bool) -> None:
        self._team, self._schedules = team, schedules
        one_thread = dict.fromkeys(
            ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1"
        )
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", f"from {__name__} import serve; serve()"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ
            | one_thread
            | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
            start_new_session=True,  # Ctrl-C is for the main process
        )

    def keep_in_touch(self, clock: Clock) -> bool:
        """Until neither process has anything to do. False if the second one was lost."""
        bench, reader, writer = self._team.bench, self._process.stdout, self._process.stdin
        assert reader and writer
        channel, quiet = _Channel(self._team, reader, writer), 0
        try:
            _send(
                writer,
                (bench.side.matrices, bench.relaxation, bench.ledger.target_gap, self._schedules),
            )
            while quiet < 2 and not clock.expired:
                channel.tell()
                quiet = 0 if channel.listen() or self._team.busy else quiet + 1
                time.sleep(_PAUSE_SECONDS)
        except (OSError, EOFError, ValueError, pickle.UnpicklingError):
            return clock.expired
        finally:
            self.end()
        return True

    def end(self) -> None:
        self._process.kill()
        self._process.wait()
        for pipe in (self._process.stdin, self._process.stdout):
            with suppress(OSError):
                pipe and pipe.close()


class _Pickler(pickle.Pickler):
    def reducer_override(self, item: Any) -> Any:
        """Leaves out what a dataclass has cached, which another thread may be adding to."""
        if isinstance(item, type) or not is_dataclass(item) or not hasattr(item, "__dict__"):
            return NotImplemented
        state = {field.name: getattr(item, field.name) for field in fields(item)}
        return object.__new__, (type(item),), state


def _send(writer: IO[bytes], message: Any) -> None:
    _Pickler(writer).dump(message)
    writer.flush()


def _work(team: Team, schedules: bool) -> None:
    clock = Clock()
    try:
        team.take_up_bounds()
        while True:
            if not team.step(clock, schedules):
                time.sleep(_PAUSE_SECONDS / 4)
    except Exception as error:
        team.note, team.busy = f"the second process ended early: {error}", False


def serve() -> None:
    """The second process."""
    reader, writer = sys.stdin.buffer, os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # what a solver prints must not get into the news
    with suppress(OSError, EOFError, pickle.UnpicklingError):  # the main process has gone
        matrices, relaxation, gap, schedules = pickle.load(reader)
        bench = Workbench(PowerSide(matrices), Ledger(Clock(), gap))
        bench.take_up(relaxation)
        bench.side.gas_cuts(relaxation.point, 0.0, exact=True)  # the searches need a first plane
        team = Team(bench, second=True)
        threading.Thread(target=_work, args=(team, schedules), daemon=True).start()
        channel = _Channel(team, reader, writer)
        while True:
            channel.listen()
            channel.tell()
    os._exit(0)
