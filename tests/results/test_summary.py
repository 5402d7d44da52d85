import json
from dataclasses import replace

import numpy as np
import pytest

from tests.oracle import clear
from tests.results.examples import gas_only, power_only, result_of, unit, with_element
from ucgna.results import describe, summary


def test_costs_match_a_calculation_by_hand(result):
    burn = 0.002 * 50**2 + 7 * 50 + 20
    costs = {
        "no_load": 4 * 50,
        "start_up": 2 * 300,
        "bid": 2 * (60 * 20 + 20 * 30) + 50 * 40 + 60 * 150 + 10 * 160,
        "lost_load": 0,
        "gas_supply": 3 * (1100 + burn) + 3 * 2100 + 12 * 500,
        "gas_shed": 0,
    }
    facts = summary(result)
    assert facts["costs"] == pytest.approx(costs, abs=0.01)
    assert facts["objective"] == pytest.approx(0.9 * 17000 + 0.1 * costs["gas_supply"])
    assert facts["gap"] == pytest.approx(0.0005, abs=1e-8)
    assert facts["gas_share"] == pytest.approx(50 / 280)
    assert facts["kept_off"] == {"gas": [2]}
    assert facts["bids_valid"] is True


def test_an_idle_dead_end_is_left_out_of_its_zone(result):
    assert result.gas_price.sel(zone="all").values == pytest.approx([3, 7.5], abs=1e-3)
    assert summary(result)["peak_gas_prices"]["all"]["period"] == 2


def test_every_variable_has_units(result):
    assert all(result[name].attrs["units"] for name in result.data_vars)


def test_the_bound_is_never_over_the_objective(case, optimum):
    facts = summary(result_of(case, optimum.operation, lower_bound=optimum.objective + 0.01))
    assert (facts["lower_bound"], facts["gap"]) == (facts["objective"], 0)


def test_invalid_bids_are_named(case, unaware):
    result = result_of(case, unaware.operation, bid_validity=False)
    assert summary(result)["bids_valid"] is False
    assert summary(result)["invalid_bids"] == {"gas": [2]}
    assert "NOT VALID" in describe(result)


def test_a_price_over_the_cap_is_not_valid(case, optimum):
    facts = summary(result_of(replace(case, gas_price_cap=7.0), optimum.operation))
    assert (facts["bids_valid"], facts["zones_over_cap"]) == (False, ["all"])


def test_no_schedule_gives_the_same_keys_with_nulls(case, result):
    empty = result_of(case, None, reason="unit gas must run", lower_bound=np.inf)
    facts = json.loads(json.dumps(summary(empty), allow_nan=False))
    assert facts.keys() == summary(result).keys()
    assert [facts[key] for key in ("objective", "lower_bound", "gap", "bids_valid")] == [None] * 4
    assert "unit gas must run" in describe(empty)


def test_a_status_must_match_the_operation(case):
    with pytest.raises(ValueError, match="optimal"):
        result_of(case, None, status="optimal")


def test_the_description_gives_what_validity_did(result, optimum, unaware):
    lines = [" ".join(line.split()) for line in describe(result).splitlines()]
    assert "Kept off gas period 2" in lines
    assert "Peak gas price all 7.50 $/MMBtu in period 2" in lines
    cost = f"Validity costs {optimum.objective - unaware.objective:,.0f} $"
    assert any(line.startswith(cost) for line in lines)


@pytest.mark.parametrize(("part", "absent"), [(power_only, "gas supply"), (gas_only, "no-load")])
def test_the_description_leaves_out_an_absent_network(case, part, absent):
    case = part(case)
    text = describe(result_of(case, clear(case, np.ones((2, len(case.units)))).operation))
    assert "Objective" in text
    assert absent not in text


def test_the_description_stays_short_with_many_units(case):
    many = tuple(unit(f"ct{i}", "east", 99, junction="town", heat_linear=9) for i in range(449))
    case = replace(case, units=many)
    on = np.zeros((2, 449))
    text = describe(result_of(case, clear(case, on).operation, on_without_validity=on + 1))
    assert "and 443 more" in text
    assert len(text.splitlines()) < 30


def test_names_cannot_drive_the_terminal(case, unaware):
    case = with_element(case, "units", 1, name="\x1b[2Jgas")
    text = describe(result_of(case, unaware.operation))
    assert "\\x1b[2Jgas" in text
    assert "\x1b" not in text
