"""What an operation costs, by kind, period and element, in unweighted dollars."""

import numpy as np

from ucgna.case.bids import blocks
from ucgna.case.case import Case
from ucgna.case.elements import Unit
from ucgna.results.operation import Operation, Table
from ucgna.results.variables import GAS_COSTS, POWER_COSTS


def costs_by_kind(case: Case, operation: Operation) -> dict[str, Table]:
    start_up, bids = np.zeros((2, case.periods, len(case.units)))
    for i, unit in enumerate(case.units):
        start_up[:, i] = _start_up_costs(unit, operation.on[:, i].tolist())
        for block in blocks(unit):
            size_mw = block.top_mw - block.bottom_mw
            bids[:, i] += block.price * np.clip(operation.mw[:, i] - block.bottom_mw, 0, size_mw)
    shed_cost = np.array([junction.shed_cost for junction in case.junctions])
    return {
        "no_load_cost": operation.on * np.array([u.no_load_cost for u in case.units], dtype=float),
        "start_up_cost": start_up,
        "bid_cost": bids,
        "lost_load_cost": case.value_of_lost_load * (operation.shed_mw + operation.spill_mw),
        "gas_supply_cost": operation.supply_mmbtu_h * np.array([s.price for s in case.supplies]),
        "gas_shed_cost": operation.gas_shed_mmbtu_h * shed_cost,
    }


def weighted_total(beta: float, costs: dict[str, Table]) -> float:
    power = sum(costs[kind].sum() for kind in POWER_COSTS)
    gas = sum(costs[kind].sum() for kind in GAS_COSTS)
    return float(beta * power + (1 - beta) * gas)


def _start_up_costs(unit: Unit, on: list[int]) -> list[float]:
    costs = [0.0] * len(on)
    was_on, off_h = unit.initially_on, max(-unit.initial_h, 0.0)
    for period, is_on in enumerate(on):
        if is_on and not was_on and unit.startups:
            reached = [tier for tier in unit.startups if tier.off_h <= off_h]
            costs[period] = (reached[-1] if reached else unit.startups[0]).cost
        was_on, off_h = bool(is_on), 0.0 if is_on else off_h + 1
    return costs
