"""The leader's rules, read from each unit's history hour by hour."""

from itertools import accumulate, groupby
from math import inf

import networkx as nx


def spells(unit, on):
    """(state, hours) of each unbroken spell, counting the hours before the day."""
    hours = [(unit.initial_h > 0, abs(unit.initial_h)), *((bool(state), 1) for state in on)]
    return [(state, sum(h for _, h in run)) for state, run in groupby(hours, lambda hour: hour[0])]


def obeys_minimum_times(unit, on):
    ended = spells(unit, on)[:-1]
    return all(hours >= (unit.min_up_h if state else unit.min_down_h) for state, hours in ended)


def fixed_cost(unit, on):
    cost = unit.no_load_cost * int(sum(on))
    for state, hours in spells(unit, on)[:-1]:
        if not state and unit.startups:
            tiers = [tier for tier in unit.startups if tier.off_h <= hours] or unit.startups[:1]
            cost += max(tiers, key=lambda tier: tier.off_h).cost
    return cost


def bearable(unit, mw):
    prices = []
    for bid, top in zip(unit.bids, accumulate(bid.mw for bid in unit.bids), strict=True):
        if top - bid.mw - 0.01 <= mw <= top + 0.01:
            rate = 2 * unit.heat_quadratic * top + unit.heat_linear
            derived = unit.alpha * bid.price / rate if rate else inf
            prices.append(derived if bid.max_gas_price is None else bid.max_gas_price)
    return max(prices)


def baskets(case):
    """The junctions behind each price that counts, and the units judged on it."""
    firm = {j.name for j in case.junctions if j.demand_mmbtu_h > 0}
    zone_of = {j.name: j.zone for j in case.junctions}
    members = {}
    for j in case.junctions:
        if j.zone is not None and firm & {j.name, *nx.descendants(case.gas_graph, j.name)}:
            members[j.zone] = (*members.get(j.zone, ()), j.name)
    judged = {basket: [] for basket in members.values()}
    for i, unit in enumerate(case.units):
        if unit.junction is not None:
            judged.setdefault(members.get(zone_of[unit.junction], (unit.junction,)), []).append(i)
    return judged
