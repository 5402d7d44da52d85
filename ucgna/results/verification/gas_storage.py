"""Stored gas: its rate, its daily quantity, and what that quantity is worth."""

from collections.abc import Iterator
from math import inf

import numpy as np

from ucgna.results.operation import Table
from ucgna.results.verification.day import MMBTU_H_TOLERANCE, NOISE, Day, column


def _days(day: Day) -> list[slice]:
    return [slice(periods.start - 1, periods.stop - 1) for periods in day.case.days]


def _tolerance(day: Day, size: Table) -> Table:
    return MMBTU_H_TOLERANCE * max(day.hours, 1) + NOISE * abs(size)


def rules(day: Day) -> Iterator[str]:
    stores, taken = day.case.gas_storage, day["withdrawal_mmbtu_h"]
    for excess, what in (
        (taken - column(stores, "mmbtu_h"), "withdrawal is over its rate"),
        (-taken, "withdrawal is negative"),
    ):
        yield from day.over("gas_storage", excess, _tolerance(day, taken), what, "MMBtu/h")
    total = np.zeros(taken.shape)
    for periods in _days(day):
        total[periods.stop - 1] = taken[periods].sum(axis=0) * day.hours
    excess, what = total - column(stores, "daily_mmbtu"), "the day ends over its quantity"
    yield from day.over("gas_storage", excess, _tolerance(day, total), what, "MMBtu")


def scarcity_rents(day: Day) -> Table:
    """The dual of each day's quantity, in $/MMBtu by period and store, as the prices imply it.

    It is 0 if some gas is left, and else the least margin on which gas was sold. If any rent makes
    every period's withdrawal optimal, this one does, so the periods can be checked one by one.
    """
    rents = np.zeros((day.case.periods, len(day.case.gas_storage)))
    for s, store in enumerate(day.case.gas_storage):
        for periods in _days(day):
            taken = day["withdrawal_mmbtu_h"][periods, s].clip(0)
            price = day["junction_price"][periods, day.junction[store.junction]]
            total = taken.sum() * day.hours
            if store.daily_mmbtu - total > _tolerance(day, total):
                continue
            margin = price - store.price
            sold = margin[taken > 2 * MMBTU_H_TOLERANCE]
            # A trace of gas sold on a poor margin is solver noise, and must not set the rent.
            allowance = 0.005 + NOISE * (abs(price) * taken).mean()
            fitting = [rent for rent in sold if (rent - margin).clip(0) @ taken <= allowance]
            rents[periods, s] = max([0.0, *fitting]) if len(sold) else inf
    return rents
