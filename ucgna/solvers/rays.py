"""Certificates of infeasibility and unboundedness, for solvers that do not give them."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy import sparse

from ucgna.solvers.program import NO_DUALS, Cones, Duals, Program, Rows, Solution, Vector

_CLEAR = 1e-8


def with_ray(program: Program, solve: Callable[[Program], Solution]) -> Solution:
    """`solve(program)`; where that has no optimum, a ray from a program that always has one."""
    solution = solve(program)
    if solution.outcome in ("optimal", "stopped"):
        return solution
    ray = unit_ray(program, solve, 0.0 if solution.outcome == "infeasible" else _CLEAR)
    if ray.outcome != "failed":
        return ray
    steepest = solve(recession(program))
    if steepest.outcome == "optimal" and steepest.objective < -_CLEAR:
        return Solution("unbounded", steepest.point, -np.inf, -np.inf, NO_DUALS)
    return Solution.without_point("stopped" if steepest.outcome == "stopped" else "failed")


def unit_ray(
    program: Program, solve: Callable[[Program], Solution], least: float = 0.0
) -> Solution:
    """The proof of infeasibility that is deepest for its length, if it is deeper than `least`."""
    nearest = solve(_elastic(program))
    if nearest.outcome != "optimal" or nearest.objective <= least:
        return Solution.without_point("stopped" if nearest.outcome == "stopped" else "failed")
    height, found = len(program.rows), nearest.duals
    rows = found.rows[:height] + found.rows[height:]
    ray = Duals(rows, found.columns[: program.width], found.cones)
    return Solution("infeasible", np.zeros(0), np.inf, np.inf, ray)


def _elastic(program: Program) -> Program:
    """The least amount by which every row and cone must be loosened."""
    rows, cones, free = program.rows, program.cones, np.full(len(program.rows), np.inf)
    sides = Rows.stack([Rows(rows.matrix, rows.lower, free), Rows(rows.matrix, -free, rows.upper)])
    in_cones = np.zeros((len(cones.offset), 1))
    in_cones[cones.heads] = 1.0
    in_rows = sparse.csr_array(np.repeat([1.0, -1.0], len(rows))[:, None])
    costless = replace(program, cost=0 * program.cost, constant=0.0, rows=sides)
    return costless.with_columns(np.ones(1), 0.0, np.inf, in_rows, in_cones)


def recession(program: Program) -> Program:
    """The directions that can be followed for ever, within the unit box."""

    def at_zero(bound: Vector, otherwise: float) -> Vector:
        return np.where(np.isfinite(bound), 0.0, otherwise)

    rows, cones = program.rows, program.cones
    return Program(
        program.cost,
        at_zero(program.lower, -1.0),
        at_zero(program.upper, 1.0),
        program.integer,
        Rows(rows.matrix, at_zero(rows.lower, -np.inf), at_zero(rows.upper, np.inf)),
        Cones(cones.matrix, 0 * cones.offset, cones.sizes),
    )
