"""Steps of the schedule search, each on a day that can be worked out by hand."""

from dataclasses import replace

import numpy as np
from pytest import approx

from tests.commit.builders import power_case, unit
from ucgna.bilevel.search.ledger import Ledger
from ucgna.case import as_case
from ucgna.commit.bound.relaxation import relax
from ucgna.commit.follower.power_side import PowerSide
from ucgna.commit.schedules.local_search.grafts import grafted, promising_runs
from ucgna.commit.schedules.local_search.moves import Moves
from ucgna.commit.schedules.local_search.offers import offers_by_period
from ucgna.commit.schedules.local_search.search import LocalSearch
from ucgna.commit.schedules.rounding import round_up
from ucgna.commit.schedules.windows import Windows
from ucgna.commit.schedules.workbench import Workbench
from ucgna.model.day import Day
from ucgna.model.matrices import compile_day
from ucgna.solvers.clock import Clock


def bench_for(periods):
    """50 MW in each hour, from a cheap unit at 501 $ or a dear one at 1,501 $."""
    units = [unit("cheap", 10, no_load_cost=1), unit("dear", 30, no_load_cost=1)]
    side = PowerSide(compile_day(Day(power_case(units, [50] * periods), 1.0, 1.0), True, None))
    bench = Workbench(side, Ledger(Clock(), 0.0))
    bench.take_up(relax(side, bench.fleet, bench.ledger, Clock())[0])
    return bench


def cheap_in(bench, hours):
    cheap = np.array([int(hour) for hour in hours], dtype=np.int8)
    return bench.attempt(np.column_stack([cheap, 1 - cheap]), Clock())


def test_a_graft_takes_the_hours_in_which_the_donor_is_cheaper():
    bench = bench_for(8)
    own, donor = cheap_in(bench, "01110001"), cheap_in(bench, "10001110")
    runs = list(promising_runs(bench, own, donor))
    assert runs == [slice(4, 7), slice(0, 1)]
    assert grafted(bench, own.on, donor, runs[0])[:, 0].tolist() == [0, 1, 1, 1, 1, 1, 1, 1]
    assert list(promising_runs(bench, own, own)) == []


def test_windows_reach_the_optimum_half_a_window_at_a_time():
    bench = bench_for(24)
    dear = cheap_in(bench, "0" * 24)
    bench.take_up(replace(bench.relaxation, point=dear.cleared.point))
    windows, costs = Windows(bench), []
    assert windows.improve(Clock()) is None  # no unit is in dispute
    for _ in range(3):
        assert windows.worth_trying
        costs.append(windows.improve(Clock()).cleared.cost * bench.side.matrices.dollars)
    assert costs == approx([24 * 501 + 1000 * dear_hours for dear_hours in (12, 6, 0)])


def test_the_units_on_which_the_relaxation_differs_are_searched_for_the_whole_day():
    bench = bench_for(24)
    cheap_in(bench, "0" * 24)
    assert Windows(bench).improve(Clock()).on.tolist() == [[1, 0]] * 24


def test_a_held_level_takes_the_units_that_do_not_bear_it_off_gas():
    side = PowerSide(compile_day(Day(as_case("tiny"))))
    bench, random = Workbench(side, Ledger(Clock(), 0.0)), np.random.default_rng(0)
    bench.take_up(relax(side, bench.fleet, bench.ledger, Clock())[0])
    start = bench.attempt(round_up(bench, bench.relaxation.point), Clock())
    bearable = bench.fleet.bearable_price(start.cleared.point)
    level = bearable[-1].min() + 0.01
    levels = np.full(start.cleared.zone_prices.shape, level)
    search = LocalSearch(bench, offers_by_period(bench), start, random)
    search._hold_levels(levels, Clock())
    after = bench.fleet.bearable_price(bench.attempt(search._on, Clock()).cleared.point)
    assert after[-1].min() > level
    search.settle(Clock())
    assert search.best.valid


def test_a_move_pays_for_its_stops():
    units = [unit("steady", 10, no_load_cost=1, shutdown_cost=70, initial_h=5, initial_mw=50)]
    side = PowerSide(compile_day(Day(power_case(units, [50] * 3))))
    bench = Workbench(side, Ledger(Clock(), 0.0))
    moves = Moves(bench, offers_by_period(bench)[0], np.array([0]), np.ones((3, 1), dtype=np.int8))
    off_in_the_last_hour = 0, 0, 2, 0
    assert moves.rule_change[off_in_the_last_hour] * side.matrices.dollars == approx(70)


def test_noise_below_zero_puts_no_unit_on_oil_that_has_none():
    case = power_case([unit("steady", 10, must_run=True)], [50.0])
    bench = Workbench(PowerSide(compile_day(Day(case))), Ledger(Clock(), 0.0))
    assert round_up(bench, np.full(bench.side.program.width, -1e-12)).tolist() == [[1]]
