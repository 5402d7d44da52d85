"""Valid schedules: plan a stretch of the day under price levels, clear it, mend what fails."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import maximum_filter1d

from ucgna.commit.plan import Draft, Plan
from ucgna.commit.rounding import round_gas, switch_off
from ucgna.commit.scope import baseload, stretch
from ucgna.commit.workbench import Trial, Workbench
from ucgna.model.validity import PRICE_ALLOWANCE
from ucgna.solvers.clock import Clock
from ucgna.solvers.program import Mask, Vector

_MOST_REPAIRS = 5
_CENT = 0.01  # $/MWh
_STRETCH_HOURS = (3, 4, 4, 6, 6, 8, 8, 12)
# A stretch whose relaxation saves less than this share of the day's cost is not worth a MIP.
_WORTH_TRYING = 2e-5


@dataclass
class Expectation:
    """What the follower is expected to do, as bus prices by period and gas-fired unit."""

    runs_up_to: Vector
    backs_off_over: Vector

    @classmethod
    def of(cls, draft: Draft) -> "Expectation":
        runs = np.where(draft.rationed[:, None], draft.power_prices - _CENT, -np.inf)
        return cls(runs, np.full(runs.shape, np.inf))


class Heuristic:
    """One for each thread."""

    def __init__(self, bench: Workbench, seed: int) -> None:
        self._bench, self._random = bench, np.random.default_rng(seed)
        self._day = np.ones(bench.side.matrices.case.periods, dtype=bool)

    def ignoring_validity(self, clock: Clock) -> Trial | None:
        """The MIP over the unit-hours that are fractional in the relaxation."""
        bench = self._bench
        relaxed = bench.relaxation.point
        plan = Plan(bench, stretch(bench, self._day, relaxed, baseload(bench, relaxed)))
        on = relaxed[bench.side.matrices.on]
        gap = max(bench.ledger.target_gap, 5e-4) * abs(bench.relaxation.objective)
        point = plan.commit(~_fractional(on), on.round(), self._budget(clock, self._day), gap)
        return None if point is None else bench.attempt(bench.fleet.commitment(point), clock)

    def whole_day(self, levels: Vector, guess: Draft, clock: Clock) -> None:
        """A schedule from nothing but levels, and the hour-by-hour draft that was made for them."""
        bench = self._bench
        relaxed = bench.relaxation.point
        plan = Plan(bench, stretch(bench, self._day, relaxed, baseload(bench, relaxed)))
        plan.aim_at(levels, guess.point, clearings=3, rays=guess.rays)
        expected = Expectation.of(guess)
        self._expect(plan, levels, expected, guess.point)
        if draft := plan.relax(clock, rounds=0, clearings=2):
            return bench.attempt(round_gas(bench, draft.point), clock)

    def improve(self, clock: Clock) -> None:
        """Plan one stretch of the best schedule again."""
        bench, best = self._bench, self._bench.incumbent
        if best is None:
            return
        periods, around = self._stretch(), best.cleared.point
        settled = baseload(bench, around, bench.relaxation.point)
        plan = Plan(bench, stretch(bench, periods, around, settled))
        plan.add(best.cleared.gas_cuts)
        cutoff = best.cleared.cost - _WORTH_TRYING * abs(best.cleared.cost)
        levels = expected = None
        if bench.side.matrices.bid_validity and len(bench.fleet.gas_fired):
            levels = self._levels(best, periods)
            plan.aim_at(levels, around, clearings=2)
        draft = plan.relax(clock, rounds=3, clearings=2, cutoff=cutoff)
        if draft and levels is not None:
            expected = Expectation.of(draft)
            self._expect(plan, levels, expected, draft.point)
            draft = plan.relax(clock, rounds=2, clearings=2, cutoff=cutoff)
        if draft is None:
            return
        on = draft.point[bench.side.matrices.on]
        free = _near(abs(on - best.on) > 1e-6, hours=1)
        if periods.sum() <= 4:
            free |= self._random.random(on.shape[1]) < 0.5
        trial = self._commit(plan, levels, expected, free, best.on, cutoff, clock)
        if trial and trial.valid and trial.cleared.cost < best.cleared.cost:
            self._graft(trial, best, clock)

    def _commit(
        self,
        plan: Plan,
        levels: Vector | None,
        expected: Expectation | None,
        free: Mask,
        values: Vector,
        cutoff: float,
        clock: Clock,
    ) -> Trial | None:
        """Solve the plan's MIP and clear it; where it fails, learn why and solve those hours again."""
        bench, trial, periods = self._bench, None, plan.periods
        for _ in range(_MOST_REPAIRS):
            gap = 2e-4 * abs(bench.relaxation.objective) * periods.mean()
            point = plan.commit(~free, values, self._budget(clock, periods), gap, cutoff)
            if point is None:
                break
            on = bench.fleet.commitment(point)
            trial = bench.attempt(on, clock)
            if trial is None or trial.valid or levels is None or expected is None:
                break
            failed = trial.offenders.any(axis=1) & plan.periods
            if not failed.any():
                break
            self._learn(plan, levels, expected, trial, failed)
            periods = _near(failed[:, None], hours=1)[:, 0] & plan.periods
            touched = trial.offenders.any(axis=0)
            free = (free & periods[:, None]) | failed[:, None]
            free[:, bench.fleet.gas_fired[touched]] = True
            values = on
        return trial

    def _learn(
        self, plan: Plan, levels: Vector, expected: Expectation, trial: Trial, failed: Mask
    ) -> None:
        bench, cleared = self._bench, trial.cleared
        prices = bench.ladder.unit_power_prices(cleared.duals)
        too_dear = failed & (cleared.zone_prices > levels + PRICE_ALLOWANCE).any(axis=1)
        for t in np.flatnonzero(too_dear):
            plan.limit_burn(t, cleared.point[bench.side.gas.burn[t]], clearings=4)
            expected.runs_up_to[t] = np.maximum(expected.runs_up_to[t], prices[t] + _CENT)
        backed_off = trial.offenders & ~too_dear[:, None]
        expected.backs_off_over[backed_off] = prices[backed_off] - _CENT
        self._expect(plan, levels, expected, cleared.point)

    def _expect(self, plan: Plan, levels: Vector, expected: Expectation, point: Vector) -> None:
        ladder, side = self._bench.ladder, self._bench.side
        restriction = ladder.restriction(levels, expected.runs_up_to, expected.backs_off_over)
        plan.restrict(restriction)
        mw = side.matrices.mw[:, self._bench.fleet.gas_fired]
        filled, at = ladder.output_when_filled(restriction.filled), np.zeros(len(point))
        at[mw] = filled / side.matrices.compiled.columns.scale[mw]
        partial = (at[mw] < side.program.upper[mw] * 0.99) & plan.periods[:, None]
        at[side.matrices.on[:, self._bench.fleet.gas_fired]] = partial & ~restriction.banned & np.isfinite(expected.runs_up_to)
        plan.add(side.tangents_at(at))

    def _graft(self, trial: Trial, base: Trial, clock: Clock) -> None:
        """Another thread moved the best schedule meanwhile: try both changes together."""
        others = [other for other in self._bench.improvements[-2:] if other is not trial]
        if others and others[-1] is not base:
            self._bench.attempt(np.where(trial.on != base.on, trial.on, others[-1].on), clock)

    def _stretch(self) -> Mask:
        count = len(self._day)
        hours = min(int(self._random.choice(_STRETCH_HOURS)), count)
        first = min(max(int(self._random.integers(-hours // 2, count - hours // 2)), 0), count - hours)
        return (np.arange(count) >= first) & (np.arange(count) < first + hours)

    def _levels(self, best: Trial, periods: Mask) -> Vector:
        """In each zone: as low as the prices are, as high as the units bear, or a step beyond."""
        ladder, random = self._bench.ladder, self._random
        low = ladder.at_least(best.cleared.zone_prices)
        high = np.maximum(ladder.borne_by(best.cleared.point), low)
        levels = low.copy()
        for z in range(low.shape[1]):
            step = random.choice([0.003, 0.01, 0.02, 0.05])
            choices = low, high, low * (1 - step), high * (1 + step)
            chosen = choices[random.choice(4, p=[0.35, 0.35, 0.15, 0.15])]
            levels[periods, z] = ladder.at_least(np.minimum(chosen, 1.5 * low))[periods, z]
        return levels

    def _budget(self, clock: Clock, periods: Mask) -> Clock:
        """A MIP gets about as long as the relaxation took, for its share of the day."""
        return clock.within(0.3 + 1.5 * self._bench.relaxation.seconds * periods.mean())


def _fractional(on: Vector) -> Mask:
    return np.asarray(abs(on - on.round()) > 1e-6)


def _near(marked: Mask, hours: int) -> Mask:
    return np.asarray(maximum_filter1d(marked, 2 * hours + 1, axis=0, mode="constant"))
