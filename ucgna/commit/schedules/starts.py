"""Commitments for the local search to start from."""

import numpy as np

from ucgna.commit.follower.referee import Trial
from ucgna.commit.schedules.parts import part_of_master
from ucgna.commit.schedules.workbench import Workbench
from ucgna.solvers.clock import Clock
from ucgna.solvers.highs import solve_mixed_integer


def ignoring_validity(bench: Workbench, clock: Clock) -> Trial | None:
    """The MIP over the unit-hours that are fractional in the relaxation."""
    point, matrices = bench.relaxation.point, bench.side.matrices
    fractional = (abs(point - point.round()) > 1e-6)[np.array([matrices.on, matrices.on_gas])]
    part = part_of_master(bench, point, fractional.any(axis=0))
    seconds = 1 + 2 * bench.relaxation.seconds
    solution = solve_mixed_integer(part.program, clock.within(seconds), gap=5e-4)
    if not solution.found:
        return None
    return bench.attempt(bench.fleet.commitment(part.point(solution.point)), clock)
