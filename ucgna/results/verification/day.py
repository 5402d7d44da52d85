"""A case and its result side by side, with what several checks need."""

import json
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import Any

import networkx as nx
import numpy as np
import xarray as xr

from ucgna.case.case import Case
from ucgna.results.operation import Table

NOISE = 5e-6  # of the size of the terms in a row
MW_TOLERANCE = 0.01
MMBTU_H_TOLERANCE = 0.1


def column(elements: Iterable[Any], field: str) -> Table:
    return np.array([getattr(element, field) for element in elements], dtype=float)


class Day:
    """`day["mw"]` is that variable's table, by period and element."""

    def __init__(self, case: Case, result: xr.Dataset) -> None:
        self.case, self.result, self.attrs = case, result, result.attrs
        self.notes: list[str] = []
        self.load_mw = case.load_mw(self.attrs["power_stress"])
        self.gas_demand_mmbtu_h = case.gas_demand_mmbtu_h(self.attrs["gas_stress"])
        self.added_constraints: list[str] = json.loads(self.attrs["added_constraints"])
        self.bus = {bus.name: i for i, bus in enumerate(case.buses)}
        self.junction = {junction.name: i for i, junction in enumerate(case.junctions)}
        self._tables = {name: np.asarray(result[name], dtype=float) for name in result.data_vars}

    def __getitem__(self, variable: str) -> Table:
        return self._tables[variable]

    def over(
        self, dimension: str, excess: Any, tolerance: Any, what: str, units: str
    ) -> Iterator[str]:
        """A message for each period and element whose excess passes the tolerance, worst first."""
        names = self.result[dimension].values
        for t, i in sorted(np.argwhere(excess > tolerance).tolist(), key=lambda at: -excess[*at]):
            yield f"{dimension} {names[i]}, period {t + 1}: {what} by {excess[t, i]:.6g} {units}"

    def differs(self, variable: str, expected: Table, tolerance: Any) -> Iterator[str]:
        """Compare a reported variable with what it should be; NaN equals only NaN."""
        reported, dimension = self[variable], str(self.result[variable].dims[1])
        same = np.isclose(reported, expected, rtol=0, atol=tolerance, equal_nan=True)
        for t, i in np.argwhere(~same):
            place = f"{dimension} {self.result[dimension].values[i]}, period {t + 1}"
            yield f"{place}: {variable} is {reported[t, i]:.9g}, but should be {expected[t, i]:.9g}"

    def gather(self, values: Table, at: list[str | None], index: dict[str, int]) -> Table:
        """Sum columns by the bus or junction that each is at."""
        total = np.zeros((len(values), len(index)))
        for i, name in enumerate(at):
            if name is not None:
                total[:, index[name]] += values[:, i]
        return total

    @cached_property
    def on(self) -> Any:
        return self["on"] > 0.5

    @cached_property
    def was_on(self) -> Any:
        return np.vstack([column(self.case.units, "initial_h") > 0, self.on[:-1]])

    @cached_property
    def most_rise_mw(self) -> Table:
        units, start = self.case.units, self.on & ~self.was_on
        ramp = np.where(self.was_on, column(units, "ramp_up_mw"), 0)
        return ramp + np.where(start, column(units, "p_max_mw"), 0)

    @cached_property
    def most_fall_mw(self) -> Table:
        units, stop = self.case.units, self.was_on & ~self.on
        ramp = np.where(self.was_on, column(units, "ramp_down_mw"), 0)
        return ramp + np.where(stop, column(units, "p_min_mw"), 0)

    @cached_property
    def least_burn_mmbtu_h(self) -> Table:
        units, mw = self.case.units, self["mw"]
        curve = column(units, "heat_quadratic") * mw**2 + column(units, "heat_linear") * mw
        fired = [unit.junction is not None for unit in units]
        return np.where(fired, curve + column(units, "heat_no_load") * self.on, 0)

    @cached_property
    def zone_members(self) -> dict[str, tuple[list[int], bool]]:
        """The junctions in each named zone's mean, and whether that price counts."""
        junctions = self.case.junctions
        pipes = nx.DiGraph((c.from_junction, c.to_junction) for c in self.case.connections)
        serving: set[str] = set()
        for j in junctions:
            if j.demand_mmbtu_h > 0 and j.name not in serving:
                serving |= {j.name} | (nx.ancestors(pipes, j.name) if j.name in pipes else set())
        zones = {}
        for zone in dict.fromkeys(j.zone for j in junctions if j.zone is not None):
            named = [i for i, j in enumerate(junctions) if j.zone == zone]
            counted = [i for i in named if junctions[i].name in serving]
            zones[zone] = (counted or named, bool(counted))
        return zones

    @cached_property
    def judged_on(self) -> dict[int, list[int]]:
        """For each gas-fired unit, the junctions whose mean price its bid must bear."""
        baskets = {}
        for i, unit in enumerate(self.case.units):
            if unit.junction is not None:
                own = self.junction[unit.junction]
                zone = self.case.junctions[own].zone
                members, counts = ([], False) if zone is None else self.zone_members[zone]
                baskets[i] = members if counts else [own]
        return baskets
