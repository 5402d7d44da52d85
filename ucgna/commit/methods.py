"""The paper's methods, run on the whole matrices."""

from collections.abc import Callable

from ucgna.bilevel.independent import Answer, IndependentSeparator, Options
from ucgna.bilevel.ledger import Ledger
from ucgna.bilevel.master import Master, high_point_master
from ucgna.bilevel.search import Search
from ucgna.commit.exact import sellers_idle
from ucgna.commit.settings import Settings
from ucgna.model.matrices import Matrices
from ucgna.solvers.clock import Clock


def uses_strong_master(settings: Settings) -> bool:
    return settings.method == "independent" and settings.extra_cuts


def run_method(
    matrices: Matrices,
    settings: Settings,
    ledger: Ledger[Answer],
    clock: Clock,
    note_dual_bound: Callable[[float], None],
) -> None:
    problem = matrices.problem
    options = Options(
        dual_bound=settings.dual_bound_for(matrices.case),
        normalise=settings.normalise,
        in_out=settings.in_out,
        threads=settings.cores,
    )
    separator = IndependentSeparator(problem, ledger, clock, options, sellers_idle)
    try:
        Search(Master(high_point_master(problem)), separator, ledger, solver=settings.solver).run(clock)
    finally:
        note_dual_bound(separator.dual.dual_bound)
