"""Dispatch, prices and validity for a commitment that is given."""

import os
from dataclasses import replace

import numpy as np
import xarray as xr

from ucgna.bilevel.independent import Answer
from ucgna.bilevel.ledger import Ledger
from ucgna.case import Case, as_case, pressure_conflicts
from ucgna.commit.commitments import CommitmentSource, as_commitment
from ucgna.commit.diagnosis import conflicts, sentence
from ucgna.commit.exact import judge
from ucgna.commit.fleet import Commitment
from ucgna.commit.gas_market import GasInfeasible
from ucgna.commit.operation import operation_of
from ucgna.commit.power_side import PowerSide
from ucgna.commit.separator import has_hopeless_offender
from ucgna.commit.settings import require_stress, versions
from ucgna.commit.workbench import Workbench
from ucgna.errors import Fault, InputError
from ucgna.model.day import Day
from ucgna.model.matrices import compile_day
from ucgna.results import Run, build_result
from ucgna.solvers.clock import Clock


def clear(
    case: Case | str | os.PathLike[str],
    commitment: CommitmentSource,
    *,
    power_stress: float = 1.0,
    gas_stress: float = 1.0,
) -> xr.Dataset:
    """Clear a commitment: a `period,unit,on` file, a result, or an array by period and unit.

    If some optimal dispatch and prices make it valid, the result holds those.
    """
    require_stress(power_stress, gas_stress)
    clock, case = Clock(), as_case(case)
    on = as_commitment(commitment, case)
    matrices = compile_day(Day(case, power_stress, gas_stress))
    bench = Workbench(PowerSide(matrices), Ledger(Clock(), 0.0))
    _require_rules(
        bench, on, os.fspath(commitment) if isinstance(commitment, str | os.PathLike) else None
    )
    run = Run(
        command="clear", status="feasible", method="clear", solver="highs", seconds=0.0,
        power_stress=power_stress, gas_stress=gas_stress, bid_validity=False, versions=versions(),
    )  # fmt: skip
    causes = [fault.message for fault in pressure_conflicts(case)]
    answer = None if causes else _answer(bench, on, clock)
    if answer is None:
        leader = bench.fleet.leader_point(on, bench.side.program.width)
        reason = sentence(
            "the commitment has no dispatch", causes or conflicts(matrices, clock, leader)
        )
        run = replace(run, status="infeasible", reason=reason)
    operation = operation_of(matrices, answer) if answer else None
    return build_result(case, operation, replace(run, seconds=clock.elapsed))


def _answer(bench: Workbench, on: Commitment, clock: Clock) -> Answer | None:
    try:
        trial = bench.attempt(on, clock)
    except GasInfeasible:
        return None
    if trial and (trial.valid or has_hopeless_offender(bench, trial, clock)):
        return Answer(trial.cleared.point, trial.cleared.duals)
    leader = bench.fleet.leader_point(on, bench.side.program.width)
    verdict = judge(bench.side.matrices, leader, clock)
    if verdict.dispatch.outcome != "optimal":
        return None
    return verdict.valid or Answer(verdict.dispatch.point, verdict.dispatch.duals)


def _require_rules(bench: Workbench, on: Commitment, file: str | None) -> None:
    faults = []
    for u, unit in enumerate(bench.fleet.units):
        state, since_h = int(unit.initially_on), abs(unit.initial_h)
        for t in np.arange(len(on)):
            least_h = unit.min_up_h if state else unit.min_down_h
            if on[t, u] != state and since_h < least_h:
                change, kind = ("stops", "up") if state else ("starts", "down")
                message = (
                    f"unit {unit.name} {change} in period {t + 1} after {since_h:g} h, "
                    f"short of its minimum {kind} time of {least_h:g} h"
                )
                faults.append(Fault(message, file))
            state, since_h = on[t, u], since_h + 1 if on[t, u] == state else 1
    if faults:
        raise InputError(faults)
