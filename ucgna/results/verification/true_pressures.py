"""Where a result says that it recovered pressures, they meet every gas rule and the equation."""

from collections.abc import Iterator
from math import nan

import numpy as np

from ucgna.results.verification import gas
from ucgna.results.verification.day import Day, column


def claim(day: Day) -> Iterator[str]:
    claimed = (day["pressures_recovered"] != 0)[:, None]
    true = {"pressure_bar": day["true_pressure_bar"], "gas_flow_mmbtu_h": day["true_flow_mmbtu_h"]}
    known = np.isfinite(np.hstack(list(true.values()))).all(axis=1)
    for t in np.flatnonzero(claimed[:, 0] & ~known):
        yield f"period {t + 1}: it is said to be recovered, but a pressure or flow is missing"
    # A comparison with NaN finds no fault, which leaves the other periods out.
    exact = day.with_tables({name: np.where(claimed, table, nan) for name, table in true.items()})
    for rule in (gas.balance, gas.pressure_ratios, gas.pressures):
        yield from rule(exact)
    links, flow = day.case.connections, exact["gas_flow_mmbtu_h"]
    is_pipe = [link.kind == "pipe" for link in links]  # only a pipe may run backwards
    one_way = {"gas_flow_mmbtu_h": np.where(is_pipe, nan, flow)}
    yield from gas.flow_directions(exact.with_tables(one_way))
    inlet, outlet, tolerance = gas.squared_ends(exact)
    residual = inlet - outlet - column(links, "resistance") * flow * abs(flow)
    residual = np.where(is_pipe, residual, nan)
    yield from day.over("connection", abs(residual), tolerance, "the equation is missed", "bar^2")
    reported = day["weymouth_residual_bar2"]
    yield from day.differs("weymouth_residual_bar2", np.where(claimed, residual, reported), 1e-6)
    if missed := int((~claimed).sum()):
        day.notes.append(
            f"In {missed} of {len(claimed)} periods no pressures were found that meet the Weymouth"
            " equation, as the result says: there the gas flows meet only its relaxation."
        )
