"""Cuts on a unit's output in the periods after a start and before a stop (Pan and Guan 2016).

The ramps imply them for a unit that is wholly on or off, but not for one that is partly on.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ucgna.commit.follower.fleet import Fleet
from ucgna.commit.follower.power_side import PowerSide
from ucgna.solvers.program import Index, Matrix, Rows, Vector

_BROKEN = 1e-4


class _Band(NamedTuple):
    """By period: the columns that sum to the output between two levels, in MW."""

    columns: Index
    bottom: Vector
    top: Vector
    heeds_stops: bool


def trajectory_cuts(side: PowerSide, fleet: Fleet, point: Vector) -> Rows:
    on = point[side.matrices.on]
    found = [Rows.none(len(point))]
    for u in np.flatnonzero((abs(on - on.round()) > _BROKEN).any(axis=0)).tolist():
        if fleet.rules[u].up_periods > 1:
            for band in _bands(side, fleet, u):
                found += [
                    rows.take(rows.violation(point) > _BROKEN)
                    for rows in _limits(side, fleet, u, band)
                ]
    return Rows.stack(found)


def _bands(side: PowerSide, fleet: Fleet, u: int) -> Iterator[_Band]:
    matrices, unit, rules = side.matrices, fleet.units[u], fleet.rules[u]
    mw, most, zero = matrices.mw[:, [u]], np.array(rules.most_mw), np.zeros(len(rules.most_mw))
    stops = not any(rules.tripped)
    yield _Band(mw, zero, most, stops)
    if rules.reserve_mw:
        with_reserve = np.hstack([mw, matrices.reserve[:, [u]]])
        yield _Band(with_reserve, zero, np.array(rules.most_with_reserve_mw), False)
    if not unit.dual_fuel:
        blocks = matrices.columns("block_mw", [(unit.name, b) for b in range(len(unit.bids))])
        blocks = blocks[:, (blocks >= 0).all(axis=0)]
        sizes = matrices.values(side.program.upper, blocks)
        for b, top in enumerate(unit.p_min_mw + np.cumsum(sizes, axis=1).T):
            bottom = top - sizes[:, b]
            yield _Band(blocks[:, [b]], bottom, np.maximum(np.minimum(top, most), bottom), stops)


def _limits(side: PowerSide, fleet: Fleet, u: int, band: _Band) -> Iterator[Rows]:
    """One row may hold only starts and stops that the minimum time keeps apart."""
    rules, periods = fleet.rules[u], len(band.top)
    t, lag = np.arange(periods)[:, None], np.arange(min(rules.up_periods, periods))
    top, size = band.top[:, None], (band.top - band.bottom)[:, None]
    after_start = (top - rules.start_mw - lag * rules.ramp_up_mw).clip(0, size) * (t >= lag)
    before_stop = (top - rules.stop_mw - lag * rules.ramp_down_mw).clip(0, size)
    before_stop *= band.heeds_stops & (t + 1 + lag < periods)
    starts, stops = (int(closed.any(axis=0).sum()) for closed in (after_start, before_stop))
    if max(starts, stops) < 2:
        return
    scale = side.matrices.compiled.columns.scale[band.columns[0, 0]]
    columns = np.hstack(
        [
            band.columns,
            side.matrices.on[:, [u]],
            fleet.start[(t - lag).clip(0), u],
            fleet.stop[(t + 1 + lag).clip(max=periods - 1), u],
        ]
    )
    for taken in {starts, min(starts, rules.up_periods - stops)}:
        closed = after_start * (lag < taken), before_stop * (lag < rules.up_periods - taken)
        values = np.hstack([np.full(band.columns.shape, -scale), size, -closed[0], -closed[1]])
        values /= max(scale, size.max() / 100)
        rows = np.broadcast_to(t, values.shape)[values != 0]
        matrix = Matrix(
            (values[values != 0], (rows, columns[values != 0])), (periods, side.program.width)
        )
        yield Rows.at_least(matrix, np.zeros(periods))
