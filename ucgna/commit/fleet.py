"""The units' rules and bids as arrays, to move between a commitment and the matrices."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ucgna.case import Unit
from ucgna.model.matrices import Matrices
from ucgna.model.validity import EDGE_ALLOWANCE_MW, marginal_blocks
from ucgna.solvers.program import Mask, Vector

Commitment = NDArray[np.int8]  # by period and unit


class Fleet:
    def __init__(self, matrices: Matrices) -> None:
        self._matrices, case = matrices, matrices.case
        self.units = case.units
        names = [unit.name for unit in case.units]
        self.start, self.stop = matrices.columns("start", names), matrices.columns("stop", names)
        self.gas_fired = np.flatnonzero([unit.gas_fired for unit in case.units])
        binding = [zone for zone in case.zones if zone.binding]
        zone_of = {name: z for z, zone in enumerate(binding) for name in zone.units}
        self.zone = np.array([zone_of[names[u]] for u in self.gas_fired], dtype=np.intp)

        # By gas-fired unit and marginal block; a missing block is never reached and bears nothing.
        blocks = [marginal_blocks(case.units[u]) for u in self.gas_fired]
        shape = len(blocks), max(map(len, blocks), default=1)
        self.bottom_mw, self.top_mw = np.full(shape, np.inf), np.full(shape, np.inf)
        self.bearable = np.full(shape, -np.inf)
        for g, own in enumerate(blocks):
            self.bottom_mw[g, : len(own)] = [block.bottom_mw for block in own]
            self.top_mw[g, : len(own)] = [block.top_mw for block in own]
            self.bearable[g, : len(own)] = [block.bearable_gas_price for block in own]
        self.bearable = np.minimum(self.bearable, case.gas_price_cap)
        keys = [(names[u], b) for u in self.gas_fired for b in range(shape[1])]
        self._reached = matrices.columns("reached", keys).reshape(case.periods, *shape)
        tiers = max((len(unit.startups) for unit in case.units), default=0)
        keys = [(name, s) for name in names for s in range(tiers)]
        self.warm = matrices.columns("warm_start", keys).reshape(case.periods, len(names), tiers)

    def commitment(self, point: Vector) -> Commitment:
        return np.asarray(point[self._matrices.on] > 0.5, dtype=np.int8)

    def leader_point(self, on: Commitment, width: int) -> Vector:
        """The columns that a commitment implies: on, start, stop and the start-up tier."""
        point = np.zeros(width)
        change = np.diff(on, axis=0, prepend=self._initially_on[None])
        point[self._matrices.on], point[self.start], point[self.stop] = on, change > 0, change < 0
        for t, u in np.argwhere(change > 0):
            unit, earlier = self.units[u], np.flatnonzero(on[:t, u])
            off_h = t - earlier[-1] - 1 if len(earlier) else t - min(unit.initial_h, 0)
            tier = max(sum(tier.off_h <= off_h for tier in unit.startups) - 1, 0)
            if tier < len(unit.startups) - 1:
                point[self.warm[t, u, tier]] = 1.0
        return point

    def bearable_price(self, point: Vector) -> Vector:
        """By period and gas-fired unit, at the point's output; infinite where the unit is off."""
        on = point[self._matrices.on[:, self.gas_fired]] > 0.5
        return np.where(on, self._bearable_by_block(point).max(axis=2), np.inf)

    def select_blocks(self, point: Vector) -> None:
        """Set the bid selection to the best marginal block at the point's output."""
        on = point[self._matrices.on[:, self.gas_fired]] > 0.5
        marginal = self._bearable_by_block(point).argmax(axis=2)
        reached = on[..., None] & (np.arange(self.bearable.shape[1]) <= marginal[..., None])
        point[self._reached[self._reached >= 0]] = reached[self._reached >= 0]

    @cached_property
    def costless(self) -> Mask:
        """Units that lose nothing by staying on: without validity, they need no decision."""
        return np.array([_costless(unit) for unit in self.units], dtype=bool)

    @cached_property
    def _initially_on(self) -> Commitment:
        return np.array([unit.initially_on for unit in self.units], dtype=np.int8)

    def _bearable_by_block(self, point: Vector) -> Vector:
        mw = self._matrices.values(point, self._matrices.mw[:, self.gas_fired])[..., None]
        inside = (self.bottom_mw - EDGE_ALLOWANCE_MW <= mw) & (
            mw <= self.top_mw + EDGE_ALLOWANCE_MW
        )
        return np.where(inside, self.bearable, -np.inf)


def _costless(unit: Unit) -> bool:
    starts = [tier.cost for tier in unit.startups]
    return (
        unit.p_min_mw == unit.heat_no_load == 0
        and unit.no_load_cost <= 0
        and unit.ramp_up_mw >= unit.p_max_mw
        and min(starts, default=0) >= 0
        and (unit.initially_on or not any(starts))
    )
