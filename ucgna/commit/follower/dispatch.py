"""The follower for a commitment: a warm-started dispatch LP, with cuts for gas and heat rates."""

from dataclasses import dataclass, replace

import numpy as np

from ucgna.bilevel.search.cuts import Affine
from ucgna.commit.follower.planes import Plane
from ucgna.commit.follower.power_side import GasCuts, PowerSide
from ucgna.solvers.clock import Clock, OutOfTime
from ucgna.solvers.program import Index, Rows, Solution, Vector, touches
from ucgna.solvers.sifting import sifted

_TANGENT_TOLERANCE = 2e-8
_GAS_TOLERANCE = 2e-7
_MOST_ROUNDS = 200
# Prices further apart than this, in $/MMBtu, mean that the burn sits on a step of the supply curve.
_STEP = 0.005


@dataclass(frozen=True)
class Cleared:
    """An optimal dispatch with its duals, in the columns and rows of the matrices."""

    point: Vector  # with the gas costs of PowerSide at its end
    duals: Vector
    cost: float
    zone_prices: Vector  # by period and binding zone, $/MMBtu
    under: Affine  # bounds the follower's value from below at every commitment
    gas_cuts: Rows  # with the two below, all that holds the cost up at this commitment
    tangents: Rows
    security_cuts: Rows


class Follower:
    """Not for two threads at once."""

    def __init__(self, side: PowerSide) -> None:
        self._side, problem = side, side.matrices.problem
        program = side.program
        self._own = side.is_follower & ~side.unused
        self._is_angle = side.within("angle_rad", "tie_mw")
        self._position = np.cumsum(self._own) - 1
        mine = problem.follower_rows[side.kept_rows]
        rows, ids = program.rows.take(mine), side.kept_rows[mine]
        # A row with one of the follower's variables is passed on as that variable's bound.
        single = np.diff(rows.matrix[:, self._own].indptr) == 1
        self._limits = rows.take(single)
        entries = self._limits.matrix[:, self._own]
        self._limited, self._factor = entries.indices, entries.data
        self._rows, self._ids = rows.take(~single), ids[~single]
        self._limit_ids = ids[single]
        self._leader = np.zeros(program.width)
        empty = replace(program, rows=self._rows, constant=0.0).restricted(self._own, self._leader)
        self._bounds = self._natural = empty.lower, empty.upper
        self._lp = sifted(empty, side.slacks[self._own], tolerance=1e-9)
        self._planes: list[dict[int, Plane]] = [{} for _ in side.gas.periods]  # by LP row
        self._add(side.first_tangents())
        self._add_gas(side.first_gas_cuts())

    def clear(self, leader: Vector, clock: Clock) -> Cleared | None:
        """None if the cuts do not settle: the dispatch may then be infeasible."""
        side = self._side
        self._move_to(leader)
        for _ in range(_MOST_ROUNDS):
            solution = self._solve(clock)
            if not solution.found:
                return None
            point = self._point(solution)
            curved, gas = (
                side.power_cuts(point, _TANGENT_TOLERANCE),
                side.gas_cuts(point, _GAS_TOLERANCE),
            )
            if not len(curved) and not len(gas.rows):
                gas = side.gas_cuts(point, _GAS_TOLERANCE, exact=True)
                if not len(gas.rows):
                    return self._cleared(solution, point)
            self._add(curved)
            self._add_gas(gas)
        return None

    def least_cost_within(self, column: int, low: float, high: float, clock: Clock) -> float:
        """At the last commitment, a lower bound on the cost with one variable held in a range."""
        k = self._position[[column]]
        lower, upper = self._bounds[0][k], self._bounds[1][k]
        self._lp.set_column_bounds(k, np.maximum(lower, low), np.minimum(upper, high))
        try:
            solution = self._solve(clock)
        finally:
            self._lp.set_column_bounds(k, lower, upper)
        program = self._side.program
        return solution.bound + float(program.cost @ self._leader) + program.constant

    def _solve(self, clock: Clock) -> Solution:
        solution = self._lp.solve(clock)
        if solution.outcome == "stopped":
            raise OutOfTime
        return solution

    def _move_to(self, leader: Vector) -> None:
        leader = np.where(self._own, 0.0, leader)
        rows = self._rows
        moved = np.flatnonzero(rows.matrix @ (leader - self._leader))
        shift = (rows.matrix @ leader)[moved]
        self._lp.set_row_bounds(moved, rows.lower[moved] - shift, rows.upper[moved] - shift)
        self._leader = leader
        lower, upper = self._natural[0].copy(), self._natural[1].copy()
        low, high = self._implied_bounds()
        np.maximum.at(lower, self._limited, low)
        np.minimum.at(upper, self._limited, high)
        upper = np.where(abs(upper - lower) < 1e-12, lower, upper)
        moved = np.flatnonzero((lower != self._bounds[0]) | (upper != self._bounds[1]))
        self._lp.set_column_bounds(moved, lower[moved], upper[moved])
        self._bounds = lower, upper

    def _implied_bounds(self) -> tuple[Vector, Vector]:
        shift = self._limits.matrix @ self._leader
        ends = (
            (self._limits.lower - shift) / self._factor,
            (self._limits.upper - shift) / self._factor,
        )
        return np.minimum(*ends), np.maximum(*ends)

    def _add(self, rows: Rows) -> Index:
        if not len(rows):
            return np.zeros(0, dtype=np.intp)
        self._rows = Rows.stack([self._rows, rows])
        shift = rows.matrix @ self._leader
        return self._lp.add_rows(
            Rows(rows.matrix[:, self._own], rows.lower - shift, rows.upper - shift)
        )

    def _add_gas(self, cuts: GasCuts) -> None:
        for row, t, plane in zip(self._add(cuts.rows), cuts.periods, cuts.planes, strict=True):
            self._planes[t][int(row)] = plane

    def _point(self, solution: Solution) -> Vector:
        point = self._leader.copy()
        point[self._own] = solution.point
        return point

    def _limit_duals(self, solution: Solution) -> Vector:
        """Each reduced cost goes to one row that sets the bound which it presses on."""
        low, high = self._implied_bounds()
        reduced = solution.duals.columns[self._limited]
        lower, upper = self._bounds[0][self._limited], self._bounds[1][self._limited]
        pressed = np.flatnonzero(np.where(reduced > 0, low >= lower, high <= upper + 1e-12))
        first = pressed[np.unique(self._limited[pressed], return_index=True)[1]]
        duals = np.zeros(len(self._limits))
        duals[first] = reduced[first] / self._factor[first]
        return duals

    def _duals(self, solution: Solution) -> Vector:
        duals = np.zeros(len(self._side.matrices.problem.follower_rows))
        duals[self._ids] = solution.duals.rows[: len(self._ids)]
        return duals

    def _cleared(self, solution: Solution, point: Vector) -> Cleared | None:
        side, gas = self._side, self._side.gas
        duals, limit_duals = self._duals(solution), self._limit_duals(solution)
        duals[self._limit_ids] = limit_duals
        row_sum = solution.duals.rows @ self._rows.matrix
        point, duals = side.grid.filled(point), side.bus_duals(duals, row_sum)
        zone_prices = np.zeros((side.matrices.case.periods, len(gas.zones)))
        shares = solution.duals.rows * self._rows.matrix[:, side.gas_cost].sum(axis=1)
        for t in gas.periods:
            state = gas.clear(t, point[gas.burn[t]])
            if not state.deliverable:
                return None
            own = _gas_duals(
                state.plane, [(shares[k] / gas.weight, p) for k, p in self._planes[t].items()]
            )
            own = gas.with_traces_priced(t, own)
            point[gas.columns[t]], duals[gas.rows[t]] = state.point, own * gas.weight
            zone_prices[t] = gas.zone_prices(t, own)
        slope = -(row_sum + limit_duals @ self._limits.matrix)
        slope[self._own | side.unused] = 0.0
        under = Affine(solution.objective - float(slope @ self._leader), slope)
        whole = side.matrices.problem.high_point
        cost = float(whole.cost @ point[: whole.width]) + whole.constant
        pressed = solution.duals.rows > 0
        pressed[: len(self._ids)] = False
        on_angles = touches(self._rows.matrix, self._is_angle)
        kinds = shares > 0, (shares == 0) & ~on_angles, on_angles
        supports = (self._rows.take(pressed & kind) for kind in kinds)
        return Cleared(point, duals, cost, zone_prices, under, *supports)


def _gas_duals(exact: Plane, shares: list[tuple[float, Plane]]) -> Vector:
    """On a step of the supply curve the dispatch decides the price: the LP's mix of planes.

    What the shares lack of one lies on the least cost, whose duals are zero.
    """
    used = [(share, plane) for share, plane in shares if share > 0]
    slope = sum((share * plane.slope for share, plane in used), 0 * exact.slope)
    if abs(slope - exact.slope).max(initial=0) <= _STEP:
        return exact.duals
    return sum((share * plane.duals for share, plane in used), 0 * exact.duals)
