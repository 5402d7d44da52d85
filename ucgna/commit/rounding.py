"""From fractions to a legal commitment, and from an invalid commitment to a valid one."""

from itertools import groupby
from math import ceil

import numpy as np

from ucgna.case import Unit
from ucgna.commit.fleet import Commitment
from ucgna.commit.workbench import Trial, Workbench
from ucgna.solvers.clock import Clock
from ucgna.solvers.program import Vector


def round_up(bench: Workbench, point: Vector) -> Commitment:
    """On wherever the point is, and for as long as minimum times then ask."""
    on = np.asarray(point[bench.side.matrices.on] > 0.1, dtype=np.int8)
    for u, unit in enumerate(bench.fleet.units):
        on[: hours_to_stop(unit), u] = 1
        while short := _first_short_run(unit, on[:, u]):
            first, end, was_on = short
            on[first : end + was_on, u] = 1
    return on


def round_gas(bench: Workbench, point: Vector) -> Commitment:
    """As `round_up`, but a gas-fired unit is on only where the point has half of it."""
    partly = point[bench.side.matrices.on[:, bench.fleet.gas_fired]] < 0.5
    return _without(bench, round_up(bench, point), partly)


def switch_off(bench: Workbench, trial: Trial | None, clock: Clock) -> Trial | None:
    """Take offenders off until none is left."""
    while trial is not None and not trial.valid:
        on = _without(bench, trial.on, trial.offenders)
        if np.array_equal(on, trial.on):
            # The offenders are pinned on, so the others must make room for them.
            others = trial.offenders.any(axis=1, keepdims=True) & ~trial.offenders
            on = _without(bench, trial.on, others)
            if np.array_equal(on, trial.on):
                return None
        trial = bench.attempt(on, clock)
    return trial


def _without(bench: Workbench, on: Commitment, removed: np.ndarray) -> Commitment:
    on = on.copy()
    for g in np.flatnonzero(removed.any(axis=0)):
        u = bench.fleet.gas_fired[g]
        unit = bench.fleet.units[u]
        on[removed[:, g], u] = 0
        on[: hours_to_stop(unit), u] = 1
        while short := _first_short_run(unit, on[:, u]):
            first, end, was_on = short
            on[first : end + 1 - was_on, u] = 0
    return on


def _first_short_run(unit: Unit, on: Commitment) -> tuple[int, int, int] | None:
    """The first run, begun and ended within the day, that is under its minimum time."""
    first = 0
    for state, run in groupby(on.tolist()):
        end = first + len(list(run))
        begun_today = first > 0 or state != unit.initially_on
        if (
            begun_today
            and end < len(on)
            and end - first < (unit.min_up_h if state else unit.min_down_h)
        ):
            return first, end, state
        first = end
    return None


def hours_to_stop(unit: Unit) -> int:
    """For how long the state before the day keeps the unit on."""
    if not unit.initially_on:
        return 0
    above = unit.initial_mw - unit.p_min_mw
    ramping = above / unit.ramp_down_mw - 1 if unit.ramp_down_mw else np.inf * (above > 0 or -1)
    return ceil(min(max(unit.min_up_h - unit.initial_h, ramping, 0), 1e6))
