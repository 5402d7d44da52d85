"""One hour's dispatch for any commitment, and forecasts of what changing one unit would do."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from ucgna.commit.fleet import Commitment
from ucgna.commit.polish.excess import burn_excess, excess_after_changes
from ucgna.commit.polish.offers import OFF, Offers
from ucgna.commit.workbench import Trial, Workbench
from ucgna.solvers.clock import Clock, OutOfTime
from ucgna.solvers.highs import LinearSolver
from ucgna.solvers.program import Cones, Mask, Program, Vector

_CUTS_KEPT = 48
_STATES_KEPT = 3000


@dataclass
class Outcome:
    """An hour under one set of states. `excess` is the burn that would have to go to be valid."""

    states: Commitment
    cost: float
    power_prices: Vector  # by unit
    burns: Vector  # by gas-fired unit
    bearable: Vector  # by gas-fired unit; infinite where it is off
    excess: float = 0.0
    confirmed: bool = False
    forecast: Vector | None = None  # change of (cost, excess), by state and unit

    def reject(self) -> None:
        self.excess, self.confirmed, self.forecast = self.excess + 1.0, True, None


class Hour:
    """Ramps count for the `settled` units, against their neighbouring hours in `around`."""

    def __init__(
        self, bench: Workbench, offers: Offers, t: int, around: Trial, settled: Mask
    ) -> None:
        self._bench, self._offers, self.t = bench, offers, t
        side, gas_fired = bench.side, bench.fleet.gas_fired
        self._price, self._fixed = offers.price.copy(), offers.fixed_cost.copy()
        if len(gas_fired):
            point = around.cleared.point
            worth = side.gas.planes.highest(t, point[side.gas.burn[t]]).slope * side.gas.weight
            bottom = (offers.least[:, None] + offers.below)[gas_fired].T
            size = offers.size[gas_fired].T
            chord = (offers.burn(bottom + size) - offers.burn(bottom)) / np.maximum(size, 1e-12)
            self._price[gas_fired] += (chord * worth[offers.plant]).T
            self._fixed[gas_fired] += offers.burn(offers.least[gas_fired]) * worth[offers.plant]
        self._floor, self._room = self._ramp_limits(around, settled)
        self._build(around.cleared.point)
        self._states = np.zeros(len(offers.least), dtype=np.int8)
        self._outcomes: dict[bytes, Outcome] = {}
        self._cut_constants = np.full(_CUTS_KEPT, -np.inf)
        self._cut_terms = np.zeros((_CUTS_KEPT, 3, len(offers.least)))
        self._solved = 0

    def outcome(self, states: Commitment, clock: Clock) -> Outcome:
        key = states.tobytes()
        if key not in self._outcomes:
            if len(self._outcomes) >= _STATES_KEPT:
                self._outcomes = {k: o for k, o in self._outcomes.items() if o.confirmed}
            self._outcomes[key] = self._dispatch(states.copy(), clock)
        return self._outcomes[key]

    def confirm(self, outcome: Outcome) -> None:
        """Clear the gas network itself at this burn, which may show an excess after all."""
        if not outcome.confirmed and self._watches_prices:
            gas, before = self._bench.side.gas, outcome.excess
            burn, levels = self._plant_burn(outcome.burns), self._levels(outcome.bearable)
            gas.clear(self.t, burn)
            outcome.excess = burn_excess(gas.planes, self.t, burn, levels)
            if outcome.excess != before:
                outcome.forecast = None
        outcome.confirmed = True

    def forecast(self, outcome: Outcome) -> Vector:
        """Costs come from the Benders cuts of earlier outcomes, so they are never too high."""
        if outcome.forecast is None:
            offers, units = self._offers, np.arange(len(outcome.states))
            self._remember(outcome)
            own = self._cut_terms[:, outcome.states, units]
            without = (self._cut_constants + own.sum(axis=1))[:, None] - own
            change = np.zeros((2, 3, len(units)))
            change[0] = (without[:, None] + self._cut_terms).max(axis=0) - outcome.cost
            if self._watches_prices:
                gas_fired = self._bench.fleet.gas_fired
                runs = (self._price < outcome.power_prices[:, None])[gas_fired]
                output = offers.least[gas_fired] + (self._room[:, gas_fired] * runs).sum(axis=2)
                burns, bearable = offers.burn(output), offers.bearable(output)
                burns[OFF], bearable[OFF] = 0.0, np.inf
                change[1][:, gas_fired] = -outcome.excess + excess_after_changes(
                    self._bench.side.gas.planes,
                    self.t,
                    self._plant_burn(outcome.burns),
                    offers.plant,
                    burns - outcome.burns,
                    self._levels_after_changes(outcome.bearable, bearable),
                )
            change[:, outcome.states, units] = 0.0
            outcome.forecast = change
        return outcome.forecast

    @property
    def _watches_prices(self) -> bool:
        return self._bench.side.matrices.bid_validity and len(self._offers.plant) > 0

    def _dispatch(self, states: Commitment, clock: Clock) -> Outcome:
        offers, gas_fired = self._offers, self._bench.fleet.gas_fired
        moved = np.flatnonzero(states != self._states)
        on, blocks = states[moved] != OFF, offers.exists[moved]
        self._lp.set_column_bounds(
            np.append(self._block_column[moved][blocks], self._on_column[moved]),
            np.append((self._floor[moved] * on[:, None])[blocks], on),
            np.append(self._room[states[moved], moved][blocks], on),
        )
        self._states = states
        solution = self._lp.solve(clock)
        if solution.outcome == "stopped":
            raise OutOfTime
        if not solution.found:
            nothing = np.zeros(len(gas_fired))
            return Outcome(states, 1e30, np.zeros(len(states)), nothing, nothing + np.inf)
        above = np.where(offers.exists, solution.point[self._block_column], 0.0)[gas_fired].sum(
            axis=1
        )
        output, on = offers.least[gas_fired] + above, states[gas_fired] != OFF
        outcome = Outcome(
            states,
            solution.objective,
            self._unit_rows @ solution.duals.rows,
            offers.burn(output) * on,
            np.where(on, offers.bearable(output), np.inf),
        )
        if self._watches_prices:
            burn, levels = self._plant_burn(outcome.burns), self._levels(outcome.bearable)
            outcome.excess = burn_excess(self._bench.side.gas.planes, self.t, burn, levels)
        self._remember(outcome)
        return outcome

    def _remember(self, outcome: Outcome) -> None:
        """At these prices, each unit's loss in each state: a cut under the hour's cost."""
        loss = self._price - outcome.power_prices[:, None]
        terms = (loss * np.where(loss < 0, self._room, self._floor)).sum(axis=2)
        terms += self._fixed - outcome.power_prices * self._offers.least
        terms[OFF] = 0.0
        k, self._solved = self._solved % _CUTS_KEPT, self._solved + 1
        self._cut_terms[k] = terms
        self._cut_constants[k] = (
            outcome.cost - terms[outcome.states, np.arange(terms.shape[1])].sum()
        )

    def _plant_burn(self, burns: Vector) -> Vector:
        return np.bincount(self._offers.plant, burns).astype(float)

    def _levels(self, bearable: Vector) -> Vector:
        levels = np.full(
            len(self._bench.side.gas.zones), self._bench.side.matrices.case.gas_price_cap
        )
        np.minimum.at(levels, self._bench.fleet.zone, bearable)
        return levels

    def _levels_after_changes(self, bearable: Vector, changed: Vector) -> Vector:
        """By state, gas-fired unit and zone."""
        zone, levels = self._bench.fleet.zone, self._levels(bearable)
        lowest = np.zeros(len(zone), dtype=bool)
        order = np.argsort(bearable)
        lowest[order[np.unique(zone[order], return_index=True)[1]]] = True
        others = np.where(
            lowest, self._levels(np.where(lowest, np.inf, bearable))[zone], levels[zone]
        )
        after = np.tile(levels, (*changed.shape, 1))
        after[:, np.arange(len(zone)), zone] = np.minimum(others, changed)
        return after

    def _ramp_limits(self, around: Trial, settled: Mask) -> tuple[Vector, Vector]:
        offers, matrices, t = self._offers, self._bench.side.matrices, self.t
        units, mw = matrices.case.units, around.cleared.point[matrices.mw]
        up, down, initial = (
            np.array([getattr(unit, name) for unit in units]) / offers.power_unit
            for name in ("ramp_up_mw", "ramp_down_mw", "initial_mw")
        )
        before = mw[t - 1] if t else initial
        was_on = np.array([unit.initially_on for unit in units]) | (t > 0)
        ramped = (settled | (t == 0)) & was_on
        low, high = np.where(ramped, before - down, 0), np.where(ramped, before + up, np.inf)
        if t + 1 < len(mw):
            low = np.where(settled, np.maximum(low, mw[t + 1] - up), low)
            high = np.where(settled, np.minimum(high, mw[t + 1] + down), high)
        floor, ceiling = (
            np.clip((limit - offers.least)[:, None] - offers.below, 0, offers.size)
            for limit in (low, high)
        )
        room = np.maximum(np.minimum(offers.room, ceiling), floor)
        room[OFF] = 0.0
        return floor, room

    def _build(self, point: Vector) -> None:
        """The network's rows of the matrices, with each unit's output as its blocks and minimum."""
        side, offers = self._bench.side, self._offers
        labels, mw = side.matrices.compiled, side.matrices.mw[self.t]
        network = np.append(
            labels.columns.within("shed_mw", "spill_mw", "angle_rad"), side.gas_cost < 0
        )
        network &= side.period_of == self.t
        rows = side.program.rows.take(
            labels.rows.within("power_balance", "line_limit")[side.kept_rows]
        )
        rows = rows.take(np.diff(rows.matrix[:, network].indptr) > 0)
        held = point.copy()
        held[mw] = 0.0
        grid = Program(
            side.program.cost, side.program.lower, side.program.upper, side.program.integer,
            rows, Cones.none(side.program.width),
        ).restricted(network, held)  # fmt: skip
        output = rows.matrix[:, mw]
        self._unit_rows = output.T.toarray()
        owner = np.nonzero(offers.exists)[0]
        self._block_column = grid.width + np.cumsum(offers.exists).reshape(offers.exists.shape) - 1
        self._on_column = grid.width + len(owner) + np.arange(len(mw))
        entries = sparse.hstack([output[:, owner], output @ sparse.diags_array(offers.least)])
        cost = np.append(self._price[offers.exists], self._fixed)
        self._lp = LinearSolver(replace(grid, constant=0.0).with_columns(cost, 0, 0, entries))
