"""The high-point problem with the gas network, the cones and the grid's limits left to cuts."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress

import numpy as np
from scipy import sparse

from ucgna.commit.follower.gas_market import GasMarket
from ucgna.commit.follower.grid import Grid
from ucgna.commit.follower.planes import Plane
from ucgna.model.build import CHANGE_VARIABLES, UNIT_VARIABLES
from ucgna.model.matrices import Matrices
from ucgna.solvers.program import (
    Cones,
    Index,
    Mask,
    Matrix,
    Rows,
    Vector,
    group_range,
    touches,
    widen,
)
from ucgna.solvers.tangents import shortfall, tangents


@dataclass(frozen=True)
class GasCuts:
    rows: Rows
    periods: Index
    planes: list[Plane]


class PowerSide:
    """Keeps the columns of the matrices, and adds one per period for its gas cost.

    The gas network's columns, the bid selection and a large grid's angles are held at zero, and
    their rows left out.
    """

    def __init__(self, matrices: Matrices) -> None:
        self.matrices, self.gas, self.grid = matrices, GasMarket(matrices), Grid(matrices)
        whole, labels = matrices.problem.high_point, matrices.compiled.columns
        unused = self.gas.is_column | labels.within("reached")
        kept = ~touches(whole.rows.matrix, unused | self.grid.unused) & ~self.grid.waiting
        self.kept_rows, rows = np.flatnonzero(kept), whole.rows.take(kept)
        if factors := self.grid.shift_factors:
            alone = np.isin(self.kept_rows, factors.island_rows)  # a bus with no line
            self.kept_rows = np.append(self.kept_rows[~alone], factors.island_rows)
            rows = Rows.stack([rows.take(~alone), factors.islands])
        unused |= self.grid.unused
        self.gas_cost = whole.width + np.arange(len(self.gas.periods))
        self.program = replace(
            whole,
            cost=whole.cost * ~unused,
            lower=np.where(unused, 0.0, whole.lower),
            upper=np.where(unused, 0.0, whole.upper),
            integer=labels.within("on", "on_gas"),  # start and stop follow from them
            rows=rows,
            cones=Cones.none(whole.width),
        ).with_columns(np.full(len(self.gas_cost), self.gas.weight), self.gas.least_costs, np.inf)
        self.unused = np.append(unused, self.gas_cost < 0)
        self.is_follower = np.append(matrices.problem.follower_columns, self.gas_cost >= 0)
        self.period_of = np.concatenate([matrices.period_of, np.arange(len(self.gas_cost))])
        curved = ~whole.cones.touches(unused)
        self._cones = whole.cones.take(curved)
        cones = matrices.compiled.cones
        keys = [
            cones.keys[c] if cones.families[c] == "heat_rate" else ()
            for c in np.flatnonzero(curved).tolist()
        ]
        own = labels.find("on_gas", keys)
        self._switch = np.where(own >= 0, own, labels.find("on", keys))

    def within(self, *families: str) -> Mask:
        """Which of the program's columns belong to these families of the model."""
        return np.append(self.matrices.compiled.columns.within(*families), self.gas_cost < 0)

    @cached_property
    def slacks(self) -> Mask:
        """A large grid's shed, spill and overloads: most of its columns, and seldom used."""
        return self.within("shed_mw", "spill_mw", "overload_mw") & bool(self.grid.shift_factors)

    @cached_property
    def unit_of(self) -> Index:
        """Each column's unit, or -1."""
        position = {unit.name: u for u, unit in enumerate(self.matrices.case.units)}
        own, found = self.within(*UNIT_VARIABLES), np.full(self.program.width, -1)
        found[own] = [
            position[str(key[0])] for key in compress(self.matrices.compiled.columns.keys, own)
        ]
        return found

    @cached_property
    def links(self) -> Mask:
        """The program's rows that tie periods together even where no unit starts or stops."""
        rows, labels = self.program.rows, self.matrices.compiled.rows
        steady = ~self.within(*CHANGE_VARIABLES)
        first, last = group_range(rows.matrix[:, steady], self.period_of[steady])
        leading = ~self.matrices.problem.follower_rows[self.kept_rows] & touches(
            rows.matrix, ~steady
        )
        return np.asarray(
            (first < last) | leading | labels.within("ramp_up", "ramp_down")[self.kept_rows]
        )

    def of_units(self, chosen: Mask) -> Mask:
        """The columns of these units."""
        return np.append(chosen, False)[self.unit_of]

    def when_on(self, point: Vector) -> Vector:
        """The point with each part-committed unit at the gas-fired output it has while on."""
        scaled, mw = point.copy(), self.matrices.gas_mw
        scaled[mw] /= np.maximum(point[self.matrices.on_gas], 1e-6)
        return scaled

    def grid_cuts(
        self, point: Vector, tolerance: float, known: set[Hashable] | None = None
    ) -> Rows:
        rows = self.grid.cuts(point, tolerance, known)
        return replace(rows, matrix=widen(rows.matrix, self.program.width))

    def power_cuts(self, point: Vector, tolerance: float) -> Rows:
        """Tangents and the grid's rows together."""
        curved, grid = (
            self.tangent_cuts(point, tolerance),
            self.grid_cuts(point, min(tolerance, 1e-6)),
        )
        return Rows.stack([curved, grid]) if len(grid) else curved

    def bus_duals(self, duals: Vector, row_sum: Vector | None = None) -> Vector:
        """By row of the matrices, with each bus's own. `row_sum` is all rows times their duals."""
        factors = self.grid.shift_factors
        return factors.bus_duals(duals, row_sum) if factors else duals

    def first_gas_cuts(self) -> GasCuts:
        return self.gas_cuts(np.zeros(self.program.width), -np.inf, exact=True)

    def first_tangents(self) -> Rows:
        """One to each heat rate, at full output."""
        full = np.where(np.isfinite(self.program.upper), self.program.upper, 0.0)
        return self._tangents(full, np.ones(len(self._cones), dtype=bool))

    def tangent_cuts(self, point: Vector, tolerance: float) -> Rows:
        """The tangents that the point breaks."""
        share = np.where(self._switch >= 0, point[self._switch], 1.0)
        heat_rate = self._switch >= 0
        rows = Rows.stack(
            [
                self._tangents(self.when_on(point), heat_rate & (share > 1e-6)),
                self._tangents(point, ~heat_rate & (shortfall(self._cones, point) > 0)),
            ]
        )
        return rows.take(rows.violation(point) > tolerance)

    def zone_prices(self, point: Vector) -> Vector:
        """By period and binding zone, at the point's burn, as far as the known planes tell."""
        gas = self.gas
        prices = np.zeros((len(gas.burn), len(gas.zones)))
        for t in gas.periods:
            prices[t] = gas.planes.highest(t, point[gas.burn[t]]).zone_prices
        return prices

    def gas_cuts(self, point: Vector, tolerance: float, exact: bool = False) -> GasCuts:
        """The planes that the point is below: the best known, or `exact` at each period's burn."""
        gas, burns = self.gas, list(enumerate(point[self.gas.burn][: len(self.gas.periods)]))
        planes = [gas.clear(*at).plane if exact else gas.planes.highest(*at) for at in burns]
        cuts = self.plane_rows(np.arange(len(planes)), planes)
        broken = np.flatnonzero(cuts.violation(point) > tolerance)
        return GasCuts(cuts.take(broken), broken, [planes[t] for t in broken])

    def plane_rows(self, periods: Index, planes: list[Plane]) -> Rows:
        if not planes:
            return Rows.none(self.program.width)
        values = np.array([np.append(-plane.slope, 1.0) for plane in planes])
        columns = np.hstack([self.gas.burn[periods], self.gas_cost[periods, None]])
        size = np.maximum(abs(values).max(axis=1) / 100, 1.0)
        starts = np.arange(len(planes) + 1) * values.shape[1]
        matrix = Matrix(
            ((values / size[:, None]).ravel(), columns.ravel(), starts),
            shape=(len(planes), self.program.width),
        )
        heights = [plane.intercepts[t] for t, plane in zip(periods, planes, strict=True)]
        return Rows.at_least(matrix, heights / size)

    def _tangents(self, point: Vector, chosen: Mask) -> Rows:
        """A unit that is off makes nothing, so its tangent's constant may move onto `on`."""
        rows, switch = tangents(self._cones, point, chosen), self._switch[chosen]
        has = np.flatnonzero(switch >= 0)
        shape = len(rows), self.program.width
        moved = sparse.csr_array((-rows.lower[has], (has, switch[has])), shape=shape)
        return Rows.at_least(widen(rows.matrix, shape[1]) + moved, rows.lower * (switch < 0))
