"""The follower's gas network, and the burn that ties it to the units."""

from collections import defaultdict
from math import inf
from typing import Any

import pyomo.core as pyo

from ucgna.model.day import Day, Keyed, Model, bounded, family
from ucgna.model.dispatch import on_own_fuel, own_fuel_mw

# Without linepack these belong to one period each, and meet the units only in `plant_burn`.
NETWORK_VARIABLES = ("squared_pressure", "gas_flow", "gas_supply", "gas_shed")


def gas_variables(m: Model, day: Day) -> None:
    case = day.case
    demand = case.gas_demand_mmbtu_h(day.gas_stress).tolist()
    m.squared_pressure = bounded(
        {
            (j.name, t): (j.pressure_min_bar**2, j.pressure_max_bar**2)
            for j, t in day.each(case.junctions)
        }
    )
    m.gas_flow = bounded(dict.fromkeys(day.keys(case.connections), (0, inf)))
    m.gas_supply = bounded(
        {(s, t): (0, supply.mmbtu_h) for (s, supply), t in day.each(enumerate(case.supplies))}
    )
    m.gas_shed = bounded(
        {
            (junction.name, t): (0, max(demand[t - 1][j], 0))
            for (j, junction), t in day.each(enumerate(case.junctions))
            if junction.demand_mmbtu_h > 0
        }
    )
    m.burn = bounded(dict.fromkeys(day.keys(day.gas_units), (0, inf)))
    m.plant_burn = bounded(
        dict.fromkeys(day.each(day.plants), (-inf if case.gas_storage else 0, inf))
    )


@family("follower")
def heat_rate(m: Model, day: Day) -> Keyed:
    for unit, t in day.each(day.gas_units):
        key = unit.name, t
        mw = own_fuel_mw(m, unit, t)
        needed = unit.heat_linear * mw + unit.heat_no_load * on_own_fuel(m, unit, t)
        if unit.heat_quadratic:
            needed += unit.heat_quadratic * mw**2
        yield key, m.burn[key] - needed >= 0


@family("follower")
def plant_total(m: Model, day: Day) -> Keyed:
    """Net of stored gas, which also ties the periods together."""
    for junction, t in day.each(day.plants):
        burnt = sum(m.burn[unit.name, t] for unit in day.plants[junction])
        stores = (store for store in day.case.gas_storage if store.junction == junction)
        burnt -= sum(m.withdrawal[store.name, t] for store in stores)
        yield (junction, t), m.plant_burn[junction, t] - burnt == 0


@family("follower")
def gas_balance(m: Model, day: Day) -> Keyed:
    case = day.case
    demand = case.gas_demand_mmbtu_h(day.gas_stress).tolist()
    inflows: dict[str, list[tuple[Any, Any, int]]] = defaultdict(list)
    for connection in case.connections:
        inflows[connection.from_junction].append((m.gas_flow, connection.name, -1))
        inflows[connection.to_junction].append((m.gas_flow, connection.name, 1))
    for s, supply in enumerate(case.supplies):
        inflows[supply.junction].append((m.gas_supply, s, 1))
    for name in day.plants:
        inflows[name].append((m.plant_burn, name, -1))
    for junction in case.junctions:
        if junction.demand_mmbtu_h > 0:
            inflows[junction.name].append((m.gas_shed, junction.name, 1))
    for (j, junction), t in day.each(enumerate(case.junctions)):
        if terms := inflows[junction.name]:
            delivered = sum(sign * variable[name, t] for variable, name, sign in terms)
            yield (junction.name, t), delivered == demand[t - 1][j]


@family("follower")
def least_supply(m: Model, day: Day) -> Keyed:
    for junction in day.case.junctions:
        if junction.supply_min_mmbtu_h > 0:
            tiers = [
                s for s, tier in enumerate(day.case.supplies) if tier.junction == junction.name
            ]
            for t in day.periods:
                supplied = sum(m.gas_supply[s, t] for s in tiers)
                yield (junction.name, t), supplied >= junction.supply_min_mmbtu_h


@family("follower")
def weymouth(m: Model, day: Day) -> Keyed:
    """The cone relaxation of Borraz-Sanchez et al. (2016)."""
    pressure = m.squared_pressure
    for pipe, t in day.each(c for c in day.case.connections if c.kind == "pipe"):
        spare = pressure[pipe.from_junction, t] - pressure[pipe.to_junction, t]
        if pipe.resistance:
            spare -= pipe.resistance * m.gas_flow[pipe.name, t] ** 2
        yield (pipe.name, t), spare >= 0


@family("follower")
def least_ratio(m: Model, day: Day) -> Keyed:
    pressure = m.squared_pressure
    for c, t in day.each(c for c in day.case.connections if c.kind != "pipe" and c.ratio_min > 0):
        inlet, outlet = pressure[c.from_junction, t], pressure[c.to_junction, t]
        yield (c.name, t), outlet - c.ratio_min**2 * inlet >= 0


@family("follower")
def most_ratio(m: Model, day: Day) -> Keyed:
    pressure = m.squared_pressure
    for c, t in day.each(c for c in day.case.connections if c.kind != "pipe" and c.ratio_max < inf):
        inlet, outlet = pressure[c.from_junction, t], pressure[c.to_junction, t]
        yield (c.name, t), outlet - c.ratio_max**2 * inlet <= 0


def gas_cost(m: Model, day: Day) -> Any:
    """Supply and shed in $/h, summed over the periods."""
    case = day.case
    shed_cost = {junction.name: junction.shed_cost for junction in case.junctions}
    bought = pyo.quicksum(case.supplies[s].price * gas for (s, _), gas in m.gas_supply.items())
    return bought + pyo.quicksum(shed_cost[j] * gas for (j, _), gas in m.gas_shed.items())
