"""A linear program whose spare columns stay out of the solver until they are needed."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from ucgna.solvers.clock import Clock
from ucgna.solvers.highs import LinearSolver
from ucgna.solvers.program import Index, Mask, Program, Rows, Solution, Vector

_LEAST_BATCH = 100
_WIDENING = 16


def sifted(
    program: Program, spare: Mask, tolerance: float = 1e-7, presolve: bool = True
) -> LinearSolver:
    """Its answers are those of the whole program. A column can wait only at a bound of zero."""
    spare = spare & (program.lower == 0)
    if spare.any():
        return _Sifted(program, spare, tolerance, presolve)
    return LinearSolver(program, tolerance, presolve)


class _Sifted(LinearSolver):
    def __init__(self, program: Program, spare: Mask, tolerance: float, presolve: bool) -> None:
        super().__init__(program.restricted(~spare, np.zeros(program.width)), tolerance, presolve)
        self._tolerance, self._present = tolerance, np.flatnonzero(~spare)
        self._position = np.where(spare, -1, np.cumsum(~spare) - 1)
        self._spare = np.flatnonzero(spare)
        self._cost, self._upper = program.cost[spare], program.upper[spare]
        self._on_spare = replace(program.rows, matrix=program.rows.matrix[:, spare])
        self._per_row = 1
        self._admit(self._strongest(self._on_spare))

    def add_rows(self, rows: Rows) -> Index:
        if not len(rows):
            return super().add_rows(rows)
        added = super().add_rows(replace(rows, matrix=rows.matrix[:, self._present]))
        on_spare = replace(rows, matrix=rows.matrix[:, self._spare])
        self._on_spare = Rows.stack([self._on_spare, on_spare])
        self._admit(self._strongest(on_spare))
        return added

    def set_column_bounds(self, columns: Index, lower: Vector, upper: Vector) -> None:
        super().set_column_bounds(self._admitted(columns), lower, upper)

    def set_costs(self, columns: Index, costs: Vector) -> None:
        super().set_costs(self._admitted(columns), costs)

    def solve(self, clock: Clock) -> Solution:
        while True:
            solution = super().solve(clock)
            waiting = (self._position[self._spare] < 0) & (self._upper > 0)
            if solution.outcome == "infeasible" and waiting.any():
                self._per_row *= _WIDENING
                self._admit(self._strongest(self._on_spare) if self._per_row < 1e3 else waiting)
                continue
            if not solution.found:
                return solution
            reduced = self._cost - solution.duals.rows @ self._on_spare.matrix
            wanted = np.flatnonzero(waiting & (reduced < -self._tolerance))
            if not len(wanted):
                return self._widened(solution, reduced)
            batch = max(int((~waiting & (self._upper > 0)).sum()), _LEAST_BATCH)
            self._admit(wanted[np.argsort(reduced[wanted])[:batch]])

    def _widened(self, solution: Solution, on_spare: Vector) -> Solution:
        point, reduced = np.zeros((2, len(self._position)))
        reduced[self._spare] = on_spare
        point[self._present], reduced[self._present] = solution.point, solution.duals.columns
        return replace(solution, point=point, duals=replace(solution.duals, columns=reduced))

    def _strongest(self, rows: Rows) -> Index:
        """The spare columns that can do most for each side of a row, so that few are infeasible."""
        entries, chosen = rows.matrix.tocoo(), []
        reach = entries.data * np.minimum(self._upper[entries.col], 1e3)
        for sign, limit in (1, rows.lower), (-1, rows.upper):
            helps = np.flatnonzero((sign * reach > 0) & np.isfinite(limit)[entries.row])
            helps = helps[np.lexsort((-sign * reach[helps], entries.row[helps]))]
            rank = np.arange(len(helps)) - np.searchsorted(entries.row[helps], entries.row[helps])
            chosen.append(entries.col[helps[rank < self._per_row]])
        return np.unique(np.concatenate(chosen))

    def _admitted(self, columns: Index) -> Index:
        if (absent := self._position[columns] < 0).any():
            self._admit(np.searchsorted(self._spare, columns[absent]))
        return self._position[columns]

    def _admit(self, chosen: Index | Mask) -> None:
        """`chosen` counts among the spare columns."""
        own = np.arange(len(self._spare))[chosen]
        own = own[self._position[self._spare[own]] < 0]
        if len(own):
            entries = sparse.csc_array(self._on_spare.matrix[:, own])
            self._add_columns(self._cost[own], self._upper[own], entries)
            self._position[self._spare[own]] = len(self._present) + np.arange(len(own))
            self._present = np.append(self._present, self._spare[own])
