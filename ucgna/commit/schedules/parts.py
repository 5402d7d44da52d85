"""The master with most of the commitment held: a small MIP, for the searches to solve."""

from dataclasses import dataclass, replace

import numpy as np

from ucgna.commit.schedules.workbench import Workbench
from ucgna.solvers.program import Mask, Program, Rows, Vector


@dataclass(frozen=True)
class Part:
    program: Program
    free: Mask  # by column of the master
    around: Vector  # the values of the others

    def point(self, found: Vector) -> Vector:
        point = self.around.copy()
        point[self.free] = found
        return point


def part_of_master(
    bench: Workbench, around: Vector, open_: Mask, periods: Mask | None = None, *more: Rows
) -> Part:
    """`open_` says by period and unit what is to be decided. The dispatch moves in `periods`."""
    side, matrices = bench.side, bench.side.matrices
    around, master = np.where(side.unused, 0.0, around), bench.relaxation.plain
    decided = np.asarray(~open_.any(axis=0))
    idle = decided & (around[matrices.on] < 0.5).all(axis=0)
    free = ~side.unused & ~side.of_units(idle) & ~(side.of_units(decided) & ~side.is_follower)
    free[matrices.on[~open_]] = free[matrices.on_gas[~open_]] = False
    # A search for a cheap schedule can do without the shed and spill that nothing has used.
    used = (around > 0) | (bench.relaxation.point > 0) | side.within("overload_mw")
    free &= ~side.slacks | used
    if periods is not None:
        free &= ~side.is_follower | periods[side.period_of]
    program = master.with_rows(*more).restricted(free, around)
    empty = np.diff(program.rows.matrix.indptr) == 0
    needless = empty | program.rows.holds_within(program.lower, program.upper)
    return Part(replace(program, rows=program.rows.take(~needless)), free, around)
