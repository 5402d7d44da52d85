"""Who raises the bound after the relaxation: our own tree, or the master in a MIP solver."""

from collections.abc import Callable

from ucgna.commit.bound.branching import Branching
from ucgna.commit.bound.master import StrongMaster
from ucgna.commit.run.team import Team
from ucgna.commit.settings import Settings
from ucgna.solvers.clock import Clock

_MASTER_TRIAL = 10.0  # times as long as the relaxation took, to pass our own tree


def raise_bound(
    team: Team, tree: Branching | None, settings: Settings, wait: Callable[[], bool], clock: Clock
) -> None:
    """The tree goes first, while it has hope. It takes over again if the master stays behind it."""
    bench, ledger = team.bench, team.bench.ledger
    master = StrongMaster(bench, bench.relaxation, settings.solver)
    if tree is None:
        return master.run(clock, wait, bound_only=False)
    if not master.far:
        tree.run(clock)
    apart = settings.heuristic and settings.cores > 1 and not team.validity_binds
    team.heuristic.windows.up_to_the_whole_day = apart
    trial = Clock(_MASTER_TRIAL * (1 + bench.relaxation.seconds))

    def behind() -> bool:
        only_for_bound = settings.heuristic and ledger.best is not None and not team.validity_binds
        return only_for_bound and trial.expired and tree.can_rise and ledger.bound <= tree.bound

    master.run(clock.within(until=behind), wait, bound_only=apart)
    if behind():
        tree.run(clock.within(until=lambda: team.validity_binds), to_the_end=True)
        master.run(clock, wait, bound_only=False)
