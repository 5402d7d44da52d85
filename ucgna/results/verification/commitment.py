"""The leader's rules: binary states, and minimum up and down times."""

from collections.abc import Iterator

import numpy as np

from ucgna.results.verification.day import Day


def switches(day: Day, unit_index: int) -> Iterator[tuple[int, bool, float]]:
    """For each start or stop: its period from 0, whether it is a start, and the hours before it."""
    since = -abs(day.case.units[unit_index].initial_h)
    for t in np.flatnonzero(day.on[:, unit_index] != day.was_on[:, unit_index]).tolist():
        yield t, bool(day.on[t, unit_index]), t - since
        since = t


def minimum_times(day: Day) -> Iterator[str]:
    yield from day.differs("on", day.on.astype(float), 0)
    for i, unit in enumerate(day.case.units):
        for t, starts, hours in switches(day, i):
            least = unit.min_down_h if starts else unit.min_up_h
            if hours < least - 1e-9:
                event = "starts after {:g} h off" if starts else "stops after {:g} h on"
                place = f"unit {unit.name}, period {t + 1}"
                yield f"{place}: {event.format(hours)}, and its minimum is {least:g} h"
