"""The cuts that the relaxation's solutions have broken."""

from collections.abc import Hashable
from typing import Any

from ucgna.bilevel.search.ledger import Ledger
from ucgna.commit.bound.covers import Covers
from ucgna.commit.bound.trajectories import trajectory_cuts
from ucgna.commit.follower.fleet import Fleet
from ucgna.commit.follower.power_side import PowerSide
from ucgna.solvers.program import Rows, Vector

_BROKEN = 1e-3


class Cuts:
    def __init__(self, side: PowerSide, fleet: Fleet, ledger: Ledger[Any]) -> None:
        self._side, self._fleet, self._ledger = side, fleet, ledger
        self._covers, self._grid_rows = Covers(side, fleet), Rows.none(side.program.width)
        self._known: set[Hashable] = set()

    def first(self) -> Rows:
        side = self._side
        return self._counted(gas=side.first_gas_cuts().rows, tangent=side.first_tangents())

    def on_fuel(self, point: Vector) -> Rows:
        return self._counted(
            gas=self._side.gas_cuts(point, _BROKEN, exact=True).rows,
            tangent=self._side.tangent_cuts(point, _BROKEN),
        )

    def on_flows(self, point: Vector) -> Rows:
        rows = self._side.grid_cuts(point, 0.0, self._known)
        self._grid_rows = Rows.stack([self._grid_rows, rows])
        return self._counted(security=rows)

    def on_whole_units(self, point: Vector) -> Rows:
        """These remove only points at which some unit is partly on."""
        return self._counted(
            cover=self._covers.cuts(self._grid_rows, point),
            trajectory=trajectory_cuts(self._side, self._fleet, point),
        )

    def overloads(self, point: Vector) -> bool:
        return len(self._side.grid_cuts(point, _BROKEN)) > 0

    def _counted(self, **cuts: Rows) -> Rows:
        for kind, rows in cuts.items():
            self._ledger.count(kind, len(rows))
        return Rows.stack(list(cuts.values()))
