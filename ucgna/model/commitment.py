"""The leader's commitment: on, start and stop, minimum times, start-up costs and fuel."""

from bisect import bisect_right
from collections.abc import Iterator
from typing import Any

from ucgna.case import Unit
from ucgna.model.algebra import total
from ucgna.model.day import Day, Keyed, Model, family
from ucgna.model.rules import tiers_by_wait


def commitment_variables(m: Model, day: Day) -> None:
    units, rules = day.case.units, day.rules
    allowed = {
        (name, t): (int(rules[name].must_be_on[t - 1]), int(rules[name].may_be_on[t - 1]))
        for name, t in day.keys(units)
    }
    m.on = m.bounded(allowed, binary=True)
    m.on_gas = m.binary(day.keys(day.dual_fuel_units))
    m.start = m.binary(day.keys(units))
    m.stop = m.binary(day.keys(units))
    tiers = [(u.name, s, t) for u, t in day.each(units) for s in range(len(u.startups) - 1)]
    m.warm_start = m.bounded(dict.fromkeys(tiers, (0, 1)))
    m.still_warm = m.bounded(dict.fromkeys(tiers, (0, 1)))


@family("leader")
def transition(m: Model, day: Day) -> Keyed:
    for unit, t in day.each(day.case.units):
        key = unit.name, t
        was_on = m.on[unit.name, t - 1] if t > 1 else int(unit.initially_on)
        yield key, m.start[key] - m.stop[key] - m.on[key] + was_on == 0


@family("leader")
def min_up(m: Model, day: Day) -> Keyed:
    for name, t in day.keys(day.case.units):
        starts = total(m.start[name, k] for k in _last(day.rules[name].up_periods, t))
        yield (name, t), starts - m.on[name, t] <= 0


@family("leader")
def min_down(m: Model, day: Day) -> Keyed:
    for name, t in day.keys(day.case.units):
        stops = total(m.stop[name, k] for k in _last(day.rules[name].down_periods, t))
        yield (name, t), stops + m.on[name, t] <= 1


@family("leader")
def fuel_choice(m: Model, day: Day) -> Keyed:
    for key in m.on_gas:
        yield key, m.on_gas[key] - m.on[key] <= 0


@family("leader")
def one_start_tier(m: Model, day: Day) -> Keyed:
    for unit, t in day.each(u for u in day.case.units if len(u.startups) > 1):
        yield (unit.name, t), _tier_shares(m, unit, t)[-1] >= 0


@family("leader")
def start_tier_stop(m: Model, day: Day) -> Keyed:
    """Each warm start uses up a stop. Else a small share of one stop would warm many starts."""
    for name, s, down, after_stop, after_initial in _warm_tiers(day):
        for t in day.periods:
            unused = m.still_warm[name, s, t - 1] if t > 1 else int(after_initial[0] <= s)
            if t > down and after_stop[down] <= s:
                unused += m.stop[name, t - down]
            used = sum(m.warm_start[name, hotter, t] for hotter in range(s + 1))
            yield (name, s, t), m.still_warm[name, s, t] + used - unused <= 0


@family("leader")
def start_tier_window(m: Model, day: Day) -> Keyed:
    """A stop keeps a unit warm for only so long."""
    for name, s, down, after_stop, after_initial in _warm_tiers(day):
        warm_for = bisect_right(after_stop, s) - 1
        for t in day.periods:
            if after_initial[t] > s:
                stops = total(m.stop[name, k] for k in _last(warm_for, t) if k <= t - down)
                yield (name, s, t), m.still_warm[name, s, t] - stops <= 0


@family("leader")
def start_tier_wait(m: Model, day: Day) -> Keyed:
    """A tier that is cheaper than an earlier one also needs the unit off for that long."""
    for unit in day.case.units:
        tiers = unit.startups
        cheap = [s for s, tier in enumerate(tiers) if any(e.cost > tier.cost for e in tiers[:s])]
        after_stop, after_initial = tiers_by_wait(unit, day.case) if cheap else ([], [])
        for s, t in day.each(cheap):
            share = _tier_shares(m, unit, t)[s]
            if (after_stop[t - 1] if unit.initially_on else after_initial[t - 1]) < s:
                yield (unit.name, s, 0, t), share <= 0
            for k in range(1, t):
                if after_stop[t - k - 1] < s:
                    yield (unit.name, s, k, t), share + m.on[unit.name, k] <= 1


def commitment_cost(m: Model, day: Day) -> Any:
    """No-load, start-up and shut-down costs, in $."""
    terms = []
    for unit, t in day.standing("units"):
        terms.append(unit.no_load_cost * day.case.period_h * m.on[unit.name, t])
        if unit.shutdown_cost:
            terms.append(unit.shutdown_cost * m.stop[unit.name, t])
        if unit.startups:
            coldest = unit.startups[-1].cost
            terms.append(coldest * m.start[unit.name, t])
            for s, tier in enumerate(unit.startups[:-1]):
                terms.append((tier.cost - coldest) * m.warm_start[unit.name, s, t])
    return total(terms)


def _warm_tiers(day: Day) -> Iterator[tuple[str, int, int, list[int], list[int]]]:
    """Each tier but a unit's last, with the unit's periods down and its `tiers_by_wait`."""
    for unit in (u for u in day.case.units if len(u.startups) > 1):
        after_stop, after_initial = tiers_by_wait(unit, day.case)
        for s in range(len(unit.startups) - 1):
            yield unit.name, s, day.rules[unit.name].down_periods, after_stop, after_initial


def _tier_shares(m: Model, unit: Unit, t: int) -> list[Any]:
    warm = [m.warm_start[unit.name, s, t] for s in range(len(unit.startups) - 1)]
    return [*warm, m.start[unit.name, t] - sum(warm)]


def _last(count: int, t: int) -> range:
    return range(max(1, t + 1 - count), t + 1)
