"""For each feature, a whole schedule and its prices, worked out here."""

import csv
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import ucgna
from tests.commit.builders import gas_case, gas_unit
from tests.market import cases
from ucgna.case import GasStorage, Startup

# With beta at 0.9, each $/MMBtu adds this to the power price of a unit that burns 10 MMBtu/MWh.
FUEL = 10 * 0.1 / 0.9


def holds(result, objective, **tables):
    """Each table has a row for each element, and a column for each period."""
    assert result.attrs["objective"] == approx(objective, rel=1e-6)
    for name, rows in tables.items():
        assert result[name].T.values == approx(np.array(rows), abs=0.01), name


def written(result, folder, file, column):
    ucgna.write_result(result, folder)
    with (folder / file).open(encoding="utf-8") as stream:
        return [float(row[column]) for row in csv.DictReader(stream)]


def test_reserve_is_free_then_costs_a_redispatch_then_falls_short(solved, tmp_path):
    """In period 2 the dear unit holds its 10 MW, and the cheap one backs off to hold 20."""
    result = solved(cases.RESERVE, gap=0)
    holds(
        result,
        20 * 240 + 50 * 105 + 200 * 25 + 5,
        on=[[1, 1, 1], [0, 1, 1]],
        mw=[[60, 80, 100], [0, 10, 95]],
        reserve_shortfall_mw=[[0, 0, 25]],
        reserve_price=[[0, 50 - 20, 200]],
        power_price=[[20, 50, 50 + 200]],
    )
    assert result.reserve_mw.values[1:] == approx(np.array([[20, 10], [0, 5]]), abs=0.01)
    assert written(result, tmp_path, "reserve_prices.csv", "price") == approx(
        [0, 30, 200], abs=0.01
    )


def test_an_areas_reserve_comes_from_its_units_within_their_ramps(solved):
    """Each period on costs 301 $. The start leaves 15 MW, worth 420 $; the ramp 12, worth 336."""
    holds(
        solved(cases.AREA_RESERVE, gap=0),
        20 * 100 + 50 * 20 + 28 * 13 + 4,
        mw=[[50, 50], [10, 10]],
        reserve_shortfall_mw=[[5, 8]],
        reserve_price=[[28, 28]],
        power_price=[[20, 20], [20, 20]],
    )


def test_wind_is_curtailed_and_a_river_runs(solved, tmp_path):
    result = solved(cases.RENEWABLES, gap=0)
    holds(
        result,
        60 * 70 + 20 * 130 + 2,
        on=[[1, 1, 1], [1, 1, 1], [1, 0, 1]],
        mw=[[30, 60, 50], [20, 20, 30], [30, 0, 100]],
        curtailed_mw=[[0, 30, 0], [20, 20, 10], [0, 0, 0]],
        power_price=[[20, 0, 60]],
    )
    assert ucgna.summary(result)["curtailed_mwh"] == approx(80, abs=0.01)
    assert sum(written(result, tmp_path, "schedule.csv", "curtailed_mw")) == approx(80, abs=0.01)


def test_a_must_run_unit_is_off_only_for_an_outage_or_its_minimum_down_time(solved):
    holds(
        solved(cases.MUST_RUN, gap=0),
        20 * 260 + 50 * 40 + 7,
        on=[[1] * 5, [0, 1, 0, 0, 1]],
        mw=[[60, 40, 60, 60, 40], [0, 20, 0, 0, 20]],
        power_price=[[20] * 5],
    )


def test_an_outage_overrides_the_ramp_and_the_first_minimum_up_time(solved):
    holds(
        solved(cases.OUTAGES, gap=0),
        20 * 240 + 50 * 240 + 7,
        on=[[1, 1, 0, 1], [1] * 4],
        mw=[[100, 40, 0, 100], [20, 80, 120, 20]],
        power_price=[[50] * 4],
    )


def test_start_up_and_shut_down_limits(solved):
    """The last load is under the cheap unit's minimum, so it must come down to stop."""
    holds(
        solved(cases.SWITCHING, gap=0),
        20 * 245 + 50 * 240 + 9,
        on=[[1, 1, 1, 1, 0], [1] * 5],
        mw=[[30, 70, 100, 45, 0], [90, 50, 20, 75, 5]],
        power_price=[[50] * 5],
    )


def test_ramps_minimum_times_and_costs_are_by_the_hour(solved):
    result = solved(cases.QUARTER_HOURS, gap=0)
    holds(
        result,
        (20 * 180 + 50 * 130 + 90 * 10 + 10) / 4,
        on=[[1] * 4, [1] * 4, [1, 1, 0, 0]],
        mw=[[30, 40, 50, 60], [45, 35, 30, 20], [5, 5, 0, 0]],
        power_price=[[50] * 4],
    )
    assert ucgna.summary(result)["generation_mwh"] == approx(80)


@pytest.mark.parametrize("minutes", [60, 30, 15, 120])
def test_a_flat_day_costs_the_same_in_periods_of_any_length(solved, minutes):
    periods = 120 // minutes
    fleet = [gas_unit("gas", 90, startups=(Startup(off_h=1, cost=300),)), cases.plant("oil", 150)]
    holds(
        solved(gas_case(fleet, [70] * periods, period_minutes=minutes), gap=0),
        0.9 * (300 + 2 * (1 + 90 * 70)) + 0.1 * 2 * (3 * 1000 + 8 * 200),
        mw=[[70] * periods, [0] * periods],
        gas_price=[[8] * periods],
        power_price=[[90 + FUEL * 8] * periods],
    )


@pytest.mark.parametrize(
    ("day", "hours", "third"),
    [("2024-03-10", 23, "03:00:00-04:00"), ("2024-11-03", 25, "01:00:00-05:00")],
)
def test_the_days_on_which_the_clocks_change(solved, tmp_path, day, hours, third):
    """Stored gas saves 3 $/MMBtu. The day has 2,400 MMBtu of it, and the next hour takes 150."""
    lng = GasStorage(name="lng", junction="town", mmbtu_h=150, daily_mmbtu=2400, price=5)
    case = gas_case(
        [gas_unit("gas", 90)],
        [70] * (hours + 1),
        gas_storage=(lng,),
        start=day,
        timezone="America/New_York",
    )
    result = solved(case, gap=0)
    hourly = 0.9 * (1 + 90 * 70) + 0.1 * (3 * 1000 + 8 * 200)
    holds(result, (hours + 1) * hourly - 0.1 * 3 * (2400 + 150), gas_price=[[8] * (hours + 1)])
    withdrawn = result.withdrawal_mmbtu_h.values[:, 0]
    assert (withdrawn[:hours].sum(), withdrawn[hours]) == approx((2400, 150), abs=0.1)
    assert (np.diff(result.time.values) == np.timedelta64(1, "h")).all()
    ucgna.write_result(result, tmp_path)
    with (tmp_path / "schedule.csv").open() as file:
        times = [row["time"] for row in csv.DictReader(file)]
    assert (times[2], sum(time.startswith(day) for time in times)) == (f"{day}T{third}", hours)


def test_a_battery_carries_the_peak_price_back(solved):
    """The 10 MW to spare store 8 MWh, which give 6. So a MWh in period 1 is worth 0.6 x 48 $."""
    holds(
        solved(cases.BATTERY, gap=0),
        20 * 200 + 50 * 34 + 2 * 6 + 3,
        mw=[[100, 100], [0, 34]],
        charge_mw=[[10, 0]],
        discharge_mw=[[0, 6]],
        stored_mwh=[[13, 5]],
        power_price=[[0.6 * 48, 50]],
    )


def test_stored_gas_goes_to_the_dearest_period(solved):
    supply = 3 * 2700 + 6 * 500 + 8 * 40
    holds(
        solved(cases.LNG, gap=0),
        0.9 * (90 * 180 + 3) + 0.1 * (supply + 4 * 60),
        mw=[[20, 70, 90]],
        withdrawal_mmbtu_h=[[0, 0, 60]],
        gas_price=[[3, 6, 8]],
        power_price=[[90 + FUEL * price for price in (3, 6, 8)]],
    )


def test_stored_gas_keeps_a_bid_valid(solved):
    """The bid bears 5 $/MMBtu. With enough in store, no gas dearer than 4 is needed."""
    fleet = (gas_unit("gas", 50), cases.plant("oil", 150))
    store = replace(cases.LNG.gas_storage[0], daily_mmbtu=700)
    holds(
        solved(replace(cases.LNG, units=fleet, gas_storage=(store,)), gap=0),
        0.9 * (50 * 180 + 3) + 0.1 * (3 * 2700 + 4 * 600),
        mw=[[20, 70, 90], [0, 0, 0]],
        withdrawal_mmbtu_h=[[0, 200, 400]],
        gas_price=[[3, 4, 4]],
    )


def test_a_dual_fuel_unit_turns_to_oil_when_its_gas_bid_fails(solved, tmp_path):
    """At 80 MW gas would cost 8 $/MMBtu, and the bid bears 4."""
    result = solved(cases.DUAL_FUEL, gap=0)
    objective = 0.9 * (40 * 40 + 70 * 80 + 2) + 0.1 * 3 * (900 + 500)
    holds(
        result,
        objective,
        on=[[1, 1], [0, 0]],
        on_oil=[[0, 1], [0, 0]],
        mw=[[40, 80], [0, 0]],
        gas_mmbtu_h=[[400, 0], [0, 0]],
        gas_price=[[3, 3]],
        power_price=[[40 + FUEL * 3, 70]],
    )
    assert not solved(cases.DUAL_FUEL, gap=0, bid_validity=False).on_oil.any()
    ucgna.write_result(result, tmp_path)
    holds(
        ucgna.clear(cases.DUAL_FUEL, tmp_path / "schedule.csv"), objective, on_oil=[[0, 1], [0, 0]]
    )


def test_each_line_must_carry_the_transfer_alone(solved):
    """The north line's emergency limit is the tighter. The spur's loss would split the grid."""
    holds(
        solved(cases.N_MINUS_1, gap=0),
        20 * 120 + 50 * 30 + 3,
        mw=[[50, 70], [0, 30]],
        flow_mw=[[25, 35], [-25, -35], [10, 10]],
        power_price=[[20, 20], [20, 50], [20, 50]],
    )
