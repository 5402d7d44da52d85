"""Look for flows and pressures that meet the Weymouth equation, by sequential linear programs.

Each step is Newton's, held within the limits: it moves the flows as little as it can, round loops
only, to meet the linearised equation. The problem is not convex, so a failure proves nothing.
The model fixes each pipe's direction, but a real pipe has none: where the directions allow no
solution, pipes may run backwards. Compressors and valves never do.
"""

from time import monotonic
from typing import NamedTuple

import highspy
import numpy as np
from scipy import sparse

from ucgna.case.case import Case
from ucgna.results.operation import Table

# A solved pipe that runs full is over its cone by solver noise, which no pressure can take up.
_TOLERANCE_BAR2, _RELATIVE_TOLERANCE = 1e-3, 1e-5
_MOST_STEPS = 40
_EXACT_BAR2 = 1e-6
_MISS_COST = 1e5  # of a unit of residual, where a unit of flow moved costs 1
_SLOPE_FLOOR = 1e-4  # of the largest flow: an idle pipe's equation has no slope of its own


class GasState(NamedTuple):
    flow_mmbtu_h: Table
    pressure_bar: Table
    residual_bar2: Table  # of each pipe: its drop in squared pressure, less what its flow needs


class WeymouthSearch:
    """One linear program for the network, which keeps its basis from period to period."""

    def __init__(self, case: Case, largest_flow: float, highest_bar: float) -> None:
        links, index = case.connections, {j.name: i for i, j in enumerate(case.junctions)}
        self.pipes = np.flatnonzero([link.kind == "pipe" for link in links]).astype(np.int32)
        self.inlets = np.array([index[link.from_junction] for link in links], dtype=int)
        self.outlets = np.array([index[link.to_junction] for link in links], dtype=int)
        self._resistance = np.array([links[k].resistance for k in self.pipes])
        self._largest_flow = max(largest_flow, 1.0)
        self._flow_unit, self._bar2_unit = self._largest_flow / 100, max(highest_bar, 1) ** 2 / 100
        self._limits_bar = np.array(
            [(j.pressure_min_bar, j.pressure_max_bar) for j in case.junctions]
        ).T
        # Columns: flow added, flow removed, squared pressures, and residuals over and under 0.
        self._moves = np.arange(2 * len(links), dtype=np.int32)
        self._squares = np.arange(len(index), dtype=np.int32) + len(self._moves)
        self._highs = self._program(case)

    def search(self, flow: Table, deadline: float) -> GasState | None:
        """The nearest to the equation that is found from `flow`, with each junction's net flow."""
        least = np.zeros(len(flow))
        best = self._descend(self._step(flow.clip(0), least, reach=0.0), least, deadline)
        if best is not None and not self.is_true(best):
            least[self.pipes] = -np.inf
            best = self._descend(best, least, deadline)
        return best

    def is_true(self, state: GasState) -> bool:
        inlet = state.pressure_bar[self.inlets[self.pipes]] ** 2
        allowed = _TOLERANCE_BAR2 + _RELATIVE_TOLERANCE * inlet
        return bool((abs(state.residual_bar2) <= allowed).all())

    def _descend(self, best: GasState | None, least: Table, deadline: float) -> GasState | None:
        reach = self._largest_flow
        for _ in range(_MOST_STEPS):
            if best is None or _miss(best) <= _EXACT_BAR2 or monotonic() > deadline:
                break
            trial = self._step(best.flow_mmbtu_h, least, reach)
            if trial is None or self._promised_miss() > _miss(best) * (1 - 1e-6):
                break
            settled = self._step(trial.flow_mmbtu_h, least, reach=0.0)
            if settled is not None and _miss(settled) < _miss(best):
                best = settled
            else:
                reach = abs(trial.flow_mmbtu_h - best.flow_mmbtu_h).max() / 4
        return best

    def _program(self, case: Case) -> highspy.Highs:
        links, junctions, pipes = len(self.inlets), len(self._squares), len(self.pipes)
        at = sparse.identity(junctions, format="csr")
        inlet, outlet = at[self.inlets], at[self.outlets]
        ratios = [sparse.csr_matrix((0, junctions))]
        for k, link in enumerate(case.connections):
            if link.kind != "pipe":
                ratios.append(outlet[k] - link.ratio_min**2 * inlet[k])
                if link.ratio_max < 1e6:
                    ratios.append(link.ratio_max**2 * inlet[k] - outlet[k])
        slope, miss = sparse.identity(links, format="csr")[self.pipes], sparse.identity(pipes)
        net = (outlet - inlet).T
        matrix = sparse.bmat(
            [
                [-slope, slope, (inlet - outlet)[self.pipes], -miss, miss],
                [net, -net, None, None, None],
                [None, None, sparse.vstack(ratios), None, None],
            ],
            format="csr",
        )
        rows, columns = matrix.shape
        low, high, cost = np.zeros(columns), np.full(columns, np.inf), np.full(columns, _MISS_COST)
        low[self._squares], high[self._squares] = self._limits_bar**2 / self._bar2_unit
        cost[self._moves] = 1.0
        # Of the pressures that fit, the highest; or the lowest, where nothing limits them.
        cost[self._squares] = (-1e-3 if np.isfinite(self._limits_bar).all() else 1e-3) / junctions
        highs = highspy.Highs()
        for option, value in (("output_flag", False), ("presolve", "off"), ("threads", 1)):
            highs.setOptionValue(option, value)
        highs.setOptionValue("primal_feasibility_tolerance", 1e-9)
        highs.addVars(columns, low, high)
        highs.changeColsCost(columns, np.arange(columns, dtype=np.int32), cost)
        upper = np.where(np.arange(rows) < pipes + junctions, 0.0, np.inf)
        entries = (matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data)
        highs.addRows(rows, np.zeros(rows), upper, *entries)
        return highs

    def _step(self, flow: Table, least: Table, reach: float) -> GasState | None:
        """With no reach, this finds the pressures that best fit the flows as they are."""
        highs, links, piped = self._highs, len(flow), flow[self.pipes]
        drops = self._resistance * piped * abs(piped) / self._bar2_unit
        slopes = 2 * self._resistance * abs(piped).clip(_SLOPE_FLOOR * self._largest_flow)
        slopes *= self._flow_unit / self._bar2_unit
        for row, k in enumerate(self.pipes.tolist()):
            highs.changeRowBounds(row, drops[row], drops[row])
            if reach:
                highs.changeCoeff(row, k, -slopes[row])
                highs.changeCoeff(row, links + k, slopes[row])
        most = np.concatenate([np.full(links, reach), (flow - least).clip(0, reach)])
        most /= self._flow_unit
        highs.changeColsBounds(2 * links, self._moves, np.zeros(2 * links), most)
        highs.run()
        if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            highs.clearSolver()  # the kept basis may be at fault
            highs.setOptionValue("threads", 0)  # or the caller ran HiGHS with another number
            highs.run()
        if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return None
        x = self._solution = np.array(highs.getSolution().col_value)
        moved = (flow + (x[:links] - x[links : 2 * links]) * self._flow_unit).clip(least)
        bar = np.sqrt((x[self._squares] * self._bar2_unit).clip(0)).clip(*self._limits_bar)
        drop = (bar[self.inlets] ** 2 - bar[self.outlets] ** 2)[self.pipes]
        return GasState(moved, bar, drop - self._resistance * (moved * abs(moved))[self.pipes])

    def _promised_miss(self) -> float:
        return float(self._solution[self._squares[-1] + 1 :].sum() * self._bar2_unit)


def _miss(state: GasState) -> float:
    return float(abs(state.residual_bar2).sum())
