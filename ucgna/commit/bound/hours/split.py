"""The relaxation cut into one linear program for each period, and the rows that link them."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from ucgna.commit.bound.hours import corners
from ucgna.commit.bound.hours.corners import Corners, corners_by_period
from ucgna.commit.bound.hours.network import Network
from ucgna.commit.bound.hours.parts import Hour, Links, Split
from ucgna.commit.bound.relaxation import Relaxation
from ucgna.commit.follower.fleet import Fleet
from ucgna.commit.follower.power_side import PowerSide
from ucgna.model.build import CHANGE_VARIABLES
from ucgna.model.gas import NETWORK_VARIABLES
from ucgna.model.gas_reach import unwanted_mmbtu_h
from ucgna.model.matrices import Matrices
from ucgna.model.validity import PRICE_ALLOWANCE
from ucgna.solvers.program import Cones, Matrix, Program, Rows, Vector, group_range, touches, widen

_BETWEEN_PERIODS = *CHANGE_VARIABLES, "stored_mwh", "stored_mmbtu", "oil_level"
# The cost of shared pressure limits counts only in part, so that the flows are the cheapest.
_CONGESTION_SHARE = 0.95
_HOLDS = 1e-7


def obstacle(matrices: Matrices) -> str | None:
    """What, if anything, makes a period's prices follow another logic."""
    case = matrices.case
    lossy = any(connection.fuel_share for connection in case.connections)
    if lossy and unwanted_mmbtu_h(case, case.gas_demand_mmbtu_h(matrices.day.gas_stress)):
        return "compressors burn fuel where gas may have a negative price"
    if not matrices.added_constraints:
        return None
    compiled, whole = matrices.compiled, matrices.problem.high_point
    within, stores = compiled.columns.within, bool(matrices.case.gas_storage)
    barred = within("withdrawal", "injection", "stored_mmbtu", "supply_withheld")
    barred |= within("block_mw", "oil_block_mw") | (within("plant_burn") & stores)
    burn, network = within("burn", "plant_burn"), within(*NETWORK_VARIABLES)
    limits_network = touches(whole.rows.matrix, network) & matrices.problem.follower_rows
    barred_rows = touches(whole.rows.matrix, barred) | limits_network
    barred_cones = whole.cones.touches(barred | burn | network)
    for name in matrices.added_constraints:
        rows, cones = compiled.rows.within(name), compiled.cones.within(name)
        forces_burn = (whole.rows.take(rows).one_sided().matrix[:, burn].data > 0).any()
        if forces_burn or barred_rows[rows].any() or barred_cones[cones].any():
            return f"the added constraint {name} changes how gas is priced"
    return None


class Splitter:
    """The power side's rows are sorted once, for any reading of the gas network."""

    def __init__(self, side: PowerSide, fleet: Fleet, relaxation: Relaxation) -> None:
        self._side, self._fleet, program = side, fleet, relaxation.program
        self._program = program
        self._between = side.within(*_BETWEEN_PERIODS)
        self._in_corners = side.within(*corners.FAMILIES)
        self._corners = corners_by_period(side.matrices, program.width)
        in_hours = ~self._between
        first, last = group_range(program.rows.matrix[:, in_hours], side.period_of[in_hours])
        self._row_period = np.where(first == last, first, -1)
        self._linking = (first != last) | touches(program.rows.matrix, self._between)
        self._link_rows = program.rows.take(self._linking)
        rows = self._link_rows
        signs = np.where(rows.upper < np.inf, -np.inf, 0), np.where(rows.lower > -np.inf, np.inf, 0)
        self._prices = relaxation.duals[self._linking].clip(*signs)

    def split(self, networks: list[Network], with_planes: bool) -> Split:
        """`with_planes` adds the relaxation's gas cuts, for limits that the networks lack."""
        program, between = self._program, self._between
        alone = replace(program, rows=self._link_rows).restricted(between, np.zeros(program.width))
        links = Links(alone, self._prices, self._stiffness())
        # The planes count waste as burn, which the corners do not.
        hours = [self._hour(t, n, with_planes and not n.can_waste) for t, n in enumerate(networks)]
        return Split(hours, links)

    def _hour(self, t: int, network: Network, with_planes: bool) -> Hour:
        side, program, own = self._side, self._program, self._corners[t]
        logic, day = network.logic, side.matrices.day
        plain = (side.period_of == t) & ~(self._between | self._in_corners | side.unused)
        others, count, arcs = np.flatnonzero(plain), len(own.unit), len(logic.tail)
        width = count + len(others) + arcs
        picked = sparse.eye_array(program.width, format="csc")[:, others]
        spread = widen(Matrix(sparse.hstack([own.columns, picked])), width)
        on_arcs = sparse.eye_array(arcs, width, k=width - arcs, format="csr")
        # The column for the gas cost holds what the planes add to the cost of the flows.
        extra = count + int(np.searchsorted(others, side.gas_cost[t]))
        at_gas_cost = Matrix(([1.0], ([side.gas_cost[t]], [0])), shape=(program.width, 1))
        spread = Matrix(spread + at_gas_cost @ Matrix(logic.price[None]) @ on_arcs)
        cost = program.cost @ spread
        cost[extra] *= _CONGESTION_SHARE
        lower = np.concatenate([np.zeros(count), program.lower[others], logic.least])
        upper = np.concatenate([np.ones(count), program.upper[others], logic.most])
        lower[extra] = 0.0

        mixes = Matrix(
            (np.ones(count), (own.unit, np.arange(count))), shape=(own.unit[-1] + 1, width)
        )
        rows = [
            _equal(mixes, 1.0),
            self._own_rows(t, own, spread, with_planes),
            *self._gas_rows(t, network, spread, on_arcs),
        ]
        zone = np.zeros(len(self._fleet.units), dtype=np.intp)
        zone[self._fleet.gas_fired] = self._fleet.zone
        judged = own.burns | logic.capped[zone[own.unit]]
        in_links = Matrix(self._link_rows.matrix @ spread)
        in_links.eliminate_zeros()
        touched = np.flatnonzero(np.diff(in_links.indptr))
        whole = np.zeros(width, dtype=bool)
        matrices = side.matrices
        return Hour(
            program=Program(cost, lower, upper, whole, Rows.stack(rows), Cones.none(width)),
            logic=logic,
            unit=own.unit,
            zone=zone[own.unit],
            bearable=np.where(judged, own.bearable, np.inf) + PRICE_ALLOWANCE,
            burn=spread[matrices.burn[t, self._fleet.gas_fired]].sum(axis=0)[:count],
            group=np.array([network.group.get(str(u.junction), 0) for u in self._fleet.units])[
                own.unit
            ],
            cap=day.case.gas_price_cap + PRICE_ALLOWANCE,
            links=touched,
            in_links=in_links[touched],
            states=spread[np.append(matrices.on[t], matrices.on_gas[t])],
        )

    def _gas_rows(self, t: int, network: Network, spread: Matrix, on_arcs: Matrix) -> list[Rows]:
        """The groups' balances, and the rows that tie arcs to the stores and the daily limits."""
        matrices, logic = self._side.matrices, network.logic
        day, stores = matrices.day, matrices.case.gas_storage
        refilling = [store for store in stores if store.injection_mmbtu_h]
        withdrawn = spread[matrices.columns("withdrawal", [s.name for s in stores])[t]]
        injected = spread[matrices.columns("injection", [s.name for s in refilling])[t]]
        plants, withheld = np.split(self._side.gas.burn[t], [len(day.plants)])
        burnt = network.at_groups(list(day.plants)) @ spread[plants]
        burnt += network.at_groups([store.junction for store in stores]) @ withdrawn
        burnt -= network.at_groups([store.junction for store in refilling]) @ injected
        stored = sparse.vstack([withdrawn, injected])
        used = network.at_entries @ on_arcs + spread[withheld]
        return [
            _equal(logic.balances @ on_arcs - burnt, logic.demand),
            _equal(on_arcs[: stored.shape[0]] - stored, 0.0),
            Rows.at_least(-used, -self._program.upper[withheld]),
        ]

    def _own_rows(self, t: int, own: Corners, spread: Matrix, planes: bool) -> Rows:
        """Those of one period that the corners do not imply, with starts and stops left free."""
        program = self._program
        rows = program.rows.take(self._row_period == t)
        if not planes:
            rows = rows.take(rows.matrix[:, [self._side.gas_cost[t]]].toarray()[:, 0] == 0)
        outside = rows.matrix[:, self._between]
        low, high = program.lower[self._between], program.upper[self._between]
        rising, falling = outside.maximum(0), outside.minimum(0)
        rows = Rows(
            Matrix(rows.matrix @ spread),
            rows.lower - rising @ high - falling @ low,
            rows.upper - rising @ low - falling @ high,
        )
        rows.matrix.data[abs(rows.matrix.data) < 1e-12] = 0.0
        rows.matrix.eliminate_zeros()
        count = len(own.unit)
        values, starts = rows.matrix[:, :count], np.unique(own.unit, return_index=True)[1]
        least, most = np.zeros((2, len(rows)))
        for first in range(0, len(rows), 256):
            dense = values[first : first + 256].toarray()
            least[first : first + 256] = np.minimum.reduceat(dense, starts, axis=1).sum(axis=1)
            most[first : first + 256] = np.maximum.reduceat(dense, starts, axis=1).sum(axis=1)
        implied = (least >= rows.lower - _HOLDS) & (most <= rows.upper + _HOLDS)
        return rows.take(~implied | (np.diff(rows.matrix[:, count:].indptr) > 0))

    def _stiffness(self) -> Vector:
        """By link: a breach by the same share moves every unit's price per MW alike."""
        program, matrices, fleet = self._program, self._side.matrices, self._fleet
        size = np.ones(program.width)
        most = program.upper[matrices.mw]
        for columns in (matrices.on, matrices.on_gas, fleet.start, fleet.stop):
            size[columns] = most
        reach = np.where(
            np.isfinite(program.upper - program.lower), program.upper - program.lower, 1.0
        )
        size = np.where(program.integer | self._between & (reach <= 1), size, reach)
        entries = abs(self._link_rows.matrix)
        span = (entries * np.maximum(reach, program.integer)).max(axis=1).toarray().ravel()
        own = ((entries > 0) * size).max(axis=1).toarray().ravel()
        return np.asarray(np.maximum(own, 1e-6) / np.maximum(span, 1e-6) ** 2)


def _equal(matrix: Matrix, value: Vector | float) -> Rows:
    bound = np.broadcast_to(value, matrix.shape[0]).astype(float)
    return Rows(Matrix(matrix), bound, bound)
