"""The master over a stretch of periods, restricted to one choice of price levels."""

from dataclasses import dataclass, replace

import numpy as np

from ucgna.commit.frontier import BurnLimit, burn_limit
from ucgna.commit.levels import Restriction
from ucgna.commit.scope import Scope
from ucgna.commit.workbench import Workbench
from ucgna.solvers.clock import Clock, OutOfTime
from ucgna.solvers.highs import LinearSolver, solve_mixed_integer
from ucgna.solvers.program import Index, Mask, Matrix, Rows, Vector, widen

_RAYS_KEPT = 4
# Sub-MIPs are short: HiGHS's slower heuristics and restarts do not pay there.
_QUICK = {
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_allow_restart": False,
    "mip_pscost_minreliable": 0,
    "mip_detect_symmetry": False,
}


@dataclass(frozen=True)
class Draft:
    """A solution of a plan's relaxation, in the master's columns."""

    point: Vector
    objective: float
    power_prices: Vector  # by period and gas-fired unit
    zone_prices: Vector
    rationed: Mask  # the periods whose burn is at or near a limit
    excess: Vector  # burn over the limits, by period
    rays: dict[int, list[Vector]]


class Plan:
    """Nothing here bounds the true problem."""

    def __init__(self, bench: Workbench, scope: Scope) -> None:
        self._bench, self.periods, self._around = bench, scope.periods, scope.around
        self._free, self._row_of, program = scope.free, scope.row_of, scope.program
        self._position = np.cumsum(self._free) - 1
        # Each period's burn limits are soft, at a price above lost load.
        self._first_excess = program.width
        self._natural = program.with_columns(np.full(len(self.periods), bench.excess_cost), 0, np.inf)
        self._program = self._natural
        self._lp = LinearSolver(self._program)
        self._cuts: list[Rows] = []
        self._levels = np.full_like(bench.ladder.floor, np.inf)
        self._rays: dict[int, list[Vector]] = {}
        self._limits: dict[int, list[tuple[BurnLimit, int]]] = {}

    def aim_at(
        self,
        levels: Vector,
        guess: Vector,
        clearings: int = 1,
        rays: dict[int, list[Vector]] | None = None,
    ) -> None:
        """Move to new levels; `guess` gives the first rays on which to find the burn limits."""
        moved = self.periods & (levels != self._levels).any(axis=1)
        self._levels = levels
        self.restrict(self._bench.ladder.restriction(levels))
        for t in np.flatnonzero(moved):
            self._rays[t] = rays.get(t, []) if rays else []
            self.limit_burn(t, guess[self._bench.side.gas.burn[t]], clearings)

    def restrict(self, restriction: Restriction) -> None:
        bench, natural = self._bench, self._natural
        ladder, fleet = bench.ladder, bench.fleet
        on = bench.side.matrices.on[:, fleet.gas_fired]
        here = self.periods[:, None]
        pinned = bench.side.program.lower[on] > 0
        stops = fleet.stop[1:, fleet.gas_fired][restriction.no_stop_after[:-1]]
        zeroed = np.concatenate(
            [
                on[restriction.banned & here & ~pinned],
                ladder.block_columns[restriction.closed & (here & ~pinned)[..., None]],
                stops,
            ]
        )
        upper, lower = natural.upper.copy(), natural.rows.lower.copy()
        zeroed = self._position[zeroed[self._free[zeroed]]]
        upper[zeroed] = natural.lower[zeroed]
        filled = self._row_of[ladder.block_rows[restriction.filled & (here & ~pinned)[..., None]]]
        filled = filled[filled >= 0]
        lower[filled] = natural.rows.upper[filled]
        columns = np.flatnonzero(upper != self._program.upper)
        rows = np.flatnonzero(lower != self._program.rows.lower)
        self._lp.set_column_bounds(columns, natural.lower[columns], upper[columns])
        self._lp.set_row_bounds(rows, lower[rows], natural.rows.upper[rows])
        self._program = replace(natural, upper=upper, rows=replace(natural.rows, lower=lower))

    def limit_burn(self, t: int, burn: Vector, clearings: int) -> None:
        """Add a ray, and place all the period's limits afresh with what is known by now."""
        gas = self._bench.side.gas
        rays = self._rays[t] = [*self._rays.get(t, []), burn][-_RAYS_KEPT:]
        limits: list[BurnLimit] = []
        for ray in reversed(rays):
            if ray.sum() > 1e-6:
                limit = burn_limit(gas, t, ray, self._levels[t], clearings if ray is burn else 0)
                if limit and all(abs(limit.normal - k.normal).max() > 0.02 for k in limits):
                    limits.append(limit)
        old = np.array([row for _, row in self._limits.get(t, [])], dtype=np.intp)
        self._lp.set_row_bounds(old, np.full(len(old), -np.inf), np.full(len(old), np.inf))
        rows = self._lp.add_rows(self._limit_rows([(t, limit) for limit in limits]))
        self._limits[t] = list(zip(limits, rows.tolist(), strict=True))

    def add(self, rows: Rows) -> None:
        """Cuts in the master's columns."""
        shift = rows.matrix @ np.where(self._free, 0.0, self._around)
        matrix = widen(rows.matrix[:, self._free], self._natural.width)
        own = Rows(matrix, rows.lower - shift, rows.upper - shift).take(np.diff(matrix.indptr) > 0)
        self._cuts.append(own)
        self._lp.add_rows(own)

    def relax(self, clock: Clock, rounds: int, clearings: int, cutoff: float = np.inf) -> Draft | None:
        """Solve, and mend the limits of the periods whose price passes their level."""
        side = self._bench.side
        for left in range(rounds, -1, -1):
            solution = self._lp.solve(clock)
            if solution.outcome == "stopped":
                raise OutOfTime
            if solution.objective >= cutoff:
                return None
            point = self._lifted(solution.point)
            burns, prices = point[side.gas.burn], self.zone_prices(point)
            dear = np.flatnonzero((prices > self._levels + 1e-3).any(axis=1) & self.periods)
            if not left or (not len(dear) and left < rounds):
                break
            self.add(Rows.stack([side.gas_cuts(point, 0.1).rows, side.tangent_cuts(point, 2e-3)]))
            for t in np.union1d(dear, np.flatnonzero(self._near_limit(burns, 1e-6))):
                self.limit_burn(t, burns[t], clearings)
        duals = np.append(solution.duals.rows, 0.0)[self._row_of]
        power_prices = self._bench.ladder.unit_power_prices(duals)
        rationed, excess = self._near_limit(burns, 0.03), solution.point[self._first_excess :]
        return Draft(point, solution.objective, power_prices, prices, rationed, excess, dict(self._rays))

    def zone_prices(self, point: Vector) -> Vector:
        """At the point's burn, by the planes that are known."""
        gas, prices = self._bench.side.gas, np.zeros_like(self._levels)
        for t in gas.periods:
            prices[t] = gas.planes.highest(t, point[gas.burn[t]]).zone_prices
        return prices

    def commit(
        self, held: Mask, values: Vector, clock: Clock, gap: float, cutoff: float = np.inf
    ) -> Vector | None:
        """The best integer point found with `held` unit-hours at `values`. `gap` is absolute."""
        limits = [(t, limit) for t, own in self._limits.items() for limit, _ in own]
        program = self._program.with_rows(*self._cuts, self._limit_rows(limits))
        on = self._bench.side.matrices.on
        held = held & self._free[on]
        columns = self._position[on[held]]
        lower, upper = program.lower.copy(), program.upper.copy()
        lower[columns] = upper[columns] = np.clip(values[held], lower[columns], upper[columns])
        options = {**_QUICK, "mip_abs_gap": gap, "objective_bound": cutoff}
        program = replace(program, lower=lower, upper=upper)
        solution = solve_mixed_integer(program, clock, gap=0, options=options, retry=False)
        return self._lifted(solution.point) if solution.objective < cutoff else None

    def _near_limit(self, burns: Vector, share: float) -> Mask:
        near = np.zeros(len(self.periods), dtype=bool)
        for t, limits in self._limits.items():
            near[t] = any(k.normal @ burns[t] >= (1 - share) * k.most for k, _ in limits)
        return near

    def _limit_rows(self, limits: list[tuple[int, BurnLimit]]) -> Rows:
        if not limits:
            return Rows.none(self._natural.width)
        burn = self._position[self._bench.side.gas.burn]
        columns: Index = np.array([[*burn[t], self._first_excess + t] for t, _ in limits])
        values = np.array([[*-limit.normal, 1.0] for _, limit in limits])
        starts = np.arange(len(limits) + 1) * columns.shape[1]
        matrix = Matrix((values.ravel(), columns.ravel(), starts), (len(limits), self._natural.width))
        matrix.eliminate_zeros()
        return Rows.at_least(matrix, [-limit.most for _, limit in limits])

    def _lifted(self, own: Vector) -> Vector:
        point = self._around.copy()
        point[self._free] = own[: self._first_excess]
        return point
