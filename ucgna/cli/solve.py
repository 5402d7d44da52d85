"""`ucgna solve`."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Option

from ucgna.cli import clock, interrupts
from ucgna.cli.closing import deliver
from ucgna.cli.opening import prepare
from ucgna.cli.options import (
    CaseArgument,
    FromOption,
    GasStressOption,
    MethodOption,
    OutOption,
    OverlapOption,
    PowerStressOption,
    QuietOption,
    RollingOption,
    SolverOption,
    ThreadsOption,
    ToOption,
    day_labels,
    default_folder,
    overlap_of,
)
from ucgna.cli.progress import progress_display
from ucgna.cli.terminal import Exit, note
from ucgna.errors import InputError
from ucgna.writing.workbook import names_a_workbook

if TYPE_CHECKING:
    from xarray import Dataset


def solve(
    case: CaseArgument,
    out: OutOption = None,
    power_stress: PowerStressOption = 1.0,
    gas_stress: GasStressOption = 1.0,
    gap: Annotated[
        float, Option(metavar="FRACTION", help="Stop once the objective is this near its bound.")
    ] = 0.001,
    time_limit: Annotated[
        float, Option(metavar="SECONDS", help="Wall time for the whole command.")
    ] = 300.0,
    method: MethodOption = "independent",
    solver: SolverOption = "highs",
    ignore_bid_validity: Annotated[
        bool, Option("--ignore-bid-validity", help="Drop bid validity and the gas price cap.")
    ] = False,
    first: FromOption = None,
    last: ToOption = None,
    rolling: RollingOption = False,
    overlap_h: OverlapOption = None,
    start: Annotated[
        Path | None, Option(metavar="FILE", help="A commitment (period,unit,on) to try first.")
    ] = None,
    threads: ThreadsOption = None,
    no_heuristic: Annotated[
        bool, Option("--no-heuristic", help="Do without the schedule heuristic.")
    ] = False,
    no_extra_cuts: Annotated[
        bool, Option("--no-extra-cuts", help="Use only the method's own cuts.")
    ] = False,
    no_normalise: Annotated[
        bool, Option("--no-normalise", help="Do not normalise the rays that give cuts.")
    ] = False,
    no_in_out: Annotated[bool, Option("--no-in-out", help="Do without in-out separation.")] = False,
    dual_bound: Annotated[
        float | None,
        Option(metavar="BOUND", help="Bound on the follower's duals. Default: from the penalties."),
    ] = None,
    explain_share: Annotated[
        float, Option(metavar="FRACTION", help="Of the time limit, to explain the units kept off.")
    ] = 0.05,
    no_report: Annotated[
        bool, Option("--no-report", help="Do not write report.html and its figures.")
    ] = False,
    quiet: QuietOption = False,
) -> None:
    """Find the cheapest valid schedule, with its dispatch and prices.

    At the time limit, or on Ctrl-C, the best valid schedule so far is written.
    """
    if not time_limit > 0:
        raise InputError(f"--time-limit must be a positive number of seconds, not {time_limit:g}")
    overlap = overlap_of(rolling, overlap_h)
    if rolling and start is not None:
        raise InputError("--rolling cannot take --start, which is for the whole case")
    labels = day_labels(first, last) + ["no-validity"] * ignore_bid_validity + ["rolling"] * rolling
    folder = out or default_folder(case, power_stress, gas_stress, *labels)
    loaded = prepare(case, folder, first, last)
    if not rolling:
        from ucgna.model.size import require_buildable

        # The solve would refuse it too, but only after its libraries have loaded.
        require_buildable(loaded, with_every_outage=no_extra_cuts or method != "independent")
    report_s = 0.0 if no_report else clock.report_s(loaded)
    report_s += clock.workbook_s(loaded) if names_a_workbook(folder) else 0.0
    search = _search(rolling)
    try:
        interrupts.stop_the_search()
        with progress_display(quiet) as on_progress:
            result = search(
                loaded,
                power_stress=power_stress,
                gas_stress=gas_stress,
                gap=gap,
                time_limit=clock.left_for_search_s(time_limit, report_s),
                method=method,
                solver=solver,
                bid_validity=not ignore_bid_validity,
                heuristic=not no_heuristic,
                extra_cuts=not no_extra_cuts,
                normalise=not no_normalise,
                in_out=not no_in_out,
                dual_bound=dual_bound,
                threads=threads,
                start=start,
                explain_share=explain_share,
                on_progress=on_progress,
                **overlap,
            )
            interrupts.finish_first()
    except KeyboardInterrupt:
        note("Interrupted: nothing was written.")
        raise typer.Exit(Exit.NO_SCHEDULE) from None
    deliver(result, folder, report=not no_report)


def _search(rolling: bool) -> "Callable[..., Dataset]":
    if not rolling:
        from ucgna import commit

        return commit.solve
    from ucgna.studies.rolling.solve import solve_rolling

    return solve_rolling
