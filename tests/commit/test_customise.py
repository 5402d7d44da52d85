"""A constraint that a user adds in Pyomo is honoured, or refused with the reason."""

import pyomo.core as pyo
import pytest
from pytest import approx

import ucgna
from tests.commit.builders import gas_case, gas_unit, unit

CASE = gas_case([gas_unit("gas", 50), unit("oil", 100, no_load_cost=1.0)], [40, 80])


def adding(block, rule):
    def customise(m):
        (m.component(block) if block else m).mine = pyo.Constraint(expr=rule(m))

    return customise


@pytest.mark.parametrize("options", [{}, {"heuristic": False, "extra_cuts": False}])
@pytest.mark.parametrize(
    ("block", "rule", "gas_mw"),
    [
        ("leader", lambda m: m.on["gas", 1] == 0, [0, 0]),
        (None, lambda m: m.on["gas", 1] + m.on["oil", 2] <= 1, [0, 0]),
        # The follower obeys a limit, which makes the unit valid in period 2...
        ("follower", lambda m: m.mw["gas", 2] <= 45, [40, 45]),
        ("follower", lambda m: m.mw["gas", 2] ** 2 <= 45**2, [40, 45]),
        ("follower", lambda m: m.mw["gas", 1] + m.mw["gas", 2] <= 30, None),
        ("follower", lambda m: m.gas_flow["field-town", 1] <= 500, None),
        # ...but the leader can only choose among dispatches that the follower would make.
        ("leader", lambda m: m.mw["gas", 1] <= 30, [0, 0]),
        ("leader", lambda m: m.power_price["a", 1] >= 90, [0, 0]),
    ],
)
def test_honoured(solved, block, rule, gas_mw, options):
    result = solved(CASE, customise=adding(block, rule), **options)
    made = result.mw.sel(unit="gas").values
    if gas_mw is None:
        assert made.sum() <= 30.001
    else:
        assert made == approx(gas_mw, abs=0.01)


def new_variable(m):
    m.extra = pyo.Var()


@pytest.mark.parametrize(
    ("customise", "reason"),
    [
        (adding(None, lambda m: m.mw["gas", 1] <= 30), "put it on model.follower"),
        (adding("follower", lambda m: m.mw["gas", 1] ** 2 >= 30), "not convex"),
        (adding("follower", lambda m: pyo.exp(m.mw["gas", 1]) <= 30), "neither linear nor"),
        (adding("follower", lambda m: m.gas_price["city", 1] <= 3), "its own duals"),
        (adding("leader", lambda m: m.gas_price["city", 1] <= m.mw["gas", 1]), "follower variab"),
        (adding("leader", lambda m: m.on["gas", 1] * m.on["oil", 1] <= 0), "must be linear"),
        (adding("follower", lambda m: m.gas_supply[0, 1] + m.gas_supply[0, 2] <= 9), "one period"),
        (new_variable, "only constraints"),
        (lambda m: m.on["gas", 1].fix(0), "add a constraint"),
        (lambda m: m.leader.min_up.deactivate(), "cannot be changed"),
    ],
)
def test_refused(customise, reason):
    with pytest.raises(ucgna.InputError, match=reason):
        ucgna.solve(CASE, customise=customise)


def test_a_constraint_that_cannot_hold_is_named():
    result = ucgna.solve(CASE, customise=adding("follower", lambda m: m.mw["gas", 1] >= 150))
    assert result.attrs["status"] == "infeasible"
    assert "mine" in result.attrs["reason"]
