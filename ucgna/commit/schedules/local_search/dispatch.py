"""One hour's dispatch as a small LP, with storage and the neighbouring hours held still."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from ucgna.commit.follower.fleet import Commitment
from ucgna.commit.schedules.local_search.offers import OFF, ON, Offers
from ucgna.commit.schedules.workbench import Workbench
from ucgna.solvers.clock import Clock, OutOfTime
from ucgna.solvers.program import Mask, Rows, Vector
from ucgna.solvers.sifting import sifted


@dataclass(frozen=True)
class Dispatched:
    cost: float
    output: Vector  # by unit
    prices: Vector  # of a unit's output: its bus's price, less what its headroom earns as reserve
    reserve_prices: Vector  # by unit


class HourDispatch:
    """Ramps count for the `settled` units. All of a unit's headroom counts as reserve."""

    def __init__(
        self, bench: Workbench, offers: Offers, t: int, around: Vector, settled: Mask, rents: Vector
    ) -> None:
        self._bench, self._offers, self._t = bench, offers, t
        self.price, self.fixed_cost = self._with_fuel_costs(around, rents)
        self.floor, self.room = self._limits(around, settled)
        self._states = np.zeros(len(offers.least), dtype=np.int8)
        self._build(around)

    def solve(self, states: Commitment, clock: Clock) -> Dispatched | None:
        offers = self._offers
        moved = np.flatnonzero(states != self._states)
        on, blocks = states[moved] != OFF, offers.exists[moved]
        columns = np.append(self._block_column[moved][blocks], self._on_column[moved])
        self._lp.set_column_bounds(
            columns,
            np.append((self.floor[moved] * on[:, None])[blocks], on),
            np.append(self.room[states[moved], moved][blocks], on),
        )
        if offers.values > 2:
            at = states[moved], moved
            self._lp.set_costs(columns, np.append(self.price[at][blocks], self.fixed_cost[at]))
        self._states = states
        solution = self._lp.solve(clock)
        if solution.outcome == "stopped":
            raise OutOfTime
        if not solution.found:
            return None
        above = np.where(offers.exists, solution.point[self._block_column], 0.0).sum(axis=1)
        prices, reserve_prices = self._unit_rows @ solution.duals.rows
        return Dispatched(solution.objective, offers.least + above, prices, reserve_prices)

    def losses(self, dispatched: Dispatched) -> Vector:
        """By state and unit, at those prices: the terms of a Benders cut under the hour's cost."""
        loss = self.price - dispatched.prices[:, None]
        terms = (loss * np.where(loss < 0, self.room, self.floor)).sum(axis=2) + self.fixed_cost
        terms -= dispatched.prices * self._offers.least + dispatched.reserve_prices * self._most
        terms[OFF] = 0.0
        return np.asarray(terms)

    def _with_fuel_costs(self, around: Vector, rents: Vector) -> tuple[Vector, Vector]:
        """`rents` are by unit, in $/MMBtu: on the network's gas, and on any other fuel."""
        offers, gas, units = self._offers, self._bench.side.gas, self._bench.fleet.gas_fired
        price, fixed = offers.price.copy(), offers.fixed_cost.copy()
        other = np.ones(fixed.shape, dtype=bool)
        other[np.ix_(offers.burns_gas, units)] = other[OFF] = False
        price += other[..., None] * rents[1, :, None] * offers.fuel
        fixed += other * rents[1] * offers.fixed_fuel
        if len(units):
            matrices = self._bench.side.matrices
            weight = matrices.case.beta * matrices.case.period_h * gas.burn_unit / matrices.dollars
            plane = gas.planes.highest(self._t, around[gas.burn[self._t]])
            worth = gas.weight * plane.slope[offers.plant] + weight * rents[0, units]
            bottom, size = (offers.least[:, None] + offers.below)[units].T, offers.size[units].T
            chord = (offers.burn(bottom + size) - offers.burn(bottom)) / np.maximum(size, 1e-12)
            for state in np.flatnonzero(offers.burns_gas):
                price[state, units] += (chord * worth).T
                fixed[state, units] += offers.burn(offers.least[units]) * worth
        return price, fixed

    def _limits(self, around: Vector, settled: Mask) -> tuple[Vector, Vector]:
        offers, fleet, t = self._offers, self._bench.fleet, self._t
        mw = around[self._bench.side.matrices.mw]
        limits = [
            (r.least_mw[t], r.most_mw[t], r.ramp_up_mw, r.ramp_down_mw, unit.initial_mw)
            for r, unit in zip(fleet.rules, fleet.units, strict=True)
        ]
        least, self._most, up, down, initial = np.array(limits).T / offers.power_unit
        before, ramped = (mw[t - 1], settled) if t else (initial, fleet.initially_on)
        low, high = np.where(ramped, before - down, 0), np.where(ramped, before + up, np.inf)
        if t + 1 < len(mw):
            low = np.where(settled, np.maximum(low, mw[t + 1] - up), low)
            high = np.where(settled, np.minimum(high, mw[t + 1] + down), high)
        floor = offers.up_to(np.clip(low, least, self._most))
        ceiling = offers.up_to(np.minimum(np.maximum(high, mw[t] * settled), self._most))
        room = np.maximum(np.minimum(offers.room, ceiling), floor)
        room[OFF] = 0.0
        return floor, room

    def _build(self, around: Vector) -> None:
        """The network's rows of the master, with each unit's output as its blocks and minimum."""
        offers, network = self._offers, self._bench.networks[self._t]
        rows, held = network.program.rows, network.on_others @ around[network.others]
        grid = replace(
            network.program, rows=Rows(rows.matrix, rows.lower - held, rows.upper - held)
        )
        as_reserve = network.on_reserve
        output = network.on_mw - as_reserve
        self._unit_rows = np.array([output.T.toarray(), as_reserve.T.toarray()])
        owner = np.nonzero(offers.exists)[0]
        self._block_column = grid.width + np.cumsum(offers.exists).reshape(offers.exists.shape) - 1
        self._on_column = grid.width + len(owner) + np.arange(len(offers.least))
        when_on = output @ sparse.diags_array(offers.least)
        when_on += as_reserve @ sparse.diags_array(self._most)
        cost = np.append(self.price[ON][offers.exists], self.fixed_cost[ON])
        entries = sparse.hstack([output[:, owner], when_on])
        program = grid.with_columns(cost, 0, 0, entries)
        self._lp = sifted(program, np.pad(network.slacks, (0, len(cost))))
