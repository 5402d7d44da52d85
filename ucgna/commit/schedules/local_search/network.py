"""Each period's power network, cut out of the master once for all searches."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from ucgna.commit.follower.power_side import PowerSide
from ucgna.solvers.program import Index, Mask, Matrix, Program, touches

_FAMILIES = (
    *("shed_mw", "spill_mw", "angle_rad", "tie_mw", "reserve_shortfall_mw"),
    *("dc_forward_mw", "dc_reverse_mw", "trade_mw", "overload_mw", "interface_overload_mw"),
)


@dataclass(frozen=True)
class Network:
    program: Program  # over its own columns, with all else at zero
    slacks: Mask
    on_mw: Matrix  # its rows' entries by unit
    on_reserve: Matrix
    others: Index  # the master's further columns in its rows, such as a store's
    on_others: Matrix


def networks_by_period(side: PowerSide, master: Program) -> list[Network]:
    network = side.within(*_FAMILIES) & ~side.unused
    # A cut that holds `on` says nothing once the commitment is known.
    covers = touches(master.rows.matrix, master.integer)
    covers[: len(side.kept_rows)] = False
    master = replace(master, rows=master.rows.take(touches(master.rows.matrix, network) & ~covers))
    periods = range(side.matrices.case.periods)
    return [_network(side, master, network & (side.period_of == t), t) for t in periods]


def _network(side: PowerSide, master: Program, own: Mask, t: int) -> Network:
    rows = master.rows.take(touches(master.rows.matrix, own))
    mw, reserve = side.matrices.mw[t], side.matrices.reserve[t]
    others = np.setdiff1d(rows.matrix.indices, [*mw, *reserve])
    others = others[~(own | side.unused)[others]]
    return Network(
        replace(master, rows=rows, constant=0.0).restricted(own, np.zeros(master.width)),
        side.slacks[own],
        rows.matrix[:, mw],
        rows.matrix[:, reserve] @ sparse.diags_array((reserve >= 0).astype(float)),
        others,
        rows.matrix[:, others],
    )
