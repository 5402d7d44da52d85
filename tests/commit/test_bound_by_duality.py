"""The bound by strong duality against enumeration."""

from contextlib import suppress
from dataclasses import replace
from itertools import count
from math import inf

import numpy as np
import pytest

from tests.commit.test_bound_by_hours import bounds_of, drawn
from tests.oracle import enumerate_optimum
from ucgna.bilevel.search.ledger import Ledger
from ucgna.commit.bound.by_hours import HourBounds
from ucgna.commit.bound.conditional import LEAST_MARGIN, Conditional
from ucgna.commit.bound.duality.box import Factors
from ucgna.commit.bound.duality.box_program import BoxProgram
from ucgna.commit.bound.duality.day_bound import DualityBound
from ucgna.commit.bound.duality.flows import Period, narrowed
from ucgna.commit.bound.duality.market import MOST_CONNECTIONS, market_of, obstacle
from ucgna.commit.bound.hours.ascent import Ascent
from ucgna.commit.bound.hours.split import Splitter
from ucgna.commit.bound.relaxation import relax
from ucgna.commit.follower.power_side import PowerSide
from ucgna.commit.follower.referee import Referee
from ucgna.model.day import Day
from ucgna.model.matrices import compile_day
from ucgna.solvers.clock import Clock, OutOfTime
from ucgna.solvers.program import Cones, Program, Rows


def relaxed(case):
    referee = Referee(PowerSide(compile_day(Day(case))), Ledger(Clock(), 0.0))
    found = relax(referee.side, referee.fleet, referee.ledger, Clock())
    return referee, found and found[0]


def ascended(case):
    referee, relaxation = relaxed(case)
    split = Splitter(referee.side, referee.fleet, relaxation).split(
        Conditional(referee).networks, True
    )
    ascent = Ascent(split, LEAST_MARGIN, Clock())
    ascent.search(Clock(), lambda bound: None)
    if ascent.bound < inf:
        ascent.move(Clock())
        ascent.search(Clock(), lambda bound: None)
    return referee.side.matrices, ascent


def bound_by_duality(case, clock=Clock, steps=12):
    matrices, ascent = ascended(case)
    assert obstacle(matrices.day, ascent.split) is None
    duality = DualityBound(matrices, ascent, Clock())
    for _ in range(steps):
        before = duality.bound
        with suppress(OutOfTime):
            duality.step(clock())
        assert duality.bound >= before
    return duality.bound * matrices.dollars


def assert_under_the_optimum(bound, case):
    optimum = enumerate_optimum(case).objective
    assert -inf < bound <= optimum + 1e-6 * abs(optimum)


@pytest.mark.parametrize(
    ("seed", "twist"),
    [(0, "none"), (1, "shed gas"), (6, "falling bearable prices"), (7, "binding ramps")],
)
def test_the_bound_never_passes_the_optimum(seed, twist):
    case = drawn(seed, twist)
    assert_under_the_optimum(bound_by_duality(case), case)


@pytest.mark.parametrize(("seed", "twist"), [(4, "none"), (9, "shed gas")])
def test_the_bound_rises_above_that_of_the_price_logic(seed, twist):
    case = drawn(seed, twist)
    bound, others = bound_by_duality(case), bounds_of(case)
    assert others.proved + 100 < bound <= others.optimum


def test_the_bound_holds_and_rises_when_every_step_is_cut_short():
    def short():
        looks = count()
        return Clock(until=lambda: next(looks) > 300)

    case = drawn(4)
    bound = bound_by_duality(case, short, steps=20)
    assert bound > bound_by_duality(case, steps=0) + 100
    assert_under_the_optimum(bound, case)


@pytest.mark.parametrize("seed", range(4))
def test_a_cleared_market_meets_every_row(seed):
    """At its own burns and prices, the program costs what the market does."""
    referee, relaxation = relaxed(drawn(seed, "shed gas" if seed % 2 else "none", features=[]))
    gas, day, draw = referee.side.gas, referee.side.matrices.day, np.random.default_rng(seed)
    splitter = Splitter(referee.side, referee.fleet, relaxation)
    market = market_of(day, 0, splitter.split(Conditional(referee).networks, True).hours[0])
    width, names = len(market.corners), [junction.name for junction in day.case.junctions]
    market = replace(market, corners=np.arange(width), bearable=np.full(width, 1e3))
    nothing = np.zeros(width)
    free = Program(nothing, nothing, nothing + 1, nothing > 0, Rows.none(width), Cones.none(width))
    period, factors, checked = Period(free, market, 1.0), Factors(market), 0
    program = BoxProgram(period, factors, narrowed(period, inf, Clock()))
    for _ in range(25):
        box = factors.widest()
        burn = draw.uniform(0.05, 1, len(factors.burn)) * market.most_burn(box.open)
        at_junctions = np.bincount(market.plant_junction, burn, len(names))
        state = gas.clear(0, at_junctions[[names.index(name) for name in day.plants]])
        prices = gas._junction_prices(0, state.plane.duals)
        zones = np.array([prices[basket].mean() for basket in market.baskets])
        if not state.deliverable or (zones > market.cap).any():
            continue
        box.low[factors.burn] = box.high[factors.burn] = burn
        own = prices[market.plant_junction]
        for places, values in ((factors.zone_price, zones), (factors.price, own)):
            box.low[places], box.high[places] = values * 0.999, values * 1.001
        value, _ = program.solve(box, None, Clock())
        assert 0.9 * state.cost < value <= state.cost * (1 + 1e-6)
        checked += 1
    assert checked


def test_it_feeds_the_proved_bound_and_comes_to_an_end():
    case = drawn(4)
    referee, relaxation = relaxed(case)
    proved = []
    bounds = HourBounds(referee, relaxation, Conditional(referee), proved.append)
    for _ in range(500):
        if bounds.can_rise:
            bounds.step(Clock())
    bound, others = max(proved) * referee.side.matrices.dollars, bounds_of(case)
    assert not bounds.can_rise
    assert others.proved + 100 < bound <= others.optimum


def with_a_way_back(case):
    pipe = next(c for c in case.connections if c.kind == "pipe")
    back = replace(
        pipe, name="back", from_junction=pipe.to_junction, to_junction=pipe.from_junction
    )
    return replace(case, connections=(*case.connections, back))


def with_many_pipes(case):
    more = (replace(case.connections[0], name=f"twin {k}") for k in range(MOST_CONNECTIONS))
    return replace(case, connections=(*case.connections, *more))


def with_free_gas(case):
    return replace(case, supplies=(replace(case.supplies[0], price=0.0), *case.supplies[1:]))


@pytest.mark.parametrize(
    ("case", "reason"),
    [
        (drawn(4, features=["gas storage"]), "gas storage"),
        (drawn(4, "gas at any price", features=[]), "gas that comes at any price"),
        (with_free_gas(drawn(4, features=[])), "a price out of range"),
        (with_a_way_back(drawn(4, features=[])), "a directed cycle"),
        (with_many_pipes(drawn(4, features=[])), "a large network"),
    ],
)
def test_it_declines_what_the_proof_does_not_cover(case, reason):
    referee, relaxation = relaxed(case)
    splitter = Splitter(referee.side, referee.fleet, relaxation)
    split = splitter.split(Conditional(referee).networks, True)
    assert obstacle(referee.side.matrices.day, split) == reason
