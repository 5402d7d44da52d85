"""From fractions to a legal commitment, and from an invalid commitment to a valid one."""

from itertools import groupby

import numpy as np

from ucgna.commit.follower.fleet import ON_OIL, Commitment, Fleet
from ucgna.commit.follower.referee import Trial
from ucgna.commit.schedules.workbench import Workbench
from ucgna.solvers.clock import Clock
from ucgna.solvers.program import Mask, Vector

_TRACE, NEAREST = 0.1, 0.45  # shares of a unit
_DEAR = 0.02  # of the cost


def rounded_guess(bench: Workbench, clock: Clock) -> Trial | None:
    """To the nearest; upwards if that is dear; without gas if the network cannot deliver it."""
    guess, program = bench.guess, bench.side.program
    cost = program.cost @ guess + program.constant
    nearest = bench.attempt(round_up(bench, guess, NEAREST), clock)
    if nearest and nearest.cleared.cost <= cost + _DEAR * abs(cost):
        return nearest
    found = filter(None, (nearest, bench.attempt(round_up(bench, guess), clock)))
    cheaper = min(found, key=lambda trial: trial.cleared.cost, default=None)
    return cheaper or bench.attempt(without_gas(bench, guess), clock)


def round_up(bench: Workbench, point: Vector, least: float = _TRACE) -> Commitment:
    return _within_fuel(bench, _rounded_up(bench, point, least))


def _rounded_up(bench: Workbench, point: Vector, least: float = _TRACE) -> Commitment:
    """On wherever the point is over `least`, and for as long as minimum times then ask."""
    fleet, matrices = bench.fleet, bench.side.matrices
    running = ((point[matrices.on] > least) | fleet.held_on) & fleet.may_be_on
    for u in range(len(fleet.units)):
        while short := _first_short_run(fleet, u, running[:, u]):
            first, end, was_on = short
            if not fleet.may_be_on[first : end + was_on, u].all():
                break
            running[first : end + was_on, u] = True
        _trim_short_runs(fleet, u, running[:, u])
    dual_fuel = matrices.on_gas != matrices.on
    on_oil = running & dual_fuel & (point[matrices.on_gas] < point[matrices.on] / 2)
    return np.where(on_oil, ON_OIL, running).astype(np.int8)


def round_gas(bench: Workbench, point: Vector, least: float = 0.5) -> Commitment:
    """As `round_up`, but a unit burns gas only where the point has that share of it do so."""
    partly = point[bench.side.matrices.on_gas[:, bench.fleet.gas_fired]] < least
    return _off_gas(bench, _rounded_up(bench, point), partly)


def without_gas(bench: Workbench, point: Vector) -> Commitment:
    """As `round_up`, but a unit burns gas only where its rules hold it on."""
    on = _rounded_up(bench, point)
    return _off_gas(bench, on, on[:, bench.fleet.gas_fired] > 0)


def switch_off(bench: Workbench, trial: Trial | None, clock: Clock) -> Trial | None:
    """Take offenders off gas until none is left."""
    while trial is not None and not trial.valid:
        on = _off_gas(bench, trial.on, trial.offenders)
        if np.array_equal(on, trial.on):
            # The offenders are pinned on, so the others must make room for them.
            others = trial.offenders.any(axis=1, keepdims=True) & ~trial.offenders
            on = _off_gas(bench, trial.on, others)
            if np.array_equal(on, trial.on):
                return None
        trial = bench.attempt(on, clock)
    return trial


def _off_gas(bench: Workbench, on: Commitment, removed: Mask) -> Commitment:
    """Onto oil where the unit can, else off."""
    fleet, on = bench.fleet, on.copy()
    for g in np.flatnonzero(removed.any(axis=0)):
        u = fleet.gas_fired[g]
        if fleet.units[u].dual_fuel:
            on[removed[:, g] & (on[:, u] > 0), u] = ON_OIL
        else:
            running = (on[:, u] > 0) & (~removed[:, g] | fleet.held_on[:, u])
            _trim_short_runs(fleet, u, running)
            on[:, u] = running
    return _within_fuel(bench, on)


def _within_fuel(bench: Workbench, on: Commitment) -> Commitment:
    """While a contract or an oil stock falls short, stop what the relaxation runs least."""
    if not bench.fuel_limits.exist:
        return on
    fleet, wanted = bench.fleet, bench.guess[bench.side.matrices.mw]
    dual_fuel = np.array([unit.dual_fuel for unit in fleet.units], dtype=bool)
    while (drawing := bench.fuel_limits.overdrawn(on)) is not None:
        to_oil = drawing & dual_fuel & (on == 1)
        if not (choices := to_oil if to_oil.any() else drawing & ~fleet.held_on).any():
            break
        t, u = np.unravel_index(np.where(choices, wanted, np.inf).argmin(), on.shape)
        on[t, u] = ON_OIL * to_oil[t, u]
        running = on[:, u] > 0
        _trim_short_runs(fleet, int(u), running)
        on[~running, u] = 0
    return on


def _trim_short_runs(fleet: Fleet, u: int, running: Mask) -> None:
    while short := _first_short_run(fleet, u, running):
        first, end, was_on = short
        running[first : end + 1 - was_on] = False


def _first_short_run(fleet: Fleet, u: int, running: Mask) -> tuple[int, int, int] | None:
    """The first run, begun and ended within the day, that is under its minimum time."""
    first, rules = 0, fleet.rules[u]
    for state, run in groupby(running.tolist()):
        end = first + len(list(run))
        begun_today = first > 0 or state != fleet.units[u].initially_on
        least = rules.up_periods if state else rules.down_periods
        if begun_today and end < len(running) and end - first < least:
            return first, end, int(state)
        first = end
    return None
