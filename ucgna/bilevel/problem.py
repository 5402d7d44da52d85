"""A bilevel problem: a mixed-integer leader and a second-order-cone follower."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ucgna.solvers.program import Index, Mask, Matrix, Program, Rows, Vector, touches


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
    def linking_columns(self) -> Mask:
        """The leader's variables that the follower sees (the paper's J)."""
        return self._leader_columns_in(self.follower.rows.matrix, self.follower.cones.matrix)

    @cached_property
    def deciding_columns(self) -> Mask:
        """The leader's variables on which the subproblems depend."""
        return self.linking_columns | self._leader_columns_in(
            self.coupling.matrix, self.dual_rows.on_leader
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
