"""The one form in which every solver takes a problem."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

Vector = NDArray[np.float64]
Index = NDArray[np.intp]
Mask = NDArray[np.bool_]
Matrix: TypeAlias = sparse.csr_array
Outcome = Literal["optimal", "infeasible", "unbounded", "stopped", "failed"]


def widen(matrix: Matrix, width: int) -> Matrix:
    """The same rows with empty columns added on the right."""
    return Matrix((matrix.data, matrix.indices, matrix.indptr), shape=(matrix.shape[0], width))


def touches(matrix: Matrix, columns: Mask) -> Mask:
    """Which rows hold any of the columns."""
    return np.asarray(abs(matrix) @ columns.astype(float) > 0)


def group_range(matrix: Matrix, groups: Index) -> tuple[Index, Index]:
    """The first and last group among each row's columns. With none, the first is after the last."""
    entries, height = matrix.tocoo(), matrix.shape[0]
    first, last = np.full(height, groups.max(initial=0) + 1), np.full(height, -1)
    np.minimum.at(first, entries.row, groups[entries.col])
    np.maximum.at(last, entries.row, groups[entries.col])
    return first, last


def _compressed(matrix: Any) -> Matrix:
    """One dense row, as most cuts are, skips SciPy's slow general conversion."""
    if not isinstance(matrix, np.ndarray) or matrix.shape[:-1] != (1,):
        return Matrix(matrix)
    columns = np.flatnonzero(matrix).astype(np.int32)
    starts = np.array([0, len(columns)], dtype=np.int32)
    return Matrix((matrix[0, columns], columns, starts), shape=matrix.shape)


@dataclass(frozen=True)
class Rows:
    """`lower <= matrix @ z <= upper`."""

    matrix: Matrix
    lower: Vector
    upper: Vector

    @classmethod
    def at_least(cls, matrix: Any, lower: Any) -> Self:
        bound = np.atleast_1d(np.asarray(lower, dtype=float))
        return cls(_compressed(matrix), bound, np.full(len(bound), np.inf))

    @classmethod
    def none(cls, width: int) -> Self:
        return cls.at_least(Matrix((0, width)), [])

    @classmethod
    def stack(cls, parts: "list[Rows]") -> Self:
        width = max(part.matrix.shape[1] for part in parts)
        return cls(
            sparse.vstack([widen(part.matrix, width) for part in parts], format="csr"),
            np.concatenate([part.lower for part in parts]),
            np.concatenate([part.upper for part in parts]),
        )

    def __len__(self) -> int:
        return len(self.lower)

    def take(self, rows: Index | Mask) -> "Rows":
        return Rows(self.matrix[rows], self.lower[rows], self.upper[rows])

    def one_sided(self) -> "Rows":
        """The same rows, each finite side as `>=`."""
        low, high = np.isfinite(self.lower), np.isfinite(self.upper)
        matrix = sparse.vstack([self.matrix[low], -self.matrix[high]], format="csr")
        return Rows.at_least(matrix, np.concatenate([self.lower[low], -self.upper[high]]))

    def holds_within(self, lower: Vector, upper: Vector) -> Mask:
        """Which rows hold at every point between these bounds on the columns."""
        up, down = self.matrix.maximum(0), self.matrix.minimum(0)
        least, most = up @ lower + down @ upper, up @ upper + down @ lower
        return np.asarray((least >= self.lower - 1e-12) & (most <= self.upper + 1e-12))

    def violation(self, point: Vector) -> Vector:
        """By how much each row fails; negative where it is slack."""
        value = self.matrix @ point[: self.matrix.shape[1]]
        return np.asarray(np.maximum(self.lower - value, value - self.upper))


@dataclass(frozen=True)
class Cones:
    """Each run of `sizes` entries of `matrix @ z + offset` is `(head, tail)`, `head >= |tail|`."""

    matrix: Matrix
    offset: Vector
    sizes: Index

    @classmethod
    def none(cls, width: int) -> Self:
        return cls(Matrix((0, width)), np.zeros(0), np.zeros(0, dtype=np.intp))

    @classmethod
    def stack(cls, parts: "list[Cones]") -> Self:
        return cls(
            sparse.vstack([part.matrix for part in parts], format="csr"),
            np.concatenate([part.offset for part in parts]),
            np.concatenate([part.sizes for part in parts]),
        )

    def __len__(self) -> int:
        return len(self.sizes)

    @cached_property
    def heads(self) -> Index:
        return np.cumsum(self.sizes) - self.sizes

    @cached_property
    def owner(self) -> Index:
        """The cone that each entry belongs to."""
        return np.repeat(np.arange(len(self)), self.sizes)

    def take(self, cones: Mask) -> "Cones":
        entries = cones[self.owner]
        return Cones(self.matrix[entries], self.offset[entries], self.sizes[cones])

    def touches(self, columns: Mask) -> Mask:
        return np.bincount(self.owner, touches(self.matrix, columns), len(self)) > 0


@dataclass(frozen=True)
class Program:
    """Minimise `cost @ z + constant` within bounds, rows and second-order cones."""

    cost: Vector
    lower: Vector
    upper: Vector
    integer: Mask
    rows: Rows
    cones: Cones
    constant: float = 0.0

    @property
    def width(self) -> int:
        return len(self.cost)

    def with_rows(self, *rows: Rows) -> "Program":
        return replace(self, rows=Rows.stack([self.rows, *rows]))

    def with_columns(
        self, cost: Vector, lower: Any, upper: Any, in_rows: Any = None, in_cones: Any = None
    ) -> "Program":
        """Append continuous columns, with their entries in the rows and cones if they have any."""
        count = len(cost)

        def extended(matrix: Matrix, entries: Any) -> Matrix:
            if entries is None:
                return widen(matrix, self.width + count)
            return sparse.hstack([matrix, Matrix(entries)], format="csr")

        return Program(
            np.concatenate([self.cost, cost]),
            np.concatenate([self.lower, np.broadcast_to(lower, count)]),
            np.concatenate([self.upper, np.broadcast_to(upper, count)]),
            np.concatenate([self.integer, np.zeros(count, dtype=bool)]),
            replace(self.rows, matrix=extended(self.rows.matrix, in_rows)),
            replace(self.cones, matrix=extended(self.cones.matrix, in_cones)),
            self.constant,
        )

    def restricted(self, columns: Index | Mask, others: Vector) -> "Program":
        """The program over `columns` alone, with every other column at its value in `others`."""
        held = others.copy()
        held[columns] = 0.0
        shift = self.rows.matrix @ held
        return Program(
            self.cost[columns],
            self.lower[columns],
            self.upper[columns],
            self.integer[columns],
            Rows(self.rows.matrix[:, columns], self.rows.lower - shift, self.rows.upper - shift),
            Cones(
                self.cones.matrix[:, columns],
                self.cones.offset + self.cones.matrix @ held,
                self.cones.sizes,
            ),
            self.constant + float(self.cost @ held),
        )


@dataclass(frozen=True)
class Duals:
    """The objective's slope in each row's and column's active bound, and the cones' multipliers.

    For an infeasible program they are a ray: `value` is then positive.
    """

    rows: Vector
    columns: Vector
    cones: Vector

    def value(self, program: Program) -> float:
        """The dual objective, without the program's constant."""
        return float(
            at_active_bounds(self.rows, program.rows.lower, program.rows.upper)
            + at_active_bounds(self.columns, program.lower, program.upper)
            - self.cones @ program.cones.offset
        )


def at_active_bounds(duals: Vector, lower: Vector, upper: Vector) -> Any:
    """Each dual times the bound that its sign points to, summed along the last axis."""
    bound = np.where(duals > 0, lower, upper)
    return np.where(np.isfinite(bound), bound, 0.0) @ duals


@dataclass(frozen=True)
class Solution:
    """`point` is a ray when unbounded, and empty when there is none. `bound` is proved."""

    outcome: Outcome
    point: Vector
    objective: float
    bound: float
    duals: Duals
    error: float = 0.0  # of the objective or the ray, if the solver stalled short of its tolerance

    @classmethod
    def without_point(cls, outcome: Outcome, bound: float = -np.inf) -> Self:
        return cls(outcome, np.zeros(0), np.inf, bound, NO_DUALS)

    @property
    def found(self) -> bool:
        return self.objective < np.inf


NO_DUALS = Duals(np.zeros(0), np.zeros(0), np.zeros(0))
