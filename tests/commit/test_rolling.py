"""Rolling days carry the state over, and verify as one case."""

from pytest import approx

import ucgna
from tests.commit.builders import gas_case, gas_unit, power_case, unit
from ucgna.case import Outage, Startup, Storage
from ucgna.studies.rolling import solve_rolling

SIX_HOURS = {"period_minutes": 360}


def rolled(case, **options):
    result = solve_rolling(case, **options)
    assert [str(fault) for fault in ucgna.verify(case, result).faults] == []
    return result


def test_minimum_times_and_start_tiers_hold_across_midnight():
    tiers = (Startup(off_h=1, cost=10), Startup(off_h=18, cost=70))
    peaker = unit("peaker", 50, p_min_mw=10, min_up_h=18, startups=tiers)
    load = [50, 50, 50, 150, 50, 50, 50, 50, 50, 150, 50, 50]
    result = rolled(power_case([unit("base", 10), peaker], load, **SIX_HOURS), overlap_h=0)
    on = result.on.sel(unit="peaker").values
    assert on.sum() == 6
    assert on[3] == on[9] == 1


def test_the_overlap_sees_a_ramp_coming():
    slow = unit("slow", 10, ramp_down_mw=5, initial_h=10, initial_mw=100, must_run=True)
    case = power_case([slow, unit("fast", 50)], [100] * 4 + [40] * 4, **SIX_HOURS)
    assert rolled(case).mw.sel(unit="slow").values == approx([100, 100, 100, 70, 40, 40, 40, 40])


def test_storage_outages_and_validity_over_three_days():
    battery = Storage(
        name="battery", bus="a", charge_mw=5, discharge_mw=5, energy_mwh=60, initial_mwh=30
    )
    gas = gas_unit("gas", 50, outages=(Outage(first_period=4, last_period=5),))
    case = gas_case([gas, unit("oil", 100)], [30, 40, 90, 30] * 3, storage=(battery,), **SIX_HOURS)
    result = rolled(case)
    assert result.on.sel(unit="gas").values.tolist() == [1, 1, 0, 0, 0, 1, 0, 1, 1, 1, 0, 1]
    assert result.attrs["lower_bound"] <= result.attrs["objective"]


def test_a_day_with_no_schedule_is_named():
    stuck = gas_unit("stuck", 50, p_min_mw=80, min_up_h=50, initial_h=1, initial_mw=80)
    result = solve_rolling(gas_case([stuck], [90] * 8, **SIX_HOURS))
    assert result.attrs["status"] == "no_solution"
    assert "on day 1" in result.attrs["reason"]
