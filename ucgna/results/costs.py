"""What an operation costs, by kind, period and element, in unweighted dollars."""

import numpy as np

from ucgna.case.bids import blocks
from ucgna.case.case import Case
from ucgna.case.elements import Unit
from ucgna.results.operation import Operation, Table
from ucgna.results.variables import ALL_GAS_COSTS, ALL_POWER_COSTS


def costs_by_kind(case: Case, operation: Operation) -> dict[str, Table]:
    """A kind that needs reserves or storage is there only if the case has them."""
    start_up, bids = np.zeros((2, case.periods, len(case.units)))
    for i, unit in enumerate(case.units):
        start_up[:, i] = _start_up_costs(unit, operation.on[:, i].tolist(), case.period_h)
        for bid, block in zip(unit.bids, blocks(unit), strict=True):
            price = np.full(case.periods, block.price, dtype=float)
            if unit.dual_fuel and operation.on_oil is not None:
                price[operation.on_oil[:, i] > 0] = bid.oil_price
            bids[:, i] += price * np.clip(operation.mw[:, i] - block.bottom_mw, 0, bid.mw)
    hourly = {
        "bid_cost": bids,
        "lost_load_cost": case.value_of_lost_load * (operation.shed_mw + operation.spill_mw),
    }
    for kind, amounts, prices in (
        ("no_load_cost", operation.on, [unit.no_load_cost for unit in case.units]),
        ("gas_supply_cost", operation.supply_mmbtu_h, [tier.price for tier in case.supplies]),
        ("gas_shed_cost", operation.gas_shed_mmbtu_h, [j.shed_cost for j in case.junctions]),
    ):
        hourly[kind] = amounts * np.array(prices, dtype=float)
    for kind, optional, prices in (
        (
            "reserve_shortfall_cost",
            operation.reserve_shortfall_mw,
            [reserve.shortfall_cost for reserve in case.reserves],
        ),
        ("storage_cost", operation.discharge_mw, [s.discharge_cost for s in case.storage]),
        ("gas_storage_cost", operation.withdrawal_mmbtu_h, [s.price for s in case.gas_storage]),
    ):
        if prices and optional is not None:
            hourly[kind] = optional * np.array(prices, dtype=float)
    return {"start_up_cost": start_up} | {k: cost * case.period_h for k, cost in hourly.items()}


def weighted_total(beta: float, costs: dict[str, Table]) -> float:
    power = sum(costs[kind].sum() for kind in ALL_POWER_COSTS if kind in costs)
    gas = sum(costs[kind].sum() for kind in ALL_GAS_COSTS if kind in costs)
    return float(beta * power + (1 - beta) * gas)


def _start_up_costs(unit: Unit, on: list[int], period_h: float) -> list[float]:
    costs = [0.0] * len(on)
    was_on, off_h = unit.initially_on, max(-unit.initial_h, 0.0)
    for period, is_on in enumerate(on):
        if is_on and not was_on and unit.startups:
            reached = [tier for tier in unit.startups if tier.off_h <= off_h + 1e-9]
            costs[period] = (reached[-1] if reached else unit.startups[0]).cost
        was_on, off_h = bool(is_on), 0.0 if is_on else off_h + period_h
    return costs
