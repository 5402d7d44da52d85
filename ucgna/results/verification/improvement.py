"""How much a small convex problem can be improved from a given point.

At the reported prices, the follower's Lagrangian splits into one problem per unit and two per
period. A feasible operation is optimal, with those prices as its duals, exactly when none of them
can be improved. Noise is allowed for twice: each move pays a small `friction`, which absorbs an
error in the prices, and the caller ignores a small gain, which absorbs an error in the operation.

The problem is solved in moves from the point, so that its optimum is near 0 and keeps its digits.
A row that the point breaks is loosened to hold it: other checks report that.
"""

from collections.abc import Sequence
from math import inf, sqrt

import clarabel
import numpy as np
from scipy import sparse

Terms = Sequence[tuple[int, float]]
Row = tuple[float, Terms]  # a constant, plus terms in the scaled moves

_REACH = 10.0  # in scales. The problem is convex, so any gain shows within a box.


class Improvement:
    def __init__(self, period_h: float) -> None:
        self._period_h = period_h  # costs and allowances are by the hour
        self._at: list[float] = []
        self._scale: list[float] = []
        self._cost: list[float] = []
        self._curvature: list[float] = []
        self._zero: list[Row] = []
        self._positive: list[Row] = []
        self._cones: list[Row] = []

    def variable(
        self,
        at: float,
        low: float,
        high: float,
        scale: float,
        *,
        price: float = 0.0,
        quadratic: float = 0.0,
        friction: float = 0.0,
    ) -> int:
        """A quantity x, now `at`, of about `scale`, that costs `price * x + quadratic * x^2`."""
        index = self._column(at, scale, price + 2 * quadratic * at, 2 * quadratic)
        self.between(max(low, at - _REACH * scale), [(index, 1)], min(high, at + _REACH * scale))
        if friction:
            size = self._column(0.0, scale, friction, 0.0)
            self._positive += [(0.0, [(size, 1), (index, sign)]) for sign in (1, -1)]
        return index

    def keep(self, terms: Terms) -> None:
        """This sum stays as it is."""
        if row := self._scaled(terms, self._size(terms)):
            self._zero.append((0.0, row))

    def between(self, low: float, terms: Terms, high: float) -> None:
        value, size = self._value(terms), self._size(terms)
        if low >= high:
            self.keep(terms)
        elif size:
            for slack, sign in ((value - low, 1), (high - value, -1)):
                if slack <= 2 * _REACH * size * len(terms):  # else it is beyond the box
                    self._positive.append((max(slack, 0) / size, self._scaled(terms, sign * size)))

    def square_under(self, index: int, weight: float, terms: Terms) -> None:
        """`weight * x^2` is at most the sum of the terms."""
        at, size = self._at[index], self._size(terms)
        room = max(self._value(terms), weight * at**2) / size
        right, typical = self._scaled(terms, size), max(room, 0.01)
        root = 2 * sqrt(weight / size * typical)
        self._cones += [(room + typical, right), (room - typical, right)]
        self._cones.append((root * at, [(index, root * self._scale[index])]))

    def solve(self, allowance: float) -> tuple[float, list[float]]:
        """The most gain, found to a fraction of `allowance`, and the moves that make it.

        The gain is infinite if the solver gives no answer.
        """
        rows = self._zero + self._positive + self._cones
        entries = [(i, j, -a) for i, (_, terms) in enumerate(rows) for j, a in terms]
        i, j, values = zip(*entries, strict=True)
        matrix = sparse.csc_matrix((values, (i, j)), shape=(len(rows), len(self._at)))
        cones = [
            clarabel.ZeroConeT(len(self._zero)),
            clarabel.NonnegativeConeT(len(self._positive)),
        ]
        cones += [clarabel.SecondOrderConeT(3)] * (len(self._cones) // 3)
        dollars = max(*map(abs, self._cost), allowance)
        curvature = sparse.diags(np.array(self._curvature) / dollars, format="csc")
        data = (curvature, np.array(self._cost) / dollars, matrix, [row[0] for row in rows], cones)
        for accuracy, equilibrate in ((0.01, True), (0.1, False), (0.25, True)):
            settings = clarabel.DefaultSettings()
            settings.verbose, settings.direct_solve_method = False, "qdldl"
            settings.equilibrate_enable = equilibrate
            settings.tol_gap_abs = accuracy * allowance / dollars
            settings.tol_feas = min(max(settings.tol_gap_abs / 10, 1e-12), 1e-8)
            settings.reduced_tol_gap_abs = 0.5 * allowance / dollars
            settings.reduced_tol_feas = 100 * settings.tol_feas
            solution = clarabel.DefaultSolver(*data, settings).solve()
            if str(solution.status) in ("Solved", "AlmostSolved"):
                return -solution.obj_val * dollars, (np.array(solution.x) * self._scale).tolist()
        return inf, []

    def _column(self, at: float, scale: float, slope: float, curvature: float) -> int:
        self._at.append(at)
        self._scale.append(scale)
        self._cost.append(slope * scale)
        self._curvature.append(curvature * scale**2)
        return len(self._at) - 1

    def _value(self, terms: Terms) -> float:
        return sum(a * self._at[j] for j, a in terms)

    def _size(self, terms: Terms) -> float:
        return max((abs(a) * self._scale[j] for j, a in terms), default=0.0)

    def _scaled(self, terms: Terms, size: float) -> Terms:
        return [(j, a * self._scale[j] / size) for j, a in terms if a]

    def verdict(self, allowance: float, labels: dict[int, tuple[str, str]]) -> str | None:
        """None if the point is optimal; else the move worth most. A label is a name and a unit."""
        gain, moves = self.solve(allowance)
        if gain <= allowance:
            return None
        if not moves:
            return "could not be confirmed, as the solver gave no answer"
        best = max(labels, key=lambda j: abs(self._cost[j] / self._scale[j] * moves[j]))
        name, units = labels[best]
        return (
            f"at the reported prices, another operation gains {gain * self._period_h:.6g} $,"
            f" led by a change of {moves[best]:+.6g} {units} in {name}"
        )
