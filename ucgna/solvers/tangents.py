"""Outer approximation of second-order cones by rows."""

import numpy as np
from scipy import sparse

from ucgna.solvers.program import Cones, Mask, Rows, Vector

_TINY = 1e-9


def shortfall(cones: Cones, point: Vector) -> Vector:
    """By how much each cone's head falls short of the length of its tail."""
    value = cones.matrix @ point[: cones.matrix.shape[1]] + cones.offset
    squares = value**2
    squares[cones.heads] = 0.0
    return np.asarray(np.sqrt(np.bincount(cones.owner, squares, len(cones))) - value[cones.heads])


def tangents(cones: Cones, point: Vector, chosen: Mask) -> Rows:
    """A supporting plane for each chosen cone, at `point`.

    A cone `(h, t, u)` is read as `(h + t)(h - t) >= |u|^2`. Where `h - t` is constant, as for a
    convex quadratic, the plane touches at the point's own `u`, which converges fastest.
    """
    cones = cones.take(chosen)
    heads, owner = cones.heads, cones.owner
    value = cones.matrix @ point[: cones.matrix.shape[1]] + cones.offset
    tail = value.copy()
    tail[heads] = 0.0
    length = np.sqrt(np.bincount(owner, tail**2, len(cones)))
    weights = -tail / np.maximum(length, _TINY)[owner]
    weights[heads] = 1.0

    varies = abs(cones.matrix[heads] - cones.matrix[heads + 1]).sum(axis=1) > 0
    base = value[heads] - value[heads + 1]
    quadratic = ~varies & (base > _TINY)
    tail[heads + 1] = 0.0
    ratio = tail / np.where(quadratic, base, 1.0)[owner]
    square = np.bincount(owner, ratio**2, len(cones))
    rotated = -2 * ratio
    rotated[heads], rotated[heads + 1] = 1 + square, 1 - square
    weights = np.where(quadratic[owner], rotated, weights)

    entries = np.arange(len(owner))
    combine = sparse.csr_array((weights, (owner, entries)), shape=(len(cones), len(owner)))
    return Rows.at_least(combine @ cones.matrix, -(combine @ cones.offset))
