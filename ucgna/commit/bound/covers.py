"""Cuts that a limit on several units' output implies, once each unit is wholly on or off.

Behind a line of 800 MW, the relaxation runs 80% of a 1,000 MW unit, for 80% of its fixed costs.
These are mixed-integer roundings of such limits (Marchand and Wolsey 2001).
"""

import numpy as np
from scipy import sparse

from ucgna.commit.follower.fleet import Fleet
from ucgna.commit.follower.power_side import PowerSide
from ucgna.solvers.program import Matrix, Rows, Vector, touches

_FRACTIONAL = 1e-3
_LEAST_FRACTION = 0.01  # of a divisor; a finer rounding would have huge coefficients
_LEAST_DEPTH = 1e-3  # of a cut, over its length in the units' columns
_MOST_DIVISORS = 6


class Covers:
    def __init__(self, side: PowerSide, fleet: Fleet) -> None:
        matrices, self._program = side.matrices, side.program
        self._mw, self._on = matrices.mw.ravel(), matrices.on.ravel()
        scale = matrices.compiled.columns.scale[self._mw]
        self._most = np.array([rules.most_mw for rules in fleet.rules]).T.ravel() / scale
        self._least = np.tile([unit.p_min_mw for unit in fleet.units], len(matrices.on)) / scale

    def cuts(self, limits: Rows, point: Vector) -> Rows:
        """For each of these `>=` rows, the rounding that the point breaks most, if any."""
        width, on = len(point), point[self._on]
        if not len(limits):
            return Rows.none(width)
        # Each column is restated by its distance from the nearer of its bounds.
        lower, upper = self._program.lower, self._program.upper
        at_top = upper - point < point - lower
        base = np.where(at_top, upper, lower)
        mw = point[self._mw]
        at_top[self._mw] = self._most * on - mw <= mw - self._least * on
        when_on, base[self._mw] = np.where(at_top[self._mw], self._most, self._least), 0.0
        sign = np.where(at_top, -1.0, 1.0) * (lower < upper)
        sign[self._mw] = np.where(at_top[self._mw], -1.0, 1.0)
        bounded = np.isfinite(base)
        base = np.where(bounded, base, 0.0)
        through_on = Matrix((when_on, (self._mw, self._on)), shape=(width, width))
        distance = sparse.diags_array(sign) @ (sparse.eye_array(width) - through_on)
        offset = -sign * base
        away = distance @ point + offset

        limits = limits.take(~touches(limits.matrix, ~bounded))
        on_states, rest = -(limits.matrix @ through_on), limits.matrix @ base - limits.lower
        relief = Matrix((limits.matrix @ sparse.diags_array(sign)).maximum(0))
        found = [
            (k, rounding)
            for k, (room, slack) in enumerate(zip(rest, relief @ away, strict=True))
            if (rounding := _deepest(on_states[[k]], room, slack, point))
        ]
        if not found:
            return Rows.none(width)
        chosen = np.array([k for k, _ in found])
        states, most, weights = zip(*(rounding for _, rounding in found), strict=True)
        relief = sparse.diags_array(np.array(weights)) @ relief[chosen]
        matrix = Matrix(relief @ distance - sparse.vstack(states))
        size = abs(matrix).max(axis=1).toarray()
        least = -np.array(most) - relief @ offset
        return Rows.at_least(sparse.diags_array(1 / size) @ matrix, least / size - 1e-9)


def _deepest(
    row: Matrix, room: float, slack: float, point: Vector
) -> tuple[Matrix, float, float] | None:
    """From `row @ on <= room + slack`: a rounded row, its limit, and the weight of the slack."""
    on, sizes = point[row.indices], row.data
    partly = np.minimum(on, 1 - on) > _FRACTIONAL
    best, deepest = None, _LEAST_DEPTH
    for k in np.argsort(-abs(sizes * partly))[: min(partly.sum(), _MOST_DIVISORS)]:
        divisor = abs(sizes[k])
        for flipped in on > 0.5, on > 1 - _FRACTIONAL, on > _FRACTIONAL:  # counted down from 1
            own = np.where(flipped, -sizes, sizes) / divisor
            whole, fraction = divmod((room - sizes[flipped].sum()) / divisor, 1)
            if not _LEAST_FRACTION < fraction < 1 - _LEAST_FRACTION:
                continue
            own = np.floor(own) + np.maximum(own % 1 - fraction, 0) / (1 - fraction)
            values, limit = np.where(flipped, -own, own), whole - own[flipped].sum()
            weight = 1 / (divisor * (1 - fraction))
            depth = (values @ on - limit - weight * slack) / max(np.linalg.norm(values), 1.0)
            if depth > deepest:
                rounded = Matrix((values, row.indices, row.indptr), shape=row.shape)
                best, deepest = (rounded, float(limit), weight), depth
    return best
