"""From a problem as stated to the form that the methods take, checking the paper's assumptions."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from ucgna.bilevel.assumptions import (
    require_bounded_follower,
    require_integer_linking,
    with_bounded_linking,
)
from ucgna.bilevel.problem import BilevelProblem, DualRows
from ucgna.solvers.clock import Clock
from ucgna.solvers.program import Cones, Matrix, Program, Rows, Vector, touches, widen

_WIDEST_OTHER_RANGE = 2**16
_PROPAGATION_ROUNDS = 5


@dataclass(frozen=True)
class Prepared:
    """The stated columns are `spread @ z + shift`. The stated rows keep their places."""

    problem: BilevelProblem
    spread: Matrix
    shift: Vector
    fixed_follower_columns: int

    def stated(self, point: Vector) -> Vector:
        return np.asarray(self.spread @ point + self.shift)


def prepare(
    problem: BilevelProblem, names: Sequence[str], fix_follower: bool, clock: Clock
) -> Prepared | None:
    """None if the constraints alone have no solution."""
    require_bounded_follower(problem, names, clock)
    require_integer_linking(_without_idle_rows(problem), names)
    before = problem.high_point
    problem = with_follower_fixed(problem) if fix_follower else problem
    whole = problem.high_point
    fixed = int(((whole.lower == whole.upper) & (before.lower < before.upper)).sum())
    bounded = with_bounded_linking(_tightened(_without_idle_rows(problem)), names, clock)
    if bounded is None:
        return None
    return replace(_in_binaries(bounded), fixed_follower_columns=fixed)


def with_follower_fixed(problem: BilevelProblem) -> BilevelProblem:
    """Fix each variable that the follower gains by moving to a bound, at no harm to any row.

    Fischetti, Ljubic, Monaci and Sinnl (2017), as used in the paper's experiments.
    """
    follower, cost = problem.follower, problem.follower_cost
    entries = sparse.coo_array(follower.rows.one_sided().matrix)
    helps_up, helps_down = (
        np.bincount(entries.col, side, follower.width) > 0
        for side in (entries.data > 0, entries.data < 0)
    )
    target = np.where(cost > 0, follower.lower, follower.upper)
    fixed = ((cost > 0) & ~helps_up) | ((cost < 0) & ~helps_down)
    fixed &= np.isfinite(target) & (follower.lower < follower.upper)
    fixed[follower.cones.matrix.indices] = False
    return problem.with_fixed(np.flatnonzero(fixed), target[fixed])


def _without_idle_rows(problem: BilevelProblem) -> BilevelProblem:
    """A follower's row on which it cannot act is the leader's, unless its dual is used."""
    whole = problem.high_point
    free = problem.follower_columns & (whole.lower != whole.upper)
    acts = touches(whole.rows.matrix, free)
    acts[problem.dual_rows.on_duals.indices] = True
    return replace(
        problem,
        follower_rows=problem.follower_rows & acts,
        follower_cones=problem.follower_cones & whole.cones.touches(free),
    )


def _tightened(problem: BilevelProblem) -> BilevelProblem:
    """The leader's integer variables within the bounds that single rows imply: fewer bits."""
    whole = problem.high_point
    rows = whole.rows.one_sided()
    entries = sparse.coo_array(rows.matrix)
    entries.eliminate_zeros()
    row, column, value = entries.row, entries.col, entries.data
    lower, upper, integer = whole.lower.copy(), whole.upper.copy(), whole.integer
    for _ in range(_PROPAGATION_ROUNDS):
        lower[integer], upper[integer] = (
            np.ceil(lower[integer] - 1e-6),
            np.floor(upper[integer] + 1e-6),
        )
        most = value * np.where(value > 0, upper[column], lower[column])
        endless = ~np.isfinite(most)
        most[endless] = 0.0
        others = np.bincount(row, most, len(rows))[row] - most
        known = np.bincount(row, endless, len(rows))[row] == endless
        room = 1e-9 * np.bincount(row, abs(most), len(rows))[row]
        limit = (rows.lower[row] - others - room) / value
        usable = known & integer[column]
        up, down = usable & (value > 0), usable & (value < 0)
        np.maximum.at(lower, column[up], np.ceil(limit[up] - 1e-6))
        np.minimum.at(upper, column[down], np.floor(limit[down] + 1e-6))
    return replace(problem, high_point=replace(whole, lower=lower, upper=upper))


def _in_binaries(problem: BilevelProblem) -> Prepared:
    """Each bounded integer as its least value plus bits, and no fixed column."""
    whole = problem.high_point
    span = whole.upper - whole.lower
    expanded = whole.integer & (problem.linking_columns | (span <= _WIDEST_OTHER_RANGE))
    shift = np.where(expanded | (span == 0), whole.lower, 0.0)
    bits = np.frexp(np.where(expanded, span, 1.0))[1] * (span > 0)
    source = np.repeat(np.arange(whole.width), bits)
    place = np.arange(len(source)) - (np.cumsum(bits) - bits)[source]
    # A last column, held at zero, keeps the follower from being empty.
    spread = Matrix((2.0**place, (source, np.arange(len(source)))), (whole.width, len(source) + 1))

    rows, cones, priced = whole.rows, whole.cones, problem.dual_rows
    moved = rows.matrix @ shift
    capped = expanded & (2.0**bits - 1 > span)
    caps = Rows.at_least(-spread[capped], -span[capped])
    program = Program(
        whole.cost @ spread,
        np.append(np.where(expanded, 0.0, whole.lower)[source], 0.0),
        np.append(np.where(expanded, 1.0, whole.upper)[source], 0.0),
        np.append(whole.integer[source], False),
        Rows.stack([Rows(rows.matrix @ spread, rows.lower - moved, rows.upper - moved), caps]),
        Cones(cones.matrix @ spread, cones.offset + cones.matrix @ shift, cones.sizes),
        whole.constant + float(whole.cost @ shift),
    )
    dual_rows = DualRows(
        priced.on_leader @ spread,
        widen(priced.on_duals, len(program.rows)),
        priced.lower - priced.on_leader @ shift,
    )
    binary = BilevelProblem(
        program,
        np.append(problem.follower_columns[source], True),
        np.append(problem.follower_rows, np.zeros(len(caps), dtype=bool)),
        problem.follower_cones,
        problem.follower_cost @ spread,
        dual_rows,
    )
    return Prepared(binary, spread, shift, 0)
