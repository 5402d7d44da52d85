"""Improving the best schedule by solving a part of the master again: a few units, or a few hours.

The master sees ramps, reserves and storage across the hours, which the local search does not.
It does not see validity, so this serves where validity is slack.
"""

import numpy as np

from ucgna.commit.follower.referee import Trial
from ucgna.commit.schedules.parts import Part, part_of_master
from ucgna.commit.schedules.workbench import Workbench
from ucgna.solvers.clock import Clock
from ucgna.solvers.highs import solve_mixed_integer
from ucgna.solvers.program import Rows, Vector

_FIRST_HOURS = 12
# The dispatch may move this many periods beyond the window.
_MARGIN = 2
_GAP = 7e-4
# After a pass that gains less than this share of the cost, the windows grow.
_GAIN = 5e-3
# Patience is in times that of the first windows.
_DISPUTE_PATIENCE, _LONG = 3.0, 2.0


class Windows:
    """Each pass has the disputed units for the whole day, then half-overlapping windows."""

    def __init__(self, bench: Workbench) -> None:
        case = bench.side.matrices.case
        self._bench, self._periods = bench, case.periods
        self._length = self._first_length = max(round(_FIRST_HOURS / case.period_h), 4)
        self._first: int | None = None
        self._cost_before, self.up_to_the_whole_day = np.inf, False
        self._grid_rows: list[Rows] = []

    @property
    def worth_trying(self) -> bool:
        left = self._length < self._periods or self.up_to_the_whole_day
        return left and self._validity_is_slack

    @property
    def _validity_is_slack(self) -> bool:
        """No invalid schedule is known that is much cheaper than the best valid one."""
        best, cheapest = self._bench.incumbent, self._bench.cheapest
        if best is None or cheapest is None:
            return False
        return best.cleared.cost - cheapest.cleared.cost <= _GAP * abs(best.cleared.cost)

    def improve(self, clock: Clock) -> Trial | None:
        """The other schedule that the next part finds, valid or not."""
        around = self._bench.incumbent
        if around is None:
            return None
        if self._first is None:
            self._first = 0
            return self._solve(around, self._disputed(around), _DISPUTE_PATIENCE, clock)
        if self._length >= self._periods:
            self.up_to_the_whole_day = False
            return self._solve(around, self._window(around, 0, self._periods), np.inf, clock)
        first, end = self._first, min(self._first + self._length, self._periods)
        patience = self._length / self._first_length
        trial = self._solve(around, self._window(around, first, end), patience, clock)
        self._first += self._length // 2
        if end == self._periods:
            cost = self._bench.ledger.objective
            if cost > self._cost_before - _GAIN * abs(cost):
                self._length += self._length // 2
            self._first, self._cost_before = None, cost
        return trial

    def _disputed(self, around: Trial) -> Part:
        """The units on which the relaxation differs, for the whole day."""
        bench, point = self._bench, around.cleared.point
        states = np.array([bench.side.matrices.on, bench.side.matrices.on_gas])
        differ = (abs(bench.relaxation.point - point)[states] > 1e-6).any(axis=(0, 1))
        return part_of_master(
            bench, point, np.tile(differ, (self._periods, 1)), None, *self._grid_rows
        )

    def _window(self, around: Trial, first: int, end: int) -> Part:
        t = np.arange(self._periods)
        open_ = np.tile(((first <= t) & (t < end))[:, None], around.on.shape[1])
        moving = (first - _MARGIN <= t) & (t < end + _MARGIN)
        return part_of_master(self._bench, around.cleared.point, open_, moving, *self._grid_rows)

    def _solve(self, around: Trial, part: Part, patience: float, clock: Clock) -> Trial | None:
        bench, side, program = self._bench, self._bench.side, part.program
        trials: dict[bytes, Trial | None] = {around.on.tobytes(): None}

        def clear(found: Vector) -> Trial | None:
            point = part.point(found)
            on = bench.fleet.commitment(point)
            if on.tobytes() not in trials:
                self._grid_rows.append(side.grid_cuts(point, 1e-6))
                trials[on.tobytes()] = bench.attempt(on, clock)
            return trials[on.tobytes()]

        raised: list[Exception] = []

        def clear_at_once(found: Vector) -> None:
            """Unless the search is short, and may yet find a better one."""
            cost = program.cost @ found + program.constant
            closes_gap = cost - bench.ledger.bound <= bench.ledger.target_gap * abs(cost)
            if cost < bench.ledger.objective and (closes_gap or patience >= _LONG) and not raised:
                try:
                    clear(found)
                except Exception as error:  # it must not unwind through the solver
                    raised.append(error)

        seconds = patience * (1 + 2 * bench.relaxation.seconds)
        solution = solve_mixed_integer(
            program,
            clock.within(seconds, until=lambda: bool(raised) or not self._validity_is_slack),
            gap=min(_GAP, bench.ledger.target_gap / 4),
            start=part.around[part.free],
            on_point=clear_at_once,
            retry=False,
        )
        if raised:
            raise raised[0]
        return clear(solution.point) if solution.found else None
