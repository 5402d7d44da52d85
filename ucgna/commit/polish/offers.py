"""The units' bids as arrays, for each state that a unit can have in an hour."""

import numpy as np

from ucgna.commit.fleet import Commitment
from ucgna.commit.workbench import Workbench
from ucgna.model.dispatch import open_blocks
from ucgna.model.validity import EDGE_ALLOWANCE_MW
from ucgna.solvers.program import Mask, Vector

# LAST is the hour before a stop, in which the ramp caps the output.
OFF, ON, LAST = 0, 1, 2


class Offers:
    """Power is in the matrices' unit, burn in theirs too, and costs are weighted as they are."""

    def __init__(self, bench: Workbench) -> None:
        matrices, fleet = bench.side.matrices, bench.fleet
        units, scale = fleet.units, matrices.compiled.units
        self._fleet, self.power_unit = fleet, scale["mw"]
        count = max((len(open_blocks(unit)) for unit in units), default=0)
        keys = [(unit.name, b) for unit in units for b in range(count)]
        columns = matrices.columns("block_mw", keys)[0].reshape(len(units), count)
        self.exists = columns >= 0
        program = bench.side.program
        self.size = np.where(self.exists, program.upper[columns], 0.0)
        self.price = np.where(self.exists, program.cost[columns], 0.0)
        self.fixed_cost = program.cost[matrices.on[0]]
        self.least = np.array([unit.p_min_mw for unit in units]) / self.power_unit
        self.below = np.cumsum(self.size, axis=1) - self.size
        ramp = np.array([unit.ramp_down_mw for unit in units]) / self.power_unit
        capped = np.clip(ramp[:, None] - self.below, 0, self.size)
        self.room = np.stack([0 * self.size, self.size, capped])  # by state, unit and block
        self.capped_when_last = (capped < self.size).any(axis=1)

        gas_units = [units[u] for u in fleet.gas_fired]
        plants = list(matrices.day.plants)
        self.plant = np.array([plants.index(str(u.junction)) for u in gas_units], dtype=np.intp)
        heat = [(u.heat_no_load, u.heat_linear, u.heat_quadratic) for u in gas_units]
        self._heat = np.reshape(heat, (-1, 3)).T / scale["plant_burn"]

    def states(self, on: Commitment) -> Commitment:
        """By period and unit."""
        stops_next = np.vstack([on[:-1] > on[1:], np.zeros(on.shape[1], dtype=bool)])
        return np.asarray(on + (stops_next & self.capped_when_last), dtype=np.int8)

    def burn(self, output: Vector) -> Vector:
        """Of gas-fired units that are on, along the last axis."""
        mw = output * self.power_unit
        return np.asarray(self._heat[0] + mw * (self._heat[1] + mw * self._heat[2]))

    def worth_of_burn(self, power_prices: Vector, on: Mask) -> float:
        """What the gas-fired units that are `on` save per unit of burn, at the median."""
        gas_fired = self._fleet.gas_fired
        if not len(gas_fired):
            return 1.0
        full = (self.least + self.size.sum(axis=1))[gas_fired]
        per_burn = full / np.maximum(self.burn(full), 1e-9)
        bids = (self.fixed_cost + (self.price * self.size).sum(axis=1))[gas_fired]
        saved = (power_prices[gas_fired] - bids / np.maximum(full, 1e-9)) * per_burn
        least = 0.2 * np.median(abs(bids) / np.maximum(self.burn(full), 1e-9))
        return float(np.clip(np.median(saved[on]) if on.any() else 0.0, least, 30 * least)) or 1.0

    def bearable(self, output: Vector) -> Vector:
        """Of gas-fired units that are on, along the last axis."""
        mw, fleet = output[..., None] * self.power_unit, self._fleet
        inside = (fleet.bottom_mw - EDGE_ALLOWANCE_MW <= mw) & (
            mw <= fleet.top_mw + EDGE_ALLOWANCE_MW
        )
        return np.asarray(np.where(inside, fleet.bearable, -np.inf).max(axis=-1))
