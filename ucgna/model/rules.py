"""A unit's limits for one case, in periods and in MW per period."""

from dataclasses import dataclass
from math import ceil, inf

import numpy as np

from ucgna.case import Case, Unit

_SLACK = 1e-9  # hours in twentieths or thirds are not exact


@dataclass(frozen=True)
class Rules:
    """The lists have an entry per period, from 0."""

    least_mw: list[float]
    most_mw: list[float]
    most_with_reserve_mw: list[float]  # only bids by period hold this down
    must_be_on: list[bool]
    may_be_on: list[bool]
    tripped: list[bool]  # an outage waives the limits on coming down into this period
    up_periods: int
    down_periods: int
    ramp_up_mw: float
    ramp_down_mw: float
    start_mw: float  # the most in a start's period
    stop_mw: float  # the most before a stop
    reserve_mw: float


def periods_in(hours: float, case: Case) -> int:
    """How many periods it takes to last this long; more than the case has counts as one more."""
    return ceil(min(hours / case.period_h - _SLACK, case.periods + 1))


def tier_of(unit: Unit, off_h: float) -> int:
    return max(sum(tier.off_h <= off_h + _SLACK for tier in unit.startups) - 1, 0)


def tiers_by_wait(unit: Unit, case: Case) -> tuple[list[int], list[int]]:
    """The tier of a start so many periods after a stop, and so many into a day begun off.

    For a unit that began the day on, the second are all past its last tier.
    """
    waits_h = [k * case.period_h for k in range(case.periods + 1)]
    after_initial = [
        len(unit.startups) if unit.initially_on else tier_of(unit, h - unit.initial_h)
        for h in waits_h
    ]
    return [tier_of(unit, h) for h in waits_h], after_initial


def rules_of(unit: Unit, case: Case) -> Rules:
    own = unit.min_profile, unit.max_profile
    shapes = {p.name: np.array(p.multipliers) for p in case.profiles if p.name in own}
    most = np.full(case.periods, unit.p_max_mw, dtype=float)
    if unit.max_profile is not None:
        most = np.minimum(most, unit.p_max_mw * shapes[unit.max_profile])
    out, tripped = np.zeros((2, case.periods), dtype=bool)
    for outage in unit.outages:
        span = slice(outage.first_period - 1, outage.last_period)
        most[span] = np.minimum(most[span], outage.available_mw)
        out[span] |= outage.available_mw == 0
        tripped[span.start : span.start + 1] = True
    available, offered = most, _offered_mw(unit, case.periods)
    most = np.where(offered < most * (1 - _SLACK), offered, most)
    with_reserve = most if any(bid.period for bid in unit.bids) else available
    out |= most < unit.p_min_mw
    least = np.full(case.periods, unit.p_min_mw)
    if unit.min_profile is not None:
        least = np.maximum(least, np.minimum(unit.p_max_mw * shapes[unit.min_profile], most))

    down_periods = max(periods_in(unit.min_down_h, case), 1)
    minimum_h = unit.min_up_h if unit.initially_on else unit.min_down_h
    serving = np.arange(case.periods) < periods_in(minimum_h - abs(unit.initial_h), case)
    may = ~out & (unit.initially_on | ~serving)
    must = serving & unit.initially_on & ~np.logical_or.accumulate(out)
    if unit.must_run:
        for t in range(case.periods):
            if not may[t] and (may[t - 1] if t else unit.initially_on):
                may[t : t + down_periods] = False
        must = may

    ramp_up, ramp_down = (
        min(ramp * case.period_h, unit.p_max_mw) for ramp in (unit.ramp_up_mw, unit.ramp_down_mw)
    )
    stop_mw = unit.p_min_mw + ramp_down if unit.shutdown_mw is None else unit.shutdown_mw
    # A unit that cannot come down far enough to stop runs on to the end.
    min_up_h = (
        inf if stop_mw < unit.p_min_mw * (1 - 1e-6) and not (tripped | out).any() else unit.min_up_h
    )
    reserve = unit.reserve_mw
    if reserve is None:
        reserve = unit.p_max_mw if unit.max_profile is None else 0.0
    area = (
        next((bus.area for bus in case.buses if bus.name == unit.bus), None)
        if case.reserves
        else None
    )
    wanted = any(requirement.area in (None, area) for requirement in case.reserves)
    return Rules(
        least_mw=least.tolist(),
        most_mw=np.maximum(most, unit.p_min_mw).tolist(),
        most_with_reserve_mw=np.maximum(with_reserve, unit.p_min_mw).tolist(),
        must_be_on=must.tolist(),
        may_be_on=may.tolist(),
        tripped=(tripped | out).tolist(),
        up_periods=1 if unit.must_run else max(periods_in(min_up_h, case), 1),
        down_periods=down_periods,
        ramp_up_mw=ramp_up,
        ramp_down_mw=ramp_down,
        start_mw=min(unit.startup_mw, unit.p_max_mw),
        stop_mw=min(stop_mw, unit.p_max_mw),
        reserve_mw=min(reserve, unit.p_max_mw - unit.p_min_mw) if wanted else 0.0,
    )


def _offered_mw(unit: Unit, periods: int) -> np.ndarray:
    """By period, the sum of the bids in force."""
    rows = [bid.period or 0 for bid in unit.bids]
    sums = np.bincount(rows, [bid.mw for bid in unit.bids], periods + 1)[: periods + 1]
    return np.where(np.isin(np.arange(1, periods + 1), rows), sums[1:], sums[0])
