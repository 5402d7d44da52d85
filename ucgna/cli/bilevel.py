"""`ucgna bilevel`."""

import json
from math import inf
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Argument, Option

from ucgna.cli import clock, interrupts
from ucgna.cli.terminal import Exit, note, say
from ucgna.errors import InputError

if TYPE_CHECKING:
    from ucgna.bilevel import Result

_MOST_SHOWN = 20


def bilevel(
    mps: Annotated[Path, Argument(metavar="FILE.mps", help="Both levels' variables and rows.")],
    aux: Annotated[Path, Argument(metavar="FILE.aux", help="Which of them are the follower's.")],
    method: Annotated[
        str | None,
        Option(
            metavar="NAME",
            help="stable, stable-heuristic, dedicated, independent, benders or monolithic. "
            "Default: the best that applies.",
        ),
    ] = None,
    solver: Annotated[str, Option(metavar="NAME", help="scip, highs or gurobi.")] = "scip",
    time_limit: Annotated[
        float, Option(metavar="SECONDS", help="Wall time for the whole command.")
    ] = inf,
    gap: Annotated[
        float, Option(metavar="FRACTION", help="Stop once the answer is this near the bound.")
    ] = 0.0,
    as_json: Annotated[bool, Option("--json", help="Print the result as one JSON object.")] = False,
    no_normalise: Annotated[
        bool, Option("--no-normalise", help="Do not normalise the rays that give cuts.")
    ] = False,
    no_in_out: Annotated[bool, Option("--no-in-out", help="Do without in-out separation.")] = False,
    no_fix_follower: Annotated[
        bool, Option("--no-fix-follower", help="Do not fix variables by the follower's optimality.")
    ] = False,
    no_extra_cuts: Annotated[
        bool, Option("--no-extra-cuts", help="Use only the method's own cuts.")
    ] = False,
    dual_bound: Annotated[
        float | None,
        Option(metavar="BOUND", help="Bound on the follower's duals, for methods that need one."),
    ] = None,
    preprocessing_seconds: Annotated[
        float, Option(metavar="SECONDS", help="The most for stable-heuristic's first search.")
    ] = 150.0,
) -> None:
    """Solve a general bilevel problem with a continuous follower.

    At the time limit, or on Ctrl-C, the best answer so far is printed.
    """
    if not time_limit > 0:
        raise InputError(f"--time-limit must be a positive number of seconds, not {time_limit:g}")
    from ucgna.bilevel import read_mps, solve

    problem = read_mps(mps, aux)
    try:
        interrupts.stop_the_search()
        result = solve(
            problem,
            method=method,
            solver=solver,
            time_limit=clock.left_for_search_s(time_limit),
            gap=gap,
            normalise=not no_normalise,
            in_out=not no_in_out,
            fix_follower=not no_fix_follower,
            extra_cuts=not no_extra_cuts,
            dual_bound=dual_bound,
            preprocessing_seconds=preprocessing_seconds,
        )
        interrupts.finish_first()
    except KeyboardInterrupt:
        note("Interrupted.")
        raise typer.Exit(Exit.NO_SCHEDULE) from None
    for remark in result.notes:
        note(f"note: {remark}")
    for assumption in result.assumptions:
        note(f"warning: the bound and the status rest on {assumption}, which is not proved")
    say(json.dumps(result.to_dict()) if as_json else _described(result))
    if result.objective is None:
        raise typer.Exit(Exit.NO_SCHEDULE)


def _described(result: "Result") -> str:
    lines = {"Status": result.status, "Method": f"{result.method}, on {result.solver}"}
    if result.objective is not None:
        lines["Objective"] = f"{result.objective:.10g}"
    if result.bound is not None:
        lines["Upper bound" if result.maximise else "Lower bound"] = f"{result.bound:.10g}"
    if proof := result.certificate:
        lines["Certificate"] = (
            f"the follower is {proof.follower_gap:.1e} from its optimum of "
            f"{proof.follower_optimum:.10g}; largest violation {proof.violation:.1e}"
        )
        lines["Leader"], lines["Follower"] = _values(result.leader), _values(result.follower)
    lines["Seconds"] = f"{result.seconds:.2f}"
    return "\n".join(f"{label:<13}{text}" for label, text in lines.items())


def _values(values: dict[str, float]) -> str:
    used = [f"{name} = {value:.7g}" for name, value in values.items() if abs(value) > 1e-9]
    more = f" and {len(used) - _MOST_SHOWN} more (see --json)" if len(used) > _MOST_SHOWN else ""
    return ", ".join(used[:_MOST_SHOWN]) + more or "all zero"
