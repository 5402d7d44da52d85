"""A bilevel problem: a mixed-integer leader and a second-order-cone follower."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ucgna.solvers.program import Cones, Index, Mask, Matrix, Program, Rows, Vector, touches
from ucgna.solvers.tangents import shortfall

_FEASIBLE = 1e-6


@dataclass(frozen=True)
class Answer:
    """A bilevel-feasible point, and the follower's duals by row of the high-point problem."""

    point: Vector
    duals: Vector


@dataclass(frozen=True)
class DualRows:
    """The leader's rows on the follower's duals: `on_leader @ z + on_duals @ psi >= lower`.

    The paper's G_xpsi, G_psi and h_psi. `psi` has an entry per row of the high-point problem: the
    slope of the follower's value in that row's bound.
    """

    on_leader: Matrix
    on_duals: Matrix
    lower: Vector

    def __len__(self) -> int:
        return len(self.lower)

    def take(self, rows: Index | Mask) -> "DualRows":
        return DualRows(self.on_leader[rows], self.on_duals[rows], self.lower[rows])

    def violation(self, point: Vector, duals: Vector) -> Vector:
        return np.asarray(self.lower - self.on_leader @ point - self.on_duals @ duals)


@dataclass(frozen=True)
class BilevelProblem:
    """The high-point problem over z = (x, y), and which part of it is the follower's.

    The follower minimises `follower_cost @ z` (the paper's d) over its columns, within their
    bounds, its rows and its cones. Of several optimal answers the leader picks.
    """

    high_point: Program
    follower_columns: Mask
    follower_rows: Mask
    follower_cones: Mask
    follower_cost: Vector
    dual_rows: DualRows

    @cached_property
    def follower(self) -> Program:
        """The follower over all columns; restrict it to its own at a leader's decision."""
        return replace(
            self.high_point,
            cost=self.follower_cost,
            constant=0.0,
            rows=self.high_point.rows.take(self.follower_rows),
            cones=self.high_point.cones.take(self.follower_cones),
        )

    @cached_property
    def coupling_rows(self) -> Mask:
        """The leader's rows that hold follower variables (G_y)."""
        return ~self.follower_rows & touches(self.high_point.rows.matrix, self.follower_columns)

    @cached_property
    def coupling(self) -> Rows:
        return self.high_point.rows.take(self.coupling_rows)

    @cached_property
    def coupling_cones(self) -> Mask:
        return ~self.follower_cones & self.high_point.cones.touches(self.follower_columns)

    @cached_property
    def linking_columns(self) -> Mask:
        """The leader's variables that the follower sees (the paper's J)."""
        return self._leader_columns_in(self.follower.rows.matrix, self.follower.cones.matrix)

    @cached_property
    def deciding_columns(self) -> Mask:
        """The leader's variables on which the subproblems depend."""
        cones = self.high_point.cones.take(self.coupling_cones)
        return self.linking_columns | self._leader_columns_in(
            self.coupling.matrix, cones.matrix, self.dual_rows.on_leader
        )

    @cached_property
    def continuous_leader_columns(self) -> Mask:
        whole = self.high_point
        return ~self.follower_columns & ~whole.integer & (whole.lower < whole.upper)

    @cached_property
    def leader_binaries(self) -> Index:
        whole = self.high_point
        return np.flatnonzero(whole.integer & (whole.lower == 0) & (whole.upper == 1))

    @cached_property
    def all_integers_binary(self) -> bool:
        whole = self.high_point
        return len(self.leader_binaries) == int((whole.integer & (whole.lower < whole.upper)).sum())

    @cached_property
    def cost_ratio(self) -> float | None:
        """The k with c_y = k d, if there is one."""
        leader, follower = self.high_point.cost * self.follower_columns, self.follower_cost
        ratio = float(leader @ follower / (follower @ follower)) if follower.any() else 0.0
        return ratio if np.allclose(leader, ratio * follower, rtol=1e-9, atol=0) else None

    @property
    def indifferent(self) -> bool:
        """All of the follower's optima cost the leader the same."""
        return self.cost_ratio is not None

    @property
    def aligned(self) -> bool:
        """What lets the two subproblems be solved apart."""
        return self.cost_ratio is not None and self.cost_ratio >= 0

    def cost(self, point: Vector) -> float:
        whole = self.high_point
        return float(whole.cost @ point[: whole.width]) + whole.constant

    def leader_allows(self, point: Vector) -> bool:
        """The master has only tangents of the leader's cones, and its integers were rounded."""
        rows, cones = self._leader_alone
        size = 1 + abs(rows.matrix @ point)
        return bool(
            (rows.violation(point) <= _FEASIBLE * size).all()
            and (shortfall(cones, point) <= _FEASIBLE).all()
        )

    @cached_property
    def _leader_alone(self) -> tuple[Rows, Cones]:
        whole = self.high_point
        return (
            whole.rows.take(~self.follower_rows & ~self.coupling_rows),
            whole.cones.take(~self.follower_cones & ~self.coupling_cones),
        )

    def with_fixed(self, columns: Index, values: Vector) -> "BilevelProblem":
        lower, upper = self.high_point.lower.copy(), self.high_point.upper.copy()
        lower[columns] = upper[columns] = values
        return replace(self, high_point=replace(self.high_point, lower=lower, upper=upper))

    def _leader_columns_in(self, *matrices: Matrix) -> Mask:
        used = np.zeros(self.high_point.width, dtype=bool)
        for matrix in matrices:
            used[matrix.indices] = True
        return used & ~self.follower_columns
