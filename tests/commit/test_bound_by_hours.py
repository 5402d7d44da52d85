"""The bounds by hours against enumeration, with no help from the rest of the solver."""

from dataclasses import replace
from itertools import pairwise
from math import inf
from random import Random
from typing import NamedTuple

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from tests.commit.builders import gas_case, gas_unit, junction, pipe, unit
from tests.oracle import FEATURES, enumerate_optimum, random_market
from ucgna.bilevel.search.ledger import Ledger
from ucgna.case import Connection, Supply
from ucgna.commit.bound.conditional import LEAST_MARGIN, Claim, Conditional
from ucgna.commit.bound.hours.ascent import Ascent
from ucgna.commit.bound.hours.congestion import limits_by_period
from ucgna.commit.bound.hours.network import networks
from ucgna.commit.bound.hours.split import Splitter
from ucgna.commit.bound.relaxation import relax
from ucgna.commit.follower.power_side import PowerSide
from ucgna.commit.follower.referee import Referee
from ucgna.commit.follower.verdict import judge
from ucgna.model.day import Day
from ucgna.model.matrices import compile_day
from ucgna.solvers.clock import Clock


def with_own_limits(case):
    """A compressor at the head of each pipe, and no valves."""
    junctions, links = [replace(j, pressure_max_bar=70.0) for j in case.junctions], []
    for c in case.connections:
        if c.kind == "pipe":
            junctions.append(junction(f"{c.name} head"))
            ends = {"from_junction": c.from_junction, "to_junction": f"{c.name} head"}
            links.append(replace(c, from_junction=f"{c.name} head"))
        else:
            ends = {"from_junction": c.from_junction, "to_junction": c.to_junction}
        links.append(
            Connection(
                name=f"{c.name} station", kind="compressor", ratio_min=1.0, ratio_max=3.0, **ends
            )
        )
    return replace(case, junctions=tuple(junctions), connections=tuple(links))


def shedding(case):
    """Firm gas is cheaper to shed than the dearest tiers."""
    return replace(
        case, junctions=tuple(replace(j, shed_cost=7.0 + k) for k, j in enumerate(case.junctions))
    )


def falling_bearables(case):
    def falling(unit):
        first, *others = unit.bids
        return replace(
            unit,
            bids=(
                replace(first, max_gas_price=11.0),
                *(replace(b, max_gas_price=5.5) for b in others),
            ),
        )

    return replace(case, units=tuple(falling(u) if u.gas_fired else u for u in case.units))


def slow_ramps(case):
    def slow(unit):
        return replace(unit, ramp_up_mw=0.15 * unit.p_max_mw, ramp_down_mw=0.15 * unit.p_max_mw)

    return replace(case, units=tuple(map(slow, case.units)))


def gas_at_any_price(case):
    """A least supply that can be more than is wanted, and a tier that pays its taker."""
    field, *others = case.junctions
    first, *rest = case.supplies
    forced = replace(field, supply_min_mmbtu_h=first.mmbtu_h)
    return replace(
        case,
        junctions=(forced, *others),
        supplies=(first, *rest, Supply(junction="shore", mmbtu_h=300.0, price=-1.0)),
    )


TWISTS = {
    "none": lambda case: case,
    "shed gas": shedding,
    "falling bearable prices": falling_bearables,
    "binding ramps": slow_ramps,
    "gas at any price": gas_at_any_price,
}


def drawn(seed, twist="none", own_limits=False, features=None):
    draw = Random(f"hours {seed}")
    if features is None:
        features = [name for name in FEATURES if draw.random() < 0.25]
    case = random_market(seed, features, meshed=draw.random() < 0.6, congested=draw.random() < 0.5)
    return (with_own_limits if own_limits else lambda case: case)(TWISTS[twist](case))


class Bounds(NamedTuple):
    without_validity: float
    proved: float
    conditional: float
    optimum: float
    drop: float  # at the optimum


def bounds_of(case):
    matrices, clock = compile_day(Day(case)), Clock()
    referee = Referee(PowerSide(matrices), Ledger(Clock(), 0.0))
    relaxation, _ = relax(referee.side, referee.fleet, referee.ledger, clock) or (None, None)
    if relaxation is None:
        return Bounds(inf, inf, inf, enumerate_optimum(case).objective, 0.0)
    conditional, splitter = Conditional(referee), Splitter(referee.side, referee.fleet, relaxation)

    def raised(network, margin):
        ascent, reported = Ascent(splitter.split(network, conditional.needed), margin, clock), []
        ascent.search(clock, reported.append)
        for _ in range(2 * (ascent.bound < inf)):
            ascent.move(clock)
            ascent.search(clock, reported.append)
        return max(reported) * matrices.dollars

    operation, optimum = enumerate_optimum(case)
    if optimum < inf:
        on = (operation.on + (0 if operation.on_oil is None else operation.on_oil)).astype(np.int8)
        verdict = judge(
            referee.side.grid, referee.fleet.leader_point(on, referee.side.program.width), clock
        )
        referee.accept(verdict.cost, verdict.valid)
    return Bounds(
        enumerate_optimum(case, bid_validity=False).objective,
        raised(networks(matrices.day, conditional.limits, with_rents=True), 0.0),
        raised(conditional.networks, LEAST_MARGIN),
        optimum,
        conditional.drop(referee.valid_prices[0]).amount if optimum < inf else inf,
    )


def assert_true(bounds):
    most = bounds.optimum + 1e-6 * abs(bounds.optimum)
    assert bounds.proved <= most
    assert bounds.conditional <= most or bounds.drop > LEAST_MARGIN


@pytest.mark.parametrize("own_limits", [False, True])
@pytest.mark.parametrize("twist", TWISTS)
@settings(max_examples=3)
@given(seed=st.integers(0, 10_000))
def test_no_bound_passes_the_optimum(seed, twist, own_limits):
    assert_true(bounds_of(drawn(seed, twist, own_limits)))


# For each, the first seed at which the proved bound passes the optimum without validity.
SEEDS = dict.fromkeys([*FEATURES, *TWISTS], 4) | {
    "renewables": 5, "reserves": 0, "gas storage": 6, "N-1": 0, "falling bearable prices": 0,
    "binding ramps": 0,
}  # fmt: skip


@pytest.mark.parametrize("name", [*FEATURES, *TWISTS])
def test_the_proved_bound_sees_validity_with_every_feature(name):
    twist, features = (name, []) if name in TWISTS else ("none", [name])
    bounds = bounds_of(drawn(SEEDS[name], twist, own_limits=True, features=features))
    assert_true(bounds)
    assert bounds.without_validity + 1 < bounds.proved <= bounds.optimum + 1 < inf


def test_the_proved_bound_can_rise_where_pipes_share_their_limits():
    bounds = bounds_of(drawn(5, features=[]))
    assert bounds.without_validity + 1 < bounds.proved <= bounds.optimum + 1 < inf


def test_the_conditional_bound_can_rise_above_the_proved_one():
    bounds = bounds_of(drawn(4, features=[]))
    assert bounds.proved + 1 < bounds.conditional <= bounds.optimum + 1 < inf


def pipe_limits(day):
    return limits_by_period(day)[0]


def chain(*between):
    """Each pipe carries 1,000 MMBtu/h from 70 to 30 bar. The town at the end wants more."""
    names = ["field", *between, "town"]
    return gas_case(
        [gas_unit("plant", 50)],
        [50.0],
        junctions=(*map(junction, names[:-1]), junction("town", 5000.0, zone="city")),
        connections=tuple(pipe(a, b, resistance=0.004) for a, b in pairwise(names)),
    )


def test_a_lone_pipe_has_a_limit_of_its_own():
    limit = pipe_limits(Day(chain()))["field-town", "field"]
    assert limit.own and (limit.full, limit.capacity) == approx((1000, 1000))


def test_pipes_in_a_row_share_their_limit():
    limits = pipe_limits(Day(chain("halfway")))
    assert len(limits) == 2 and not any(limit.own for limit in limits.values())
    assert all(limit.full <= 1000 / 2**0.5 < limit.capacity for limit in limits.values())


def test_a_pipe_that_no_demand_can_fill_has_no_limit():
    assert pipe_limits(Day(gas_case([gas_unit("plant", 50)], [50.0]))) == {}


@pytest.mark.parametrize(("demand", "cleared"), [(300.0, True), (600.0, False)])
def test_one_routing_can_show_that_no_pipe_is_ever_full(demand, cleared):
    """Each way carries 707 MMBtu/h, and the plant burns up to 1,000."""
    ways = [("field", "north"), ("north", "town"), ("field", "south"), ("south", "town")]
    case = replace(
        chain(),
        junctions=(
            *map(junction, ["field", "north", "south"]),
            junction("town", demand, zone="city"),
        ),
        connections=tuple(pipe(*ends, resistance=0.004) for ends in ways),
    )
    assert len(pipe_limits(Day(case))) == (0 if cleared else 4)


def congested_zone():
    """With no limit, the field's gas at 8 would set all prices. As it is, the hub's is 3."""
    return gas_case(
        [gas_unit("plant", 50, size=10.0, junction="hub"), unit("oil", 200)],
        [10.0],
        junctions=(
            junction("field"),
            junction("hub", 100.0, zone="inland"),
            junction("town", 3000.0),
        ),
        connections=(pipe("field", "hub", 0.004), pipe("hub", "town", 0.004)),
        supplies=(
            Supply(junction="field", mmbtu_h=1000.0, price=3.0),
            Supply(junction="field", mmbtu_h=5000.0, price=8.0),
            Supply(junction="town", mmbtu_h=5000.0, price=8.1),
        ),
    )


def test_a_conditional_bound_is_withdrawn_with_its_reason():
    matrices = compile_day(Day(congested_zone()))
    referee = Referee(PowerSide(matrices), Ledger(Clock(), 0.0))
    conditional = Conditional(referee)
    conditional.offer(Claim(LEAST_MARGIN, 1.0))
    assert conditional.bound == 1.0
    trial = referee.attempt(np.array([[0, 1]], dtype=np.int8), Clock())
    drop = 8 - trial.cleared.zone_prices[0, 0]
    assert trial.valid and drop > 1
    assert conditional.worst.amount == approx(drop) and conditional.margin >= drop
    assert conditional.bound == -inf
    assert f"lowered one by {drop:.2f} at most (inland, period 1)" in conditional.withdrawn(
        conditional.claim
    )
    conditional.offer(Claim(conditional.margin, 2 * trial.cleared.cost))
    assert conditional.bound == -inf
    assert "passed the cost of a valid schedule" in conditional.withdrawn(conditional.claim)
    assert referee.ledger.bound == -inf
