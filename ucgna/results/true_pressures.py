"""Pressures that a real pipe would have: the model's cone allows a larger drop than the flow's."""

import os
from math import inf, nan
from time import monotonic

import numpy as np
import xarray as xr

from ucgna.case import as_case, case_hash
from ucgna.case.case import Case
from ucgna.errors import InputError
from ucgna.results.summarise import has_schedule
from ucgna.results.variables import RECOVERED, TRUE_PRESSURES
from ucgna.results.weymouth import WeymouthSearch


def recover_pressures(
    case: Case | str | os.PathLike[str], result: xr.Dataset, time_limit: float = inf
) -> xr.Dataset:
    """The result, with flows and pressures that meet the Weymouth equation where some are found.

    Supplies, withdrawals, shed and burn stay as they are. Periods not reached in `time_limit`
    seconds, or before Ctrl-C, count as not searched. A result with no schedule or no pipe comes
    back as it is.
    """
    deadline = monotonic() + time_limit
    if not has_schedule(result) or not (result["connection_kind"].values == "pipe").any():
        return result
    # Checking a large case again would take longer than the search.
    if not (isinstance(case, Case) and case_hash(case) == result.attrs["case_hash"]):
        case = as_case(case)
        if case_hash(case) != result.attrs["case_hash"]:
            raise InputError("the result was made from another case")
    flows, pressures = result["gas_flow_mmbtu_h"].values, result["pressure_bar"].values
    network = WeymouthSearch(case, flows.max(), pressures.max())
    true_flow, residual = np.full((2, *flows.shape), nan)
    true_bar, recovered = np.full(pressures.shape, nan), np.zeros(case.periods, dtype=np.int8)
    try:
        for t in range(case.periods):
            if monotonic() >= deadline or not (state := network.search(flows[t], deadline)):
                continue
            if network.is_true(state):
                true_flow[t], true_bar[t], recovered[t] = state.flow_mmbtu_h, state.pressure_bar, 1
            elif monotonic() >= deadline:
                break  # a search that was cut short is no failure
            residual[t, network.pipes] = state.residual_bar2
    except KeyboardInterrupt:  # it must not cost the schedule
        result = result.assign_attrs(stopped_by="interrupt")
    tables = {
        "true_pressure_bar": true_bar,
        "true_flow_mmbtu_h": true_flow,
        "weymouth_residual_bar2": residual,
    }
    return result.assign(
        {
            name: (("period", dimension), tables[name], {"units": units})
            for name, (dimension, units) in TRUE_PRESSURES.items()
        }
        | {RECOVERED: (("period",), recovered, {"units": "1"})}
    )
