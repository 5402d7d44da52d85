"""The part of the master that one step of the heuristic may change."""

from dataclasses import dataclass, replace

import numpy as np

from ucgna.commit.workbench import Workbench
from ucgna.solvers.program import Index, Mask, Program, Vector


@dataclass(frozen=True)
class Scope:
    periods: Mask
    free: Mask  # by column of the master
    around: Vector  # the values of the other columns
    program: Program
    row_of: Index  # by row of the matrices; -1 where the scope lacks it, and in the last place


def stretch(bench: Workbench, periods: Mask, around: Vector, settled: Mask) -> Scope:
    """Commitments in `periods`, except of the `settled` units, and dispatch an hour to each side."""
    side, fleet = bench.side, bench.fleet
    after = periods | np.append(False, periods[:-1])
    near = after | np.append(periods[1:], False)
    free = near[side.period_of] & ~np.append(side.unused, side.gas_cost < 0)
    warm = fleet.warm[fleet.warm >= 0]
    free[warm[around[warm] > 0]] = True
    free[side.matrices.on[~periods]] = free[fleet.start[~after]] = free[fleet.stop[~after]] = False
    for columns in (side.matrices.on, fleet.start, fleet.stop, fleet.warm):
        held = columns[:, settled]
        free[held[held >= 0]] = False
    return _scope(bench, periods, free, around, np.ones(len(bench.relaxation.plain.rows), bool))


def hour_by_hour(bench: Workbench, periods: Mask, settled: Mask) -> Scope:
    """Each period on its own: no starts, minimum times or ramps. Quick, for comparing levels."""
    side, fleet, rows = bench.side, bench.fleet, bench.relaxation.plain.rows.matrix
    around = bench.relaxation.point.copy()
    free = periods[side.period_of] & ~np.append(side.unused, side.gas_cost < 0)
    free[side.matrices.on[:, settled]] = False
    changes = np.concatenate([fleet.start.ravel(), fleet.stop.ravel(), fleet.warm[fleet.warm >= 0]])
    free[changes], around[changes] = False, 0.0
    labels = side.matrices.compiled.rows
    coupling = labels.within("ramp_up", "ramp_down", *side.matrices.added_constraints)
    kept = np.ones(rows.shape[0], dtype=bool)
    kept[: len(side.kept_rows)] = (side.matrices.problem.follower_rows & ~coupling)[side.kept_rows]
    return _scope(bench, periods, free, around, kept)


def baseload(bench: Workbench, *points: Vector) -> Mask:
    """Units that burn no gas and are on all day in each point. Holding gas back keeps them on."""
    always = np.all([point[bench.side.matrices.on] > 1 - 1e-6 for point in points], axis=(0, 1))
    always[bench.fleet.gas_fired] = False
    return np.asarray(always)


def _scope(bench: Workbench, periods: Mask, free: Mask, around: Vector, kept: Mask) -> Scope:
    """Rows left with one variable become its bounds, and rows left with none go."""
    side, program = bench.side, bench.relaxation.plain.restricted(free, around)
    entries = np.diff(program.rows.matrix.indptr)
    single = program.rows.take(kept & (entries == 1))
    ends = single.lower / single.matrix.data, single.upper / single.matrix.data
    lower, upper = program.lower.copy(), program.upper.copy()
    np.maximum.at(lower, single.matrix.indices, np.minimum(*ends))
    np.minimum.at(upper, single.matrix.indices, np.maximum(*ends))
    upper = np.where(abs(upper - lower) < 1e-6, lower, upper)
    kept = kept & (entries > 1)
    row_of = np.full(len(side.matrices.problem.follower_rows) + 1, -1)
    own = kept[: len(side.kept_rows)]
    row_of[side.kept_rows[own]] = np.arange(own.sum())
    program = replace(program, lower=lower, upper=upper, rows=program.rows.take(kept))
    return Scope(periods, free, around, program, row_of)
