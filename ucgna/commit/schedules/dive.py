"""A cheap commitment without validity: round the most doubtful units, solve again, and go on."""

from contextlib import suppress

from ucgna.commit.bound.core import Core
from ucgna.commit.follower.referee import Trial
from ucgna.commit.schedules.rounding import round_up
from ucgna.commit.schedules.workbench import Workbench
from ucgna.solvers.clock import Clock, OutOfTime

_ON_FROM = 0.35  # too few units cost far more than too many
_JUMP = 1e-3  # of the cost: after a step that adds more, the other way is tried too
_AT_ONCE = 12  # one in so many of the doubtful units is decided at each step


def dive(bench: Workbench, core: Core, clock: Clock) -> Trial | None:
    """What is still in doubt when its time ends is rounded up."""
    root = bench.relaxation
    turn, point, cost = clock.within(2 + 1.5 * root.seconds), root.point, root.objective
    decided: dict[int, float] = {}
    with suppress(OutOfTime):
        while doubts := [doubt.column for doubt in core.doubts(point)]:
            step = {k: float(point[k] > _ON_FROM) for k in doubts[: 1 + len(doubts) // _AT_ONCE]}
            solution = core.solved(decided | step, turn)
            if solution.objective > cost + _JUMP * abs(cost):
                ways = [{doubts[0]: value} for value in (0.0, 1.0)]
                tried = [
                    solution if way == step else core.solved(decided | way, turn) for way in ways
                ]
                solution, step = min(zip(tried, ways, strict=True), key=lambda x: x[0].objective)
            if not solution.found:
                break
            decided, point, cost = decided | step, solution.point, solution.objective
            core.tighten(point)
    return bench.attempt(round_up(bench, point), clock)
