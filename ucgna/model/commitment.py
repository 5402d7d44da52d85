"""The leader's commitment: on, start and stop, minimum times and start-up costs."""

from math import ceil, inf
from typing import Any

import pyomo.core as pyo

from ucgna.case import Unit
from ucgna.model.day import Day, Keyed, Model, bounded, family


def commitment_variables(m: Model, day: Day) -> None:
    units = day.case.units
    m.on = bounded({(u.name, t): on_bounds(u, t) for u, t in day.each(units)}, within=pyo.Binary)
    m.start = pyo.Var(day.keys(units), within=pyo.Binary)
    m.stop = pyo.Var(day.keys(units), within=pyo.Binary)
    m.warm_start = bounded(
        {(u.name, s, t): (0, 1) for u, t in day.each(units) for s in range(len(u.startups) - 1)}
    )


def on_bounds(unit: Unit, t: int) -> tuple[int, int]:
    """The state before the day holds until its minimum time is served."""
    minimum_h = unit.min_up_h if unit.initially_on else unit.min_down_h
    if abs(unit.initial_h) + t - 1 < minimum_h:
        return int(unit.initially_on), int(unit.initially_on)
    return 0, 1


def was_on(m: Model, unit: Unit, t: int) -> Any:
    return m.on[unit.name, t - 1] if t > 1 else int(unit.initially_on)


@family("leader")
def transition(m: Model, day: Day) -> Keyed:
    for unit, t in day.each(day.case.units):
        key = unit.name, t
        yield key, m.start[key] - m.stop[key] - m.on[key] + was_on(m, unit, t) == 0


@family("leader")
def min_up(m: Model, day: Day) -> Keyed:
    for unit, t in day.each(day.case.units):
        starts = sum(m.start[unit.name, k] for k in _last(unit.min_up_h, t))
        yield (unit.name, t), starts - m.on[unit.name, t] <= 0


@family("leader")
def min_down(m: Model, day: Day) -> Keyed:
    for unit, t in day.each(day.case.units):
        stops = sum(m.stop[unit.name, k] for k in _last(unit.min_down_h, t))
        yield (unit.name, t), stops + m.on[unit.name, t] <= 1


@family("leader")
def one_start_tier(m: Model, day: Day) -> Keyed:
    for unit, t in day.each(u for u in day.case.units if len(u.startups) > 1):
        yield (unit.name, t), _tier_shares(m, unit, t)[-1] >= 0


@family("leader")
def start_tier_window(m: Model, day: Day) -> Keyed:
    """A tier needs a stop that long ago (Morales-Espana et al. 2013)."""
    for unit, t in day.each(day.case.units):
        for s in range(len(unit.startups) - 1):
            least_h, most_h = unit.startups[s].off_h if s else -inf, unit.startups[s + 1].off_h
            if unit.initially_on or not least_h <= t - 1 - unit.initial_h < most_h:
                stops = [m.stop[unit.name, k] for k in range(1, t) if least_h <= t - k < most_h]
                yield (unit.name, s, t), m.warm_start[unit.name, s, t] - sum(stops) <= 0


@family("leader")
def start_tier_wait(m: Model, day: Day) -> Keyed:
    """A tier that is cheaper than an earlier one also needs the unit off for that long."""
    for unit, t in day.each(day.case.units):
        for s, tier in enumerate(unit.startups):
            if any(earlier.cost > tier.cost for earlier in unit.startups[:s]):
                share = _tier_shares(m, unit, t)[s]
                if t - 1 - min(unit.initial_h, 0) < tier.off_h:
                    yield (unit.name, s, 0, t), share <= 0
                for k in range(1, t):
                    if t - k - 1 < tier.off_h:
                        yield (unit.name, s, k, t), share + m.on[unit.name, k] <= 1


def commitment_cost(m: Model, day: Day) -> Any:
    """No-load and start-up costs, in $."""
    terms = []
    for unit, t in day.each(day.case.units):
        terms.append(unit.no_load_cost * m.on[unit.name, t])
        if unit.startups:
            coldest = unit.startups[-1].cost
            terms.append(coldest * m.start[unit.name, t])
            for s, tier in enumerate(unit.startups[:-1]):
                terms.append((tier.cost - coldest) * m.warm_start[unit.name, s, t])
    return pyo.quicksum(terms)


def _tier_shares(m: Model, unit: Unit, t: int) -> list[Any]:
    warm = [m.warm_start[unit.name, s, t] for s in range(len(unit.startups) - 1)]
    return [*warm, m.start[unit.name, t] - sum(warm)]


def _last(hours: float, t: int) -> range:
    """The periods up to `t` that lie within `hours` of its end; always `t` itself."""
    return range(max(1, t + 1 - max(1, ceil(min(hours, t)))), t + 1)
