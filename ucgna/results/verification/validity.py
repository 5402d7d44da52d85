"""Zone prices are their junctions' means, and committed bids pay for their fuel."""

from collections.abc import Iterator
from math import inf, nan

import numpy as np

from ucgna.case.elements import Unit
from ucgna.results.operation import Table
from ucgna.results.verification.day import Day

_PRICE_TOLERANCE = 0.001  # $/MMBtu
_EDGE_TOLERANCE_MW = 0.01


def zone_prices(day: Day) -> Iterator[str]:
    yield from day.differs("gas_price", _zone_prices(day)[0], 1e-6)
    yield from day.differs("unit_gas_price", _unit_prices(day), 1e-6)


def _zone_prices(day: Day) -> tuple[Table, list[bool]]:
    """Each reported zone's price, and whether it counts. Others than the named are lone plants."""
    prices, counts = np.full(day["gas_price"].shape, nan), []
    for z, name in enumerate(day.result["zone"].values.tolist()):
        if name in day.zone_members:
            members, binding = day.zone_members[name]
        else:
            plant = np.flatnonzero(day.result["unit_zone"].values == name)[:1].tolist()
            members, binding = day.judged_on.get(plant[0], []) if plant else [], True
        if members:
            prices[:, z] = day["junction_price"][:, members].mean(axis=1)
        counts.append(binding)
    return prices, counts


def _unit_prices(day: Day) -> Table:
    prices = np.full(day.on.shape, nan)
    for i, members in day.judged_on.items():
        prices[:, i] = day["junction_price"][:, members].mean(axis=1)
    return prices


def _bearable(unit: Unit, mw: float) -> float:
    mw = min(max(mw, 0.0), sum(bid.mw for bid in unit.bids))
    best, top_mw = -inf, 0.0
    for bid in unit.bids:
        bottom_mw, top_mw = top_mw, top_mw + bid.mw
        if bottom_mw - _EDGE_TOLERANCE_MW <= mw <= top_mw + _EDGE_TOLERANCE_MW:
            heat_rate = 2 * unit.heat_quadratic * top_mw + unit.heat_linear
            derived = unit.alpha * bid.price / heat_rate if heat_rate > 0 else inf
            best = max(best, derived if bid.max_gas_price is None else bid.max_gas_price)
    return best


def bid_validity(day: Day) -> Iterator[str]:
    bearable = np.full(day.on.shape, nan)
    for i in day.judged_on:
        for t in np.flatnonzero(day.on_gas[:, i]):
            bearable[t, i] = _bearable(day.case.units[i], day["mw"][t, i])
    loss = _unit_prices(day) - bearable
    prices, counts = _zone_prices(day)
    over_cap = np.where(counts, prices - day.case.gas_price_cap, 0)
    breaches = [
        *day.over("unit", loss, _PRICE_TOLERANCE, "gas is dearer than its bid bears", "$/MMBtu"),
        *day.over("zone", over_cap, _PRICE_TOLERANCE, "gas is over the price cap", "$/MMBtu"),
    ]
    enforced = day.attrs["bid_validity"] and day.attrs["command"] == "solve"
    if day.attrs["bids_valid"] or enforced:
        yield from breaches
    elif breaches:
        day.notes.append(
            "The schedule is not bid-valid, as the result says; its run did not enforce validity."
            f" Of {len(breaches)} in all: {breaches[0]}."
        )
    if not breaches and not day.attrs["bids_valid"]:
        yield "bids_valid is false, but every bid is valid"
    yield from day.differs("bearable_gas_price", bearable, 1e-6)
    yield from day.differs("bid_valid", np.where(loss > _PRICE_TOLERANCE, 0.0, 1.0), 0)
