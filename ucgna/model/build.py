"""The whole model as a list of its pieces."""

from math import inf

from ucgna.model import (
    commitment,
    dispatch,
    flow_limits,
    fuel_limits,
    gas,
    grid,
    ramps,
    reserves,
    storage,
    transfers,
    validity,
)
from ucgna.model.algebra import Algebra
from ucgna.model.day import Day, Model

CHANGE_VARIABLES = ("start", "stop", "warm_start", "still_warm")  # `on` implies them
LEADER_VARIABLES = ("on", "on_gas", *CHANGE_VARIABLES, "reached")
_OUTPUT_VARIABLES = ("mw", "block_mw", "gas_mw", "oil_block_mw", "reserve_mw", "burn")
UNIT_VARIABLES = (*LEADER_VARIABLES, *_OUTPUT_VARIABLES)
PRICE_VARIABLES = {"power_price": "power_balance", "junction_price": "gas_balance"}

_PIECES = (
    commitment.commitment_variables,
    dispatch.dispatch_variables,
    reserves.reserve_variables,
    storage.storage_variables,
    fuel_limits.fuel_variables,
    transfers.transfer_variables,
    grid.grid_variables,
    flow_limits.overload_variables,
    gas.gas_variables,
    commitment.transition,
    commitment.min_up,
    commitment.min_down,
    commitment.fuel_choice,
    commitment.one_start_tier,
    commitment.start_tier_stop,
    commitment.start_tier_window,
    commitment.start_tier_wait,
    dispatch.output,
    dispatch.block_limit,
    dispatch.oil_output,
    dispatch.oil_block_limit,
    dispatch.least_output,
    ramps.ramp_up,
    ramps.ramp_down,
    ramps.headroom,
    reserves.reserve_balance,
    storage.energy_balance,
    storage.gas_level,
    storage.daily_quantity,
    fuel_limits.oil_balance,
    fuel_limits.hourly_contract,
    fuel_limits.daily_contract,
    grid.power_balance,
    flow_limits.line_limit,
    flow_limits.soft_line_limit,
    flow_limits.interface_limit,
    grid.tie_angle,
    grid.tie_loop,
    gas.heat_rate,
    gas.plant_total,
    gas.gas_balance,
    gas.least_supply,
    gas.entry_limit,
    gas.daily_entry,
    gas.weymouth,
    gas.least_ratio,
    gas.most_ratio,
    validity.price_variables,
)
_VALIDITY_PIECES = (
    validity.selection_variables,
    validity.block_order,
    validity.marginal_block_bottom,
    validity.marginal_block_top,
    validity.bid_validity,
    validity.price_cap,
)


def build_model(day: Day, bid_validity: bool = True) -> Model:
    m: Model = Algebra({})
    for piece in _PIECES + (_VALIDITY_PIECES if bid_validity else ()):
        piece(m, day)
    beta = day.case.beta
    power_cost = dispatch.bid_cost(m, day) + grid.lost_load_cost(m, day)
    power_cost += reserves.shortfall_cost(m, day) + storage.discharge_cost(m, day)
    power_cost += transfers.transfer_cost(m, day) + flow_limits.overload_cost(m, day)
    gas_cost = gas.gas_cost(m, day) + storage.stored_gas_cost(m, day)
    per_hour = beta * power_cost + (1 - beta) * gas_cost
    m.dispatch_cost = day.case.period_h * per_hour
    m.total_cost = beta * commitment.commitment_cost(m, day) + m.dispatch_cost
    return m


def price_per_dual(day: Day) -> dict[str, float]:
    """Infinite for a market that has no weight, and so no balances."""
    weights = {"power_price": day.case.beta, "junction_price": 1 - day.case.beta}
    return {
        name: 1 / (weight * day.case.period_h) if weight else inf
        for name, weight in weights.items()
    }
