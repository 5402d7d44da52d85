"""The follower's gas rules: burn, junctions, connections and supply."""

from collections.abc import Iterator

import numpy as np

from ucgna.results.operation import Table
from ucgna.results.verification.day import MMBTU_H_TOLERANCE, NOISE, Day, column

_PRESSURE_TOLERANCE = 2e-5  # of the pressure, or of its square in a row that holds squares


def _over(day: Day, dimension: str, excess: Table, size: Table, what: str) -> Iterator[str]:
    return day.over(dimension, excess, MMBTU_H_TOLERANCE + NOISE * abs(size), what, "MMBtu/h")


def burn(day: Day) -> Iterator[str]:
    gas, curve = day["gas_mmbtu_h"], day.least_burn_mmbtu_h
    no_junction = np.array([unit.junction is None for unit in day.case.units], dtype=bool)
    yield from _over(day, "unit", curve - gas, curve, "burn is under its heat curve")
    yield from _over(day, "unit", gas * no_junction, curve, "has no junction, yet burn is over 0")


def throughput(day: Day) -> tuple[Table, Table]:
    """At each junction: the net gas that arrives for firm demand, and the size of its terms."""
    case, flow = day.case, day["gas_flow_mmbtu_h"]
    withdrawn = day.optional("withdrawal_mmbtu_h", len(case.gas_storage))
    sources = np.hstack([day["supply_mmbtu_h"], -day["gas_mmbtu_h"], flow, -flow, withdrawn])
    at = [tier.junction for tier in case.supplies] + [unit.junction for unit in case.units]
    at += [c.to_junction for c in case.connections] + [c.from_junction for c in case.connections]
    at += [store.junction for store in case.gas_storage]
    size = day.gather(abs(sources), at, day.junction) + abs(day.gas_demand_mmbtu_h)
    return day.gather(sources, at, day.junction), size


def balance(day: Day) -> Iterator[str]:
    arriving, size = throughput(day)
    error = abs(arriving + day["gas_shed_mmbtu_h"] - day.gas_demand_mmbtu_h)
    yield from _over(day, "junction", error, size, "out of balance")


def flow_directions(day: Day) -> Iterator[str]:
    flow = day["gas_flow_mmbtu_h"]
    yield from _over(day, "connection", -flow, flow, "flow runs backwards")


def squared_ends(day: Day) -> tuple[Table, Table, Table]:
    """Each connection's inlet and outlet in bar^2, and the tolerance on them."""
    links, squared = day.case.connections, day["pressure_bar"] ** 2
    inlet = squared[:, [day.junction[link.from_junction] for link in links]]
    outlet = squared[:, [day.junction[link.to_junction] for link in links]]
    return inlet, outlet, 1e-3 + _PRESSURE_TOLERANCE * np.maximum(inlet, outlet)


def pipe_cones(day: Day) -> Iterator[str]:
    links = day.case.connections
    inlet, outlet, tolerance = squared_ends(day)
    short = column(links, "resistance") * day["gas_flow_mmbtu_h"] ** 2 - (inlet - outlet)
    short = np.where([link.kind == "pipe" for link in links], short, 0)
    yield from day.over("connection", short, tolerance, "pressure drop is too small", "bar^2")


def pressure_ratios(day: Day) -> Iterator[str]:
    links = day.case.connections
    inlet, outlet, tolerance = squared_ends(day)
    with np.errstate(invalid="ignore", over="ignore"):  # no limit times no pressure is no fault
        over = outlet - column(links, "ratio_max") ** 2 * inlet
    under = column(links, "ratio_min") ** 2 * inlet - outlet
    for excess, what in ((over, "outlet is over its ratio"), (under, "outlet is under its ratio")):
        excess = np.where([link.kind != "pipe" for link in links], excess, 0)
        yield from day.over("connection", excess, tolerance, what, "bar^2")


def pressures(day: Day) -> Iterator[str]:
    junctions, bar = day.case.junctions, day["pressure_bar"]
    tolerance = 1e-3 + _PRESSURE_TOLERANCE * abs(bar)
    over = bar - column(junctions, "pressure_max_bar")
    under = column(junctions, "pressure_min_bar") - bar
    yield from day.over("junction", over, tolerance, "pressure is over its limit", "bar")
    yield from day.over("junction", under, tolerance, "pressure is under its limit", "bar")


def supply(day: Day) -> Iterator[str]:
    tiers, taken = day.case.supplies, day["supply_mmbtu_h"]
    yield from _over(day, "supply", taken - column(tiers, "mmbtu_h"), taken, "over its size")
    yield from _over(day, "supply", -taken, taken, "negative")
    total = day.gather(taken, [tier.junction for tier in tiers], day.junction)
    short = column(day.case.junctions, "supply_min_mmbtu_h") - total
    yield from _over(day, "junction", short, total, "supply is under its least")


def shed(day: Day) -> Iterator[str]:
    cut, demand = day["gas_shed_mmbtu_h"], day.gas_demand_mmbtu_h.clip(0)
    yield from _over(day, "junction", cut - demand, demand, "shed passes the firm demand")
    yield from _over(day, "junction", -cut, demand, "shed is negative")
