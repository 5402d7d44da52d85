"""The units' rules and bids as arrays, to move between a commitment and the matrices."""

from collections.abc import Callable
from functools import cached_property
from itertools import product

import numpy as np
from numpy.typing import NDArray

from ucgna.case import Unit
from ucgna.case.derived.bids import Block
from ucgna.model.matrices import Matrices
from ucgna.model.rules import Rules, tiers_by_wait
from ucgna.model.validity import EDGE_ALLOWANCE_MW, marginal_blocks
from ucgna.solvers.program import Index, Mask, Vector

Commitment = NDArray[np.int8]  # by period and unit: 0 off, 1 on, or ON_OIL
ON_OIL = 2


class Fleet:
    def __init__(self, matrices: Matrices) -> None:
        self._matrices, case = matrices, matrices.case
        self.units = case.units
        names = [unit.name for unit in case.units]
        self.rules = [matrices.day.rules[name] for name in names]
        self.initially_on = np.array([unit.initially_on for unit in self.units], dtype=bool)
        self.may_be_on = matrices.problem.high_point.upper[matrices.on] > 0
        self.start, self.stop = matrices.columns("start", names), matrices.columns("stop", names)
        self.gas_fired = np.flatnonzero([unit.gas_fired for unit in case.units])
        groups = matrices.day.price_groups
        zone_of = {name: z for z, group in enumerate(groups) for name in group.units}
        self.zone = np.array([zone_of[names[u]] for u in self.gas_fired], dtype=np.intp)

        # By period, gas-fired unit and marginal block. A missing block is never reached.
        fields = "bottom_mw", "top_mw", "bearable_gas_price"
        self.bottom_mw, self.top_mw, bearable = self.by_block(marginal_blocks, *fields)
        self.bearable = np.where(
            self.top_mw < np.inf, bearable.clip(max=case.gas_price_cap), -np.inf
        )
        keys = [(names[u], b) for u in self.gas_fired for b in range(bearable.shape[2])]
        self._reached = matrices.columns("reached", keys).reshape(bearable.shape)
        tiers = max((len(unit.startups) for unit in case.units), default=0)
        keys = [(name, s) for name in names for s in range(tiers)]
        self._warm, self._still_warm = (
            matrices.columns(family, keys).reshape(case.periods, len(names), tiers)
            for family in ("warm_start", "still_warm")
        )

    def by_block(self, blocks_of: Callable[[Unit], list[Block]], *fields: str) -> Vector:
        """By field, period, gas-fired unit and block; infinite where there is no block."""
        day = self._matrices.day
        found = [
            (g, np.array(periods) - 1, blocks_of(unit))
            for g, u in enumerate(self.gas_fired)
            for unit, periods in day.versions([self.units[u]])
        ]
        most = max((len(blocks) for *_, blocks in found), default=1)
        tables = np.full((len(fields), day.case.periods, len(self.gas_fired), most), np.inf)
        for (g, periods, blocks), (k, field) in product(found, enumerate(fields)):
            tables[k, periods, g, : len(blocks)] = [getattr(block, field) for block in blocks]
        return tables

    def commitment(self, point: Vector) -> Commitment:
        on, on_gas = point[self._matrices.on] > 0.5, point[self._matrices.on_gas] > 0.5
        return np.where(on & ~on_gas, ON_OIL, on).astype(np.int8)

    def leader_point(self, on: Commitment, width: int) -> Vector:
        """The columns that a commitment implies: on, its fuel, start, stop and the start's tier."""
        point, running = np.zeros(width), (on > 0).astype(np.int8)
        change = np.diff(running, axis=0, prepend=self.initially_on[None].astype(np.int8))
        point[self._matrices.on_gas], point[self._matrices.on] = on == 1, running
        point[self.start], point[self.stop] = change > 0, change < 0
        t = np.arange(len(on))[:, None]
        last_on = np.maximum.accumulate(np.where(running, t, -1))
        was_on = (last_on >= 0) | self.initially_on
        waited = t - last_on  # by the next period
        after_stop, after_initial = self.tier_by_wait
        tier = np.where(was_on, np.take_along_axis(after_stop, waited, axis=0), after_initial[1:])
        rested = ~was_on | (waited > [rules.down_periods for rules in self.rules])
        tiers = np.arange(self._warm.shape[2])
        still_warm = rested[..., None] & (tier[..., None] <= tiers)
        before = np.vstack([np.where(self.initially_on, 0, after_initial[0]), tier[:-1]])
        warm = (change > 0)[..., None] & (before[..., None] == tiers)
        exists = self._warm >= 0
        point[self._warm[warm & exists]] = point[self._still_warm[still_warm & exists]] = 1.0
        return point

    @cached_property
    def tier_by_wait(self) -> Index:
        """After a stop and after a day begun off, by periods waited and unit."""
        tiers = [tiers_by_wait(unit, self._matrices.case) for unit in self.units]
        shape = len(self.units), 2, self._matrices.case.periods + 1
        return np.array(tiers, dtype=np.intp).reshape(shape).transpose(1, 2, 0)

    def bearable_price(self, point: Vector) -> Vector:
        """By period and gas-fired unit, at the point's output; infinite where it burns no gas."""
        on, by_block = self._on_gas_and_bearable(point)
        return np.where(on, by_block.max(axis=2), np.inf)

    def select_blocks(self, point: Vector) -> None:
        """Set the bid selection to the best marginal block at the point's output."""
        on, by_block = self._on_gas_and_bearable(point)
        reached = on[..., None] & (
            np.arange(by_block.shape[2]) <= by_block.argmax(axis=2)[..., None]
        )
        point[self._reached[self._reached >= 0]] = reached[self._reached >= 0]

    def bearable_by_block(self, mw: Vector, t: int | slice = slice(None)) -> Vector:
        """What each block bears, where it is marginal at the gas-fired units' output."""
        low, high = self.bottom_mw[t] - EDGE_ALLOWANCE_MW, self.top_mw[t] + EDGE_ALLOWANCE_MW
        return np.where((low <= mw[..., None]) & (mw[..., None] <= high), self.bearable[t], -np.inf)

    @cached_property
    def unconstrained(self) -> Mask:
        """Units that can do all that they can while off, and more, while on."""
        pairs = zip(self.units, self.rules, strict=True)
        return np.array([_unconstrained(unit, rules) for unit, rules in pairs], dtype=bool)

    @cached_property
    def costless(self) -> Mask:
        """Units that lose nothing by staying on: without validity, they need no decision."""
        versions = self._matrices.day.versions
        free = [all(_free(own) for own, _ in versions([unit])) for unit in self.units]
        return self.unconstrained & np.array(free, dtype=bool)

    @cached_property
    def held_on(self) -> Mask:
        """Where a unit must be on: by its rules, or to ramp down from its initial output."""
        held = self._matrices.problem.high_point.lower[self._matrices.on] > 0
        for u in np.flatnonzero(self.initially_on):
            rules = self.rules[u]
            before = self.units[u].initial_mw - rules.ramp_down_mw * np.arange(len(held))
            before[1:] = before[1:].clip(min=self.units[u].p_min_mw * (before[0] > rules.stop_mw))
            held[:, u] |= (before > rules.stop_mw) & ~np.logical_or.accumulate(rules.tripped)
        return np.asarray(held)

    def _on_gas_and_bearable(self, point: Vector) -> tuple[Mask, Vector]:
        matrices = self._matrices
        mw = matrices.values(point, matrices.gas_mw[:, self.gas_fired])
        return point[matrices.on_gas[:, self.gas_fired]] > 0.5, self.bearable_by_block(mw)


def _unconstrained(unit: Unit, rules: Rules) -> bool:
    return (
        unit.p_min_mw == unit.heat_no_load == 0
        and min(rules.ramp_up_mw, rules.start_mw) >= unit.p_max_mw
        and unit.shutdown_mw is None
        and unit.min_profile is None
        and not unit.outages
    )


def _free(unit: Unit) -> bool:
    starts = [tier.cost for tier in unit.startups]
    return (
        unit.no_load_cost <= 0
        and min(starts, default=0) >= 0
        and (unit.initially_on or not any(starts))
    )
