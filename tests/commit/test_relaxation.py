"""The relaxation's core, its cuts and its tree, against the whole model in a general solver."""

from dataclasses import replace
from itertools import product
from random import Random

import numpy as np
import pytest
from pytest import approx

import ucgna
from tests.commit.builders import power_case, unit
from tests.oracle.random_features import random_market
from tests.oracle.rules import allowed, fixed_cost
from ucgna.bilevel.search.ledger import Ledger
from ucgna.case import Bid, Bus, Line, Reserve, Startup
from ucgna.commit.bound.branching import Branching
from ucgna.commit.bound.cuts import Cuts
from ucgna.commit.bound.relaxation import relax
from ucgna.commit.follower import grid
from ucgna.commit.follower.power_side import PowerSide
from ucgna.commit.schedules.dive import dive
from ucgna.commit.schedules.rounding import round_up
from ucgna.commit.schedules.workbench import Workbench
from ucgna.model.day import Day
from ucgna.model.matrices import compile_day
from ucgna.solvers.clock import Clock
from ucgna.solvers.highs import LinearSolver, solve_mixed_integer


def relaxed(case):
    bench = Workbench(PowerSide(compile_day(Day(case), False)), Ledger(Clock(), 0.0))
    relaxation, core = relax(bench.side, bench.fleet, bench.ledger, Clock())
    bench.take_up(relaxation)
    return bench, core


def slow_fleet(seed):
    """Ramps and start-ups call for units that no period alone would use."""
    draw = Random(seed)

    def drawn(k):
        size, price, on = draw.uniform(60, 140), draw.uniform(10, 40), draw.random() < 0.5
        least = draw.uniform(0.2, 0.4) * size
        return unit(
            f"u{k}", price, size, p_min_mw=least, no_load_cost=draw.uniform(50, 400),
            bids=(Bid(mw=size / 2, price=price), Bid(mw=size / 2, price=1.2 * price)),
            ramp_up_mw=draw.uniform(0.15, 0.5) * size, ramp_down_mw=draw.uniform(0.15, 0.5) * size,
            startup_mw=1.1 * least, shutdown_mw=draw.choice([None, 1.2 * least]),
            min_up_h=draw.randint(1, 5), min_down_h=draw.randint(1, 3),
            initial_h=draw.randint(1, 6) * (1 if on else -1), initial_mw=1.1 * least * on,
            startups=(Startup(off_h=1, cost=300), Startup(off_h=4, cost=draw.uniform(400, 2000))),
        )  # fmt: skip

    reserves = (Reserve(name="spin", mw=30.0, shortfall_cost=200.0),) * (seed % 2)
    load = [draw.uniform(150, 380) for _ in range(8)]
    return power_case([drawn(k) for k in range(9)], load, reserves=reserves)


@pytest.mark.parametrize("seed", range(6))
def test_the_core_gives_the_whole_relaxation_its_value_and_duals(seed):
    root = relaxed(slow_fleet(seed))[0].relaxation
    whole, rows = LinearSolver(root.plain).solve(Clock()), root.plain.rows
    assert whole.objective * (1 - 2e-4) <= root.objective <= whole.objective * (1 + 1e-9)
    reduced = root.plain.cost - root.duals @ rows.matrix
    duals = replace(whole.duals, rows=root.duals, columns=reduced * (abs(reduced) > 1e-7))
    assert duals.value(root.plain) + root.plain.constant == approx(root.objective, rel=1e-6)


def test_the_core_leaves_out_a_unit_that_no_price_calls_for():
    case = slow_fleet(0)
    idle = unit("idle", 5000, no_load_cost=1)
    _, core = relaxed(replace(case, units=(*case.units, idle)))
    assert core.held[-1]


@pytest.mark.parametrize("seed", [0, 1, 4, 5])
def test_the_tree_ends_at_the_optimum_and_the_dive_near_it(seed):
    bench, core = relaxed(slow_fleet(seed))
    optimum = solve_mixed_integer(bench.side.program, Clock(), gap=0).objective
    assert optimum * (1 - 1e-7) <= dive(bench, core, Clock()).cleared.cost <= 1.1 * optimum
    tree = Branching(core, bench.relaxation, Ledger(Clock(), 0.0), lambda point: None)
    tree.run(Clock(), to_the_end=True)
    assert optimum * (1 - 1e-4) <= tree.bound <= optimum * (1 + 1e-7)


@pytest.mark.parametrize(
    "features",
    [
        ["switching limits", "reserves", "soft limits"],
        ["outages", "switching limits", "N-1"],
        ["dual fuel", "renewables", "storage", "bid rows"],
    ],
)
def test_no_cut_removes_the_dispatch_of_a_whole_commitment(features, monkeypatch):
    monkeypatch.setattr(grid, "LEAST_BUSES_WITHOUT_ANGLES", 1)
    random, counts = np.random.default_rng(0), {"cover": 0, "trajectory": 0}
    for seed in range(4):
        case = random_market(seed, features, congested=True, units=4, periods=7)
        slow = tuple(
            replace(u, min_up_h=2 + k, ramp_up_mw=u.p_max_mw / 5, ramp_down_mw=u.p_max_mw / 5)
            for k, u in enumerate(case.units[:4])
        )
        bench, _ = relaxed(replace(case, units=slow + case.units[4:]))
        side, matrices = bench.side, bench.side.matrices
        cuts, made = Cuts(side, bench.fleet, ledger := Ledger(Clock(), 0.0)), []
        points = random.random((12, side.program.width)) * side.program.upper.clip(0, 10)
        for point in points:
            point[side.slacks] = 0.0
            point[matrices.mw] = point[matrices.on] * side.program.upper[matrices.mw]
            cuts.on_flows(point)
            made.append(cuts.on_whole_units(point))
        counts = {kind: count + ledger.cuts[kind] for kind, count in counts.items()}
        trials = [bench.attempt(round_up(bench, point, 0.75), Clock()) for point in points]
        assert any(trials)
        for trial, rows in product(filter(None, trials), made):
            assert rows.violation(trial.cleared.point).max(initial=0) < 1e-7
    assert min(counts.values()) > 20


def test_a_unit_behind_a_short_line_pays_all_its_fixed_cost(monkeypatch):
    monkeypatch.setattr(grid, "LEAST_BUSES_WITHOUT_ANGLES", 1)
    remote = unit("remote", 10, bus="b", no_load_cost=1000)
    case = power_case([remote, unit("near", 50)], [100])
    line = Line(name="l", from_bus="b", to_bus="a", susceptance_mw_rad=1e3, limit_mw=80)
    bench, _ = relaxed(replace(case, buses=(*case.buses, Bus(name="b", load_mw=0)), lines=(line,)))
    assert bench.relaxation.objective * bench.side.matrices.dollars == approx(1000 + 800 + 20 * 50)


def test_a_share_of_one_stop_warms_no_more_than_that_share_of_starts():
    tiers = Startup(off_h=1, cost=100), Startup(off_h=6, cost=1000)
    bench, _ = relaxed(power_case([unit("u", 10, startups=tiers, no_load_cost=1)], [0] * 5))
    program, on = bench.side.program, bench.side.matrices.on[:, 0]
    lower, upper = program.lower.copy(), program.upper.copy()
    lower[on] = upper[on] = [0.25, 0, 0.25, 0.5, 0.75]
    cost = LinearSolver(replace(program, lower=lower, upper=upper)).solve(Clock()).objective
    assert cost * bench.side.matrices.dollars == approx(0.75 * 1000 + 0.25 * 100 + 1.75)


@pytest.mark.parametrize("initial_h", [-6, -2, -1, 3])
@pytest.mark.parametrize("costs", [(100, 200, 400), (300, 100, 200)])
def test_every_commitment_pays_the_tiers_of_its_own_waits(initial_h, costs):
    tiers = tuple(Startup(off_h=h, cost=cost) for h, cost in zip((1, 3, 4), costs, strict=True))
    own = unit("u", 10, startups=tiers, min_down_h=2, initial_h=initial_h)
    case = power_case([own], [0] * 7)
    bench, _ = relaxed(case)
    side, columns = bench.side, bench.side.matrices.on[:, 0]
    lp = LinearSolver(side.program)
    for on in filter(lambda on: allowed(case, own, on), product((0, 1), repeat=7)):
        states = np.array(on, dtype=np.int8)[:, None]
        lp.set_column_bounds(columns, states[:, 0] * 1.0, states[:, 0] * 1.0)
        costs = lp.solve(Clock()).objective, bench.attempt(states, Clock()).cleared.cost
        assert np.array(costs) * side.matrices.dollars == approx(fixed_cost(case, own, on))


@pytest.mark.filterwarnings("ignore:.*can never choose to stop")
def test_a_unit_that_cannot_stop_is_rounded_to_run_on():
    stuck = unit("stuck", 10, p_min_mw=40, shutdown_mw=30, no_load_cost=1)
    case = power_case([stuck, unit("dear", 50)], [0, 60, 60, 45])
    bench, _ = relaxed(case)
    point = np.zeros(bench.side.program.width)
    point[bench.side.matrices.on[1, 0]] = 1.0
    assert round_up(bench, point)[:, 0].tolist() == [0, 1, 1, 1]
    assert ucgna.solve(case).attrs["objective"] == approx(3 + 165 * 10)
