"""The parts of the master on which price levels are tried."""

from dataclasses import dataclass, replace

import numpy as np

from ucgna.commit.schedules.workbench import Workbench
from ucgna.model.build import CHANGE_VARIABLES
from ucgna.solvers.program import Index, Mask, Program, Vector


@dataclass(frozen=True)
class Scope:
    free: Mask  # by column of the master
    around: Vector  # the values of the other columns
    program: Program
    row_of: Index  # by row of the matrices; -1 where the scope lacks it, and in the last place


def baseload(bench: Workbench, *points: Vector) -> Mask:
    """Units that burn no gas and are on all day in each point. Holding gas back keeps them on."""
    always = np.all([point[bench.side.matrices.on] > 1 - 1e-6 for point in points], axis=(0, 1))
    always[bench.fleet.gas_fired] = False
    return np.asarray(always)


def whole_day(bench: Workbench, settled: Mask) -> Scope:
    """Everything but the commitment of the `settled` units."""
    side = bench.side
    free = ~side.unused & ~(side.of_units(settled) & side.within("on", *CHANGE_VARIABLES))
    every_row = np.ones(len(bench.relaxation.plain.rows), dtype=bool)
    return _scope(bench, free, bench.relaxation.point, every_row)


def hour_by_hour(bench: Workbench, settled: Mask) -> Scope:
    """Each period on its own: no starts, minimum times or ramps. Twenty times quicker to solve."""
    side = bench.side
    free, around = ~side.unused, bench.relaxation.point.copy()
    free[side.matrices.on[:, settled]] = False
    changes = side.within(*CHANGE_VARIABLES)
    free[changes], around[changes] = False, 0.0
    across = side.matrices.compiled.rows.within(
        "ramp_up", "ramp_down", *side.matrices.added_constraints
    )
    kept = np.ones(len(bench.relaxation.plain.rows), dtype=bool)
    within_hour = side.matrices.problem.follower_rows | side.matrices.compiled.rows.within(
        "fuel_choice"
    )
    kept[: len(side.kept_rows)] = (within_hour & ~across)[side.kept_rows]
    return _scope(bench, free, around, kept)


def _scope(bench: Workbench, free: Mask, around: Vector, kept: Mask) -> Scope:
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
    return Scope(free, around, program, row_of)
