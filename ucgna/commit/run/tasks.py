"""One solve: the relaxation first, then the bound and the schedules side by side."""

import threading
from collections.abc import Callable
from contextlib import suppress

import numpy as np

from ucgna.bilevel.problem import Answer
from ucgna.bilevel.search.ledger import Ledger
from ucgna.bilevel.search.loop import fits_one_tree
from ucgna.commit.bound.branching import Branching
from ucgna.commit.bound.core import Core
from ucgna.commit.bound.hours.split import obstacle
from ucgna.commit.bound.relaxation import relax
from ucgna.commit.bound.whole_model import run_method, uses_strong_master
from ucgna.commit.follower.fleet import Commitment
from ucgna.commit.follower.gas_market import GasInfeasible
from ucgna.commit.follower.offenders import has_hopeless_offender
from ucgna.commit.follower.power_side import PowerSide
from ucgna.commit.follower.referee import Trial
from ucgna.commit.follower.verdict import judge
from ucgna.commit.run.bounding import raise_bound
from ucgna.commit.run.partner import Partner
from ucgna.commit.run.team import Team
from ucgna.commit.run.workers import Crew
from ucgna.commit.schedules.dive import dive
from ucgna.commit.schedules.rounding import rounded_guess, switch_off
from ucgna.commit.schedules.workbench import Workbench
from ucgna.commit.settings import Settings
from ucgna.model.matrices import Matrices
from ucgna.model.validity import PRICE_ALLOWANCE
from ucgna.solvers.clock import Clock, OutOfTime
from ucgna.solvers.program import Vector

# A master that fits one tree has this long to finish before the bound by hours joins in.
_HEAD_START_SECONDS = 1.0
_REST_SECONDS = 0.05


class Job:
    _core: Core

    def __init__(
        self,
        matrices: Matrices,
        settings: Settings,
        ledger: Ledger[Answer],
        crew: Crew,
        start: Commitment | None,
    ) -> None:
        self._settings, self._ledger, self._crew, self._start = settings, ledger, crew, start
        self.bench = Workbench(PowerSide(matrices), ledger)
        self.team = Team(self.bench)
        self.dual_bound = settings.dual_bound_for(matrices.case)
        self._partner: Partner | None = None
        self._tree: Branching | None = None
        self._lock = threading.Lock()
        self._starts_to_come = True
        self._bound_without_validity, self._relaxing = -np.inf, False
        self._began_early, self._rounded = False, False

    @property
    def bound_without_validity(self) -> float:
        """The ledger's, for as long as nothing that it knows of comes from validity."""
        ledger = self._ledger
        by_cuts = ledger.cuts["no_good"] or ledger.cuts["feasibility"]
        if uses_strong_master(self._settings) and not by_cuts and self.team.proved < ledger.bound:
            return ledger.bound
        return self._tree.bound if self._tree else self._bound_without_validity

    @property
    def doing(self) -> str:
        """For as long as the figures do not show it."""
        if self._relaxing:
            return "solving the relaxation"
        return "seeking a first schedule" if self._ledger.best is None else ""

    def run(self, clock: Clock) -> None:
        settings, heuristic = self._settings, self.team.heuristic
        try:
            if settings.heuristic or uses_strong_master(settings):
                if not self._relax(clock, self._on_guess):
                    return
                if not self._began_early:
                    self._crew.start(self._improve)
                if not fits_one_tree(self.bench.relaxation.program):
                    self._begin_hours_if_validity_binds()
            if settings.heuristic and len(self.bench.fleet.units):
                while (
                    self.team.validity_binds
                    and heuristic.best_search.cost == np.inf
                    and self._wait_for_schedules()
                ):
                    clock.check()  # a good valid schedule comes first
                heuristic.propose(dive(self.bench, self._core, clock))
            if uses_strong_master(settings):
                raise_bound(self.team, self._tree, settings, self._wait_for_schedules, clock)
            else:
                self._starts_to_come = False
                self._method_alone(clock)
        except GasInfeasible:
            self._ledger.prove(np.inf)
        finally:
            self._starts_to_come = False

    def mend_start(self, clock: Clock) -> None:
        """Clear the start, bound it by the relaxation, and change it only if it is not valid."""
        bench, heuristic = self.bench, self.team.heuristic
        try:
            trial = None if self._start is None else bench.attempt(self._start, clock)
            if not self._relax(clock):
                return
        except GasInfeasible:
            return self._ledger.prove(np.inf)
        if trial is not None and self._valid_after_all(trial, clock):
            return
        if trial is None:
            heuristic.first_schedule(clock)
        else:
            heuristic.propose(trial)
            switch_off(bench, trial, clock)
        while self.team.step(clock):
            clock.check()

    def close(self) -> None:
        if self._partner is not None:
            self._partner.end()

    def _wait_for_schedules(self) -> bool:
        """False if no better one will come."""
        self._crew.rest(_REST_SECONDS * 4)
        return self.team.busy or self._partner is not None

    def _on_guess(self, guess: Vector) -> None:
        """While the relaxation takes one core, the other finds schedules from its guesses."""
        settings, bench = self._settings, self.bench
        bench.guess = guess
        spare_core = settings.heuristic and settings.cores > 1 and not self._began_early
        if spare_core and not fits_one_tree(bench.side.program):
            self._began_early = True
            self._crew.start(self._improve_early)

    def _improve_early(self, clock: Clock) -> None:
        bench, rounded = self.bench, None
        while self._relaxing:
            if bench.guess is not rounded:
                rounded, trial = bench.guess, rounded_guess(bench, clock)
                with suppress(OutOfTime):
                    switch_off(bench, trial, clock.within(until=lambda: not self._relaxing))
            clock.check()
            self._crew.rest(_REST_SECONDS / 5)
        self._improve(clock)

    def _improve(self, clock: Clock) -> None:
        """Schedules, and the bounds by hours unless a second process has them."""
        bench, team = self.bench, self.team
        schedules = self._settings.heuristic and len(bench.fleet.units) > 0
        if schedules:
            if self._start is not None:
                team.heuristic.propose(bench.attempt(self._start, clock))
            team.heuristic.first_schedule(clock)
        self._rounded = True
        while True:
            clock.check()
            more_to_come = self._starts_to_come or self._partner is not None
            if not more_to_come or clock.elapsed > _HEAD_START_SECONDS:
                self._begin_hours_if_validity_binds()
            if self._partner is None and team.conditional.outgrown:
                team.take_up_bounds()  # the second process ended before that schedule was met
            if not team.step(clock, schedules):
                if not more_to_come and self._partner is None:
                    return
                self._crew.rest(_REST_SECONDS)

    def _begin_hours_if_validity_binds(self) -> None:
        bench, settings = self.bench, self._settings
        with self._lock:
            if self.team.validity_binds or not self._validity_binds():
                return
            self.team.validity_binds = self.team.heuristic.use_levels = True
        if not uses_strong_master(settings):
            return
        if why := obstacle(bench.side.matrices):
            self.team.note = (
                f"the day was not split into periods, since {why};"
                " the bound knows of validity only through single commitments"
            )
        elif settings.cores < 2 or fits_one_tree(bench.relaxation.program):
            self.team.take_up_bounds()
        else:
            try:
                self._partner = Partner(self.team, settings.heuristic)
            except OSError as error:
                return self._without_partner(f"could not start ({error})")
            self._crew.start(self._keep_in_touch)

    def _keep_in_touch(self, _: Clock) -> None:
        """It keeps its turn, which stands for the second process's core."""
        if self._partner and not self._partner.keep_in_touch(self._ledger.clock):
            self._without_partner("was lost")
        self._partner = None

    def _without_partner(self, why: str) -> None:
        self.team.note = f"a second process {why}, so the first did its work"
        self.team.take_up_bounds()

    def _valid_after_all(self, trial: Trial, clock: Clock) -> bool:
        """Under its own prices, or under others that are as optimal."""
        if trial.valid or has_hopeless_offender(self.bench, trial, clock):
            return trial.valid
        verdict = judge(self.bench.side.grid, trial.cleared.point, clock)
        if verdict.valid:
            self.bench.accept(verdict.cost, verdict.valid)
        return verdict.valid is not None

    def _relax(self, clock: Clock, on_guess: Callable[[Vector], None] = lambda _: None) -> bool:
        self._relaxing = True
        bench, ledger = self.bench, self._ledger
        if (relaxed := relax(bench.side, bench.fleet, ledger, clock, on_guess)) is None:
            ledger.prove(np.inf)
            return False
        relaxation, self._core = relaxed
        bench.take_up(relaxation)
        self._bound_without_validity, self._relaxing = relaxation.objective, False
        if uses_strong_master(self._settings) and not fits_one_tree(relaxation.program):
            self._tree = Branching(self._core, relaxation, ledger, self.team.heuristic.suggest)
        return True

    def _validity_binds(self) -> bool:
        """In the cheapest schedule so far, or for a unit that the relaxation has mostly on."""
        side, fleet, cheapest = self.bench.side, self.bench.fleet, self.bench.cheapest
        if not side.matrices.bid_validity or not len(fleet.gas_fired):
            return False
        if (
            self._rounded  # an early schedule has units on that no cheap one has
            and cheapest is not None
            and not cheapest.valid
            and cheapest.cleared.cost < self._ledger.cutoff
        ):
            return True
        point = self.bench.relaxation.point
        prices = side.zone_prices(point)[:, fleet.zone]
        return bool((fleet.bearable_price(side.when_on(point)) + PRICE_ALLOWANCE < prices).any())

    def _method_alone(self, clock: Clock) -> None:
        def note_dual_bound(value: float) -> None:
            self.dual_bound = value

        matrices = self.bench.side.matrices
        run_method(matrices, self._settings, self._ledger, clock, note_dual_bound)
