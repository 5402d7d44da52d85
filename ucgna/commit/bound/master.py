"""Benders rounds on the strong master, for as long as they can hope to close the gap."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy import sparse

from ucgna.bilevel.search.cuts import Cut
from ucgna.bilevel.search.loop import Search, fits_one_tree
from ucgna.bilevel.search.master import Master
from ucgna.commit.bound.priced_out import priced_out
from ucgna.commit.bound.relaxation import Relaxation
from ucgna.commit.bound.separator import CommitmentSeparator
from ucgna.commit.follower.referee import Referee
from ucgna.solvers.clock import Clock
from ucgna.solvers.program import Program, Rows, Vector

# The master need not be solved more finely than this share of what validity adds to the gap.
_SHARE_OF_GAP = 0.15
_ROUNDS_BEFORE_GIVING_UP = 3
_FAR = 0.03  # of the cost: more than no-good cuts close in a master that is too large for one tree


class StrongMaster:
    def __init__(self, referee: Referee, relaxation: Relaxation, solver: str) -> None:
        self._referee, self._ledger = referee, referee.ledger
        self._relaxation, self._solver = relaxation, solver
        self._in_one_tree = fits_one_tree(relaxation.program)

    def run(self, clock: Clock, wait: Callable[[], bool], bound_only: bool) -> None:
        """A better schedule can bring hope back. `wait` waits a moment, if one may still come.

        With `bound_only`, the first round leaves the search for schedules to others.
        """
        ledger, master = self._ledger, Master(self._for_rounds(self._relaxation.plain))
        if len(barred := priced_out(self._referee, clock)):
            off = -sparse.eye_array(master.base.width, format="csr")[barred]
            master.cuts.append(Cut("no_good", Rows.at_least(off, np.zeros(len(barred)))))
            master.base = self._for_rounds(self._relaxation.program)
            ledger.count("no_good", len(barred))
        separator = CommitmentSeparator(self._referee, clock)
        search = Search(master, separator, ledger, self._cheapest_point, self._solver)
        history: list[tuple[float, float]] = []
        seconds = 0.0
        while self.far and not self._in_one_tree and not clock.expired and wait():
            pass
        while not clock.expired:
            began = clock.elapsed
            turn = clock.within(until=lambda: not history and self._fine_enough())
            going = search.round(turn, bound_only and not history)
            if self._in_one_tree or any(cut.kind == "no_good" for cut in master.cuts):
                # Switching a costless unit off can make a schedule valid, so it is a decision now.
                master.base = self._for_rounds(self._relaxation.program)
            if self._in_one_tree:
                return search.run(clock)
            seconds += clock.elapsed - began
            history.append((seconds, ledger.bound))
            if not going:
                return
            while self._hopeless(history, clock):
                if not wait() or clock.expired:
                    return

    @property
    def far(self) -> bool:
        """Whether validity costs too much, as far as is known, for these rounds to matter."""
        cost, cheapest = self._ledger.objective, self._referee.cheapest
        return cheapest is not None and cost - cheapest.cleared.cost > _FAR * abs(cost)

    def _for_rounds(self, program: Program) -> Program:
        """Starts and stops are whole anyway; a MIP solver that knows it finds stronger cuts."""
        if self._in_one_tree:
            return program
        fleet, integer = self._referee.fleet, program.integer.copy()
        integer[fleet.start] = integer[fleet.stop] = True
        return replace(program, integer=integer)

    def _fine_enough(self) -> bool:
        """The master's own gap is small beside the one that validity opens."""
        ledger, cheapest = self._ledger, self._referee.cheapest
        if not ledger.iterations or cheapest is None or cheapest.cleared.cost >= ledger.cutoff:
            return False
        own_gap = cheapest.cleared.cost - ledger.bound
        return own_gap < _SHARE_OF_GAP * (ledger.objective - ledger.bound)

    def _hopeless(self, history: list[tuple[float, float]], clock: Clock) -> bool:
        ledger, cheapest = self._ledger, self._referee.cheapest
        if ledger.best is None or cheapest is None or cheapest.cleared.cost >= ledger.cutoff:
            return False
        if self._fine_enough() and (self.far or self._relaxation.seconds > 0.5):
            return True
        if len(history) < _ROUNDS_BEFORE_GIVING_UP:
            return False
        (then, before), (now, bound) = history[len(history) // 2 - 1], history[-1]
        return (bound - before) * clock.remaining < (ledger.cutoff - bound) * (now - then)

    def _cheapest_point(self) -> Vector | None:
        """A start for the master: at first any schedule will do, later it must pass the cuts."""
        referee = self._referee
        trial = referee.incumbent if self._ledger.cuts["no_good"] else referee.cheapest
        return None if trial is None else trial.cleared.point
