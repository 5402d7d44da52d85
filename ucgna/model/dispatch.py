"""The follower's units: output by bid block, and ramps."""

from dataclasses import replace
from math import inf
from typing import Any

import pyomo.core as pyo

from ucgna.case import Unit
from ucgna.case.bids import Block, blocks
from ucgna.model.day import Day, Keyed, Model, bounded, family


def open_blocks(unit: Unit) -> list[Block]:
    """The parts of the bid blocks that lie between the unit's minimum and maximum."""
    clipped = (
        replace(b, bottom_mw=max(b.bottom_mw, unit.p_min_mw), top_mw=min(b.top_mw, unit.p_max_mw))
        for b in blocks(unit)
    )
    return [block for block in clipped if block.top_mw > block.bottom_mw]


def minimum_output_cost(unit: Unit) -> float:
    """What the bids ask for the unit's minimum, in $/h."""
    return sum(b.price * max(min(b.top_mw, unit.p_min_mw) - b.bottom_mw, 0) for b in blocks(unit))


def dispatch_variables(m: Model, day: Day) -> None:
    units = day.case.units
    m.mw = bounded({(u.name, t): (0, u.p_max_mw) for u, t in day.each(units)})
    m.block_mw = bounded(
        {
            (unit.name, b, t): (0, block.top_mw - block.bottom_mw)
            for unit in units
            for (b, block), t in day.each(enumerate(open_blocks(unit)))
        }
    )


@family("follower")
def output(m: Model, day: Day) -> Keyed:
    for unit in day.case.units:
        count = len(open_blocks(unit))
        for t in day.periods:
            key = unit.name, t
            above_minimum = sum(m.block_mw[unit.name, b, t] for b in range(count))
            yield key, m.mw[key] - unit.p_min_mw * m.on[key] - above_minimum == 0


@family("follower")
def block_limit(m: Model, day: Day) -> Keyed:
    """A block needs the unit on, and what a stop's ramp rules out is closed the hour before."""
    for unit in day.case.units:
        for (b, block), t in day.each(enumerate(open_blocks(unit))):
            size = block.top_mw - block.bottom_mw
            room = size * m.on[unit.name, t]
            too_high = min(size, block.top_mw - unit.p_min_mw - unit.ramp_down_mw)
            if too_high > 0 and t < day.case.periods:
                room -= too_high * m.stop[unit.name, t + 1]
            yield (unit.name, b, t), m.block_mw[unit.name, b, t] - room <= 0


@family("follower")
def ramp_up(m: Model, day: Day) -> Keyed:
    """After period 1, a tighter row that allows the same schedules as the paper's."""
    for unit, t in day.each(day.case.units):
        key, ramp = (unit.name, t), unit.ramp_up_mw
        if t == 1 and unit.initially_on and unit.initial_mw + ramp < unit.p_max_mw:
            yield key, m.mw[key] - (unit.initial_mw + ramp) * m.on[key] <= 0
        elif t > 1 and ramp < unit.p_max_mw - unit.p_min_mw:
            room = ramp * m.on[key] + (unit.p_max_mw - ramp) * m.start[key]
            room -= unit.p_min_mw * m.stop[key]
            yield key, m.mw[key] - m.mw[unit.name, t - 1] - room <= 0


@family("follower")
def ramp_down(m: Model, day: Day) -> Keyed:
    """After period 1, a tighter row that allows the same schedules as the paper's."""
    for unit, t in day.each(u for u in day.case.units if u.ramp_down_mw < inf):
        key, ramp = (unit.name, t), unit.ramp_down_mw
        if t == 1 and unit.initially_on and unit.initial_mw - ramp > unit.p_min_mw:
            yield key, m.mw[key] + unit.p_min_mw * m.stop[key] >= unit.initial_mw - ramp
        elif t > 1 and ramp < unit.p_max_mw - unit.p_min_mw:
            room = ramp * m.on[unit.name, t - 1] + unit.p_min_mw * (m.stop[key] - m.start[key])
            yield key, m.mw[unit.name, t - 1] - m.mw[key] - room <= 0


def bid_cost(m: Model, day: Day) -> Any:
    """In $."""
    terms = []
    for unit in day.case.units:
        minimum = minimum_output_cost(unit)
        terms += [minimum * m.on[unit.name, t] for t in day.periods]
        for (b, block), t in day.each(enumerate(open_blocks(unit))):
            terms.append(block.price * m.block_mw[unit.name, b, t])
    return pyo.quicksum(terms)
