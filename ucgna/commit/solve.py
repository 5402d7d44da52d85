"""The main job."""

import os
from collections.abc import Callable
from dataclasses import asdict, replace
from math import inf, isfinite

import xarray as xr

from ucgna.bilevel.independent import Answer
from ucgna.bilevel.ledger import Ledger
from ucgna.case import Case, as_case, pressure_conflicts
from ucgna.commit.commitments import CommitmentSource, as_commitment
from ucgna.commit.crew import Crew
from ucgna.commit.diagnosis import conflicts, invalid_bids, sentence
from ucgna.commit.job import Job
from ucgna.commit.operation import operation_of
from ucgna.commit.settings import Settings, require_stress, versions
from ucgna.errors import SolverError
from ucgna.model.day import Day
from ucgna.model.matrices import Customise, compile_day
from ucgna.results import Progress, Run, build_result
from ucgna.solvers.clock import Clock

_SECONDS_FOR_THE_RESULT = 0.4
_SECONDS_TO_WIND_DOWN = 0.3
_SECONDS_TO_DIAGNOSE = 4.0
# A case of this few unit-hours is solved to its optimum, whatever the gap, if that is quick.
_SMALL, _EXACT_SECONDS = 40, 20.0


def solve(
    case: Case | str | os.PathLike[str],
    *,
    power_stress: float = 1.0,
    gas_stress: float = 1.0,
    gap: float = 0.001,
    time_limit: float = 300.0,
    method: str = "independent",
    solver: str = "highs",
    bid_validity: bool = True,
    heuristic: bool = True,
    extra_cuts: bool = True,
    normalise: bool = True,
    in_out: bool = True,
    dual_bound: float | None = None,
    threads: int | None = None,
    start: CommitmentSource | None = None,
    customise: Customise | None = None,
    on_progress: Callable[[Progress], None] | None = None,
) -> xr.Dataset:
    """The cheapest valid schedule found, with its dispatch, prices and a proved lower bound.

    It ends when the gap is closed, at `time_limit` seconds, on Ctrl-C, or when neither the cost nor
    the bound still moves. With no schedule, the result's `status` and `reason` say why.
    `customise` gets the Pyomo model and may add constraints. `start` is a commitment to begin from.
    """
    require_stress(power_stress, gas_stress)
    settings = Settings(
        gap=gap, time_limit=time_limit, method=method, solver=solver, heuristic=heuristic,
        extra_cuts=extra_cuts, normalise=normalise, in_out=in_out, dual_bound=dual_bound,
        threads=threads,
    )  # fmt: skip
    clock = Clock(max(time_limit - _SECONDS_FOR_THE_RESULT, time_limit / 2))
    case = as_case(case)
    first = None if start is None else as_commitment(start, case)
    run = Run(
        command="solve", status="infeasible", method=method, solver=solver,
        power_stress=power_stress, gas_stress=gas_stress, bid_validity=bid_validity, seconds=0.0,
        settings=asdict(settings), versions=versions(),
    )  # fmt: skip
    if faults := pressure_conflicts(case):
        reason = sentence("the gas network has no feasible pressures", [f.message for f in faults])
        return build_result(case, None, replace(run, reason=reason, seconds=clock.elapsed))

    matrices = compile_day(Day(case, power_stress, gas_stress), bid_validity, customise)
    ledger: Ledger[Answer] = Ledger(clock, gap, _EXACT_SECONDS * (matrices.on.size <= _SMALL))
    crew = Crew(clock, settings.cores)
    job = Job(matrices, settings, ledger, crew, first)
    interrupted = False
    try:
        crew.start(job.run)
        while crew.busy and not clock.expired:
            crew.wait(min(clock.remaining, 0.25))
            if on_progress is not None:
                best, bound = ledger.objective, ledger.bound
                on_progress(
                    Progress(clock.elapsed, best * matrices.dollars, bound * matrices.dollars)
                )
    except KeyboardInterrupt:
        interrupted = True
    finally:
        timed_out = clock.expired
        clock.stop()
    crew.wait(_SECONDS_TO_WIND_DOWN)
    ledger.close()
    for error in crew.errors:
        if ledger.best is None or not isinstance(error, SolverError):
            raise error
    ending = "interrupt" if interrupted else "time_limit" if timed_out else "exhausted"
    return _result(job, ledger, replace(run, stopped_by=ending), crew.errors)  # type: ignore[arg-type]


def _result(job: Job, ledger: Ledger[Answer], run: Run, errors: list[BaseException]) -> xr.Dataset:
    bench = job.bench
    matrices, dollars = bench.side.matrices, bench.side.matrices.dollars
    run = replace(
        run,
        lower_bound=ledger.bound * dollars if isfinite(ledger.bound) else None,
        iterations=ledger.iterations,
        cuts={kind: count for kind, count in ledger.cuts.items() if count},
        assumptions=(f"dual_bound = {job.dual_bound:g}",) if ledger.rests_on_dual_bound else (),
        added_constraints=matrices.added_constraints,
        settings={**run.settings, "dual_bound": job.dual_bound},
        progress=tuple(
            Progress(e.seconds, e.objective * dollars, e.bound * dollars) for e in ledger.history
        ),
    )
    if ledger.best is None:
        run = replace(run, status="infeasible" if ledger.bound == inf else "no_solution")
        run = replace(run, reason=_no_schedule(job, run), progress=())
        return build_result(matrices.case, None, replace(run, seconds=ledger.clock.elapsed))
    operation = operation_of(matrices, ledger.best)
    if ledger.closed:
        run = replace(run, status="optimal", stopped_by="gap")
    else:
        reason = f"the search ended early: {errors[0]}" if errors else None
        ending = "exhausted" if errors else run.stopped_by
        run = replace(run, status="feasible", reason=reason, stopped_by=ending)
    if matrices.bid_validity and (cheapest := bench.cheapest):
        cheaper = cheapest.cleared.cost < ledger.objective and not cheapest.valid
        run = replace(
            run,
            on_without_validity=cheapest.on if cheaper else operation.on,
            objective_without_validity=min(cheapest.cleared.cost, ledger.objective) * dollars,
        )
    return build_result(matrices.case, operation, replace(run, seconds=ledger.clock.elapsed))


def _no_schedule(job: Job, run: Run) -> str:
    bench = job.bench
    nearest = invalid_bids(bench, bench.nearest) if bench.nearest else []
    if run.status == "no_solution":
        when = {"interrupt": "before the interrupt", "time_limit": "within the time limit"}
        return sentence(
            f"no valid schedule was found {when.get(str(run.stopped_by), '')}".strip(), nearest
        )
    if bench.nearest:
        added = [
            f"the added constraint {name} may rule out the rest" for name in run.added_constraints
        ]
        return sentence("no schedule is valid", nearest + added)
    causes = conflicts(bench.side.matrices, Clock(_SECONDS_TO_DIAGNOSE))
    return sentence("no schedule meets all constraints", causes)
