"""Small inputs whose answers are worked out by hand."""

from dataclasses import replace
from math import degrees

import pytest
from pytest import approx

import ucgna
from tests.commit.builders import gas_case, gas_unit, junction, pipe, power_case, unit
from ucgna.case import Bid, Bus, Connection, Line, Startup, Supply


def states(result, name):
    return result.on.sel(unit=name).values.tolist()


def two_buses(*lines, units=None, far=None):
    buses = (Bus(name="a", load_mw=0.0), far or Bus(name="b", load_mw=100.0))
    return power_case(units or [unit("g", 10, 200)], [1], buses=buses, lines=lines)


def line(name, susceptance=1000.0, **changes):
    return Line(name=name, from_bus="a", to_bus="b", susceptance_mw_rad=susceptance, **changes)


@pytest.mark.parametrize(
    ("second", "flows"),
    [(line("two", shift_deg=3.0), [76.18, 23.82]), (line("two", 1000 / 0.9), [47.37, 52.63])],
)
def test_parallel_branches_share_the_flow(solved, second, flows):
    assert solved(two_buses(line("one"), second)).flow_mw[0].values == approx(flows, abs=0.005)


@pytest.mark.parametrize(
    ("limit", "far"),
    [
        ({"limit_mw": 60.0}, None),
        ({"max_angle_deg": degrees(0.06)}, None),
        ({}, Bus(name="b", load_mw=100.0, angle_min_deg=-degrees(0.06))),
    ],
)
def test_each_kind_of_limit_splits_the_prices(solved, limit, far):
    units = [unit("cheap", 10), unit("dear", 50, bus="b")]
    result = solved(two_buses(line("one", **limit), units=units, far=far))
    assert result.mw[0].values == approx([60, 40])
    assert result.power_price[0].values == approx([10, 50])


def test_two_islands_each_balance(solved):
    case = two_buses(units=[unit("idle", 10), unit("local", 50, bus="b")])
    assert solved(case).mw[0].values == approx([0, 100])


def test_a_dear_unit_serves_out_its_minimum_up_time(solved):
    dear = unit("dear", 500, p_min_mw=10, min_up_h=4, initial_h=1, initial_mw=10)
    assert states(solved(power_case([dear, unit("cheap", 10)], [50] * 4)), "dear") == [1, 1, 1, 0]


def test_a_cheap_unit_serves_out_its_minimum_down_time(solved):
    cheap = unit("cheap", 10, min_down_h=3, initial_h=-1)
    assert states(solved(power_case([cheap, unit("dear", 50)], [50] * 4)), "cheap") == [0, 0, 1, 1]


def test_a_minimum_up_time_past_the_horizon_keeps_the_unit_on(solved):
    peaker = unit("peaker", 50, p_min_mw=10, min_up_h=100)
    result = solved(power_case([unit("base", 10), peaker], [50, 150, 50, 50]))
    assert states(result, "peaker") == [0, 1, 1, 1]


@pytest.mark.parametrize(
    ("costs", "off_h", "paid"),
    [((100, 300), 10, 300), ((100, 300), 7, 100), ((300, 100), 7, 300), ((300, 100), 8, 100)],
)
def test_a_start_pays_the_tier_of_its_hours_off(solved, costs, off_h, paid):
    tiers = (Startup(off_h=1, cost=costs[0]), Startup(off_h=8, cost=costs[1]))
    result = solved(power_case([unit("g", 10, startups=tiers, initial_h=-off_h)], [50]))
    assert result.attrs["objective"] == approx(500 + paid)


def test_a_restart_cannot_claim_a_cheaper_cold_tier(solved):
    tiers = (Startup(off_h=1, cost=300), Startup(off_h=3, cost=100))
    result = solved(power_case([unit("g", 10, p_min_mw=40, startups=tiers)], [50, 0, 50]))
    assert result.attrs["objective"] == approx(1000 + 100 + 300)


def test_ramps_hold_from_the_initial_output_and_into_a_stop(solved):
    slow = unit("slow", 10, p_min_mw=20, ramp_up_mw=30, ramp_down_mw=30, initial_h=5, initial_mw=20)
    result = solved(power_case([slow, unit("fast", 50)], [100, 100, 100, 0]))
    assert result.mw.sel(unit="slow").values == approx([50, 80, 50, 0])


def test_lost_load_and_spill_cost_the_value_of_lost_load(solved):
    result = solved(power_case([unit("g", 10)], [130, -20]))
    assert result.attrs["objective"] == approx(1000 + 30_000 + 20_000)
    assert result.power_price.values.ravel() == approx([1000, -1000])


def test_validity_keeps_off_the_unit_that_would_raise_its_own_price(solved):
    """40 MW leave gas at 3, which a bid of 50 $/MWh bears; 80 MW push it to 8."""
    case = gas_case([gas_unit("gas", 50), unit("oil", 100)], [40, 80])
    result, blind = solved(case), solved(case, bid_validity=False)
    assert (states(result, "gas"), states(blind, "gas")) == ([1, 0], [1, 1])
    assert result.gas_price.values.ravel() == approx([3, 3])
    assert blind.gas_price.values.ravel() == approx([3, 8])
    assert result.attrs["objective"] == approx(0.9 * (2001 + 8000) + 0.1 * (2700 + 1500))


def test_on_a_step_of_the_supply_curve_the_lower_price_counts(solved):
    result = solved(gas_case([gas_unit("gas", 50, 50), unit("oil", 100)], [80]))
    assert result.mw[0].values == approx([50, 30], abs=1e-3)
    assert 3 - 1e-4 <= result.gas_price.item() <= 5.001


def test_of_tied_dispatches_the_leader_picks_the_valid_one(solved):
    """Only with `steps` in its second block, from 30 MW, do both units bear gas at 8."""
    bids = (Bid(mw=30, price=50, max_gas_price=4), Bid(mw=30, price=50, max_gas_price=9))
    flat = gas_unit("flat", 50, 60, bids=(Bid(mw=60, price=50, max_gas_price=9),))
    for units in (
        [flat, gas_unit("steps", 50, 60, bids=bids)],
        [gas_unit("steps", 50, 60, bids=bids), flat],
    ):
        result = solved(gas_case([*units, unit("oil", 500)], [70]))
        assert result.mw.sel(unit="oil").item() == approx(0, abs=1e-4)
        assert result.mw.sel(unit="steps").item() >= 29.99


def test_a_costless_unit_is_switched_off_where_that_makes_a_bid_valid(solved):
    """With hydro on, gas runs in its first block, which does not bear even the cheap tier."""
    bids = (Bid(mw=20, price=20), Bid(mw=20, price=40))
    units = [gas_unit("gas", 0, 40, bids=bids), unit("hydro", 5, 15), unit("oil", 500, p_min_mw=1)]
    result = solved(gas_case(units, [30]))
    assert result.mw[0].values == approx([30, 0, 0], abs=1e-4)


def test_an_idle_dead_end_does_not_pull_its_zone_down(solved):
    case = gas_case([gas_unit("gas", 50), unit("oil", 100)], [80])
    case = replace(
        case,
        junctions=(*case.junctions, junction("stub", zone="city")),
        connections=(*case.connections, pipe("town", "stub")),
    )
    result = solved(case)
    assert states(result, "gas") == [0]
    assert result.junction_price.sel(junction="stub").item() == approx(3)
    assert any("stub" in str(warning) for warning in ucgna.check(case).warnings)


def test_junctions_named_like_numbers_and_nothing_stay_apart(solved, tmp_path):
    names = ("007", "7", "None")
    case = gas_case(
        [gas_unit("gas", 50, junction="None")],
        [10],
        junctions=tuple(junction(name, 100.0) for name in names),
        connections=(),
        supplies=tuple(Supply(junction=n, mmbtu_h=900, price=k + 1) for k, n in enumerate(names)),
    )
    ucgna.write_case(case, tmp_path / "case")
    assert solved(tmp_path / "case").junction_price[0].values == approx([1, 2, 3])


def test_a_congested_pipe_sheds_at_its_far_end(solved):
    """(70^2 - 30^2) / 0.025 = 400^2: the pipe carries 400 of the 500 wanted."""
    case = gas_case([], [1], beta=0.0, buses=(), connections=(pipe("field", "town", 0.025),))
    result = solved(case)
    assert result.attrs["objective"] == approx(400 * 3 + 100 * 130)
    assert result.junction_price[0].values == approx([3, 130])


def test_a_least_supply_is_bought_before_cheaper_gas(solved):
    case = gas_case([unit("oil", 100)], [10])
    town = replace(case.junctions[1], supply_min_mmbtu_h=200.0)
    dear = Supply(junction="town", mmbtu_h=300.0, price=20.0)
    case = replace(case, junctions=(case.junctions[0], town), supplies=(*case.supplies, dear))
    assert solved(case).supply_mmbtu_h[0].values == approx([300, 0, 200], abs=1e-3)


def test_burn_is_held_to_what_the_pipe_carries(solved):
    """At 400 MMBtu/h the plant makes 40 MW, and gas there is worth the lost load that it saves."""
    case = gas_case(
        [gas_unit("gas", 50)],
        [80],
        junctions=(junction("field"), junction("town")),
        connections=(pipe("field", "town", 0.025),),
    )
    result = solved(case, bid_validity=False)
    assert result.mw.item() == approx(40, abs=1e-3)
    assert result.junction_price.sel(junction="town").item() == approx(855, rel=1e-4)
    assert states(solved(case), "gas") == [0]


@pytest.mark.parametrize("none", ["1e20", "9999999999", "inf"])
def test_a_huge_limit_is_no_limit(solved, tmp_path, none):
    ucgna.write_case(two_buses(line("one", limit_mw=12345.0)), tmp_path / "case")
    lines = tmp_path / "case" / "lines.csv"
    lines.write_text(lines.read_text().replace("12345.0", none).replace("12345", none))
    assert solved(tmp_path / "case").attrs["objective"] == approx(1000)


def infeasible(case, **options):
    result = ucgna.solve(case, time_limit=60, **options)
    assert result.attrs["status"] == "infeasible"
    return result.attrs["reason"]


def test_a_compressor_forced_over_the_pressure_limit_is_named():
    booster = Connection(
        name="booster", kind="compressor", from_junction="field", to_junction="town",
        ratio_min=2.5, ratio_max=3.0,
    )  # fmt: skip
    reason = infeasible(gas_case([unit("oil", 100)], [10], connections=(booster,)))
    assert "booster" in reason
    assert "70" in reason


PINNED = {"p_min_mw": 80, "min_up_h": 5, "initial_h": 1, "initial_mw": 80}


def test_a_pinned_unit_that_cannot_bear_its_price_is_named():
    reason = infeasible(gas_case([gas_unit("stuck", 50, **PINNED), unit("oil", 100)], [90]))
    assert "unit stuck must be on but bears only 5.00 $/MMBtu in period 1" in reason


@pytest.mark.parametrize("options", [{}, {"heuristic": False, "extra_cuts": False}])
def test_a_pinned_unit_that_cannot_get_gas_is_named(options):
    case = gas_case(
        [gas_unit("stuck", 50, **PINNED)], [90], connections=(pipe("field", "town", 0.025),)
    )
    reason = infeasible(case, **options)
    assert "stuck" in reason
    assert "town" in reason


def test_a_line_whose_shift_breaks_its_limits_is_named():
    assert "line bent" in infeasible(
        two_buses(line("bent", shift_deg=20, limit_mw=10, max_angle_deg=5))
    )
