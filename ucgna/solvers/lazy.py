"""What a branch-and-cut solver asks of its caller while it runs."""

from collections.abc import Callable
from dataclasses import dataclass

from ucgna.solvers.program import Rows, Vector


@dataclass(frozen=True)
class Lazy:
    """The caller keeps the solutions, so the solver reports only its bound.

    `separate` gives rows for an integer point, and whether they remove it. No node that costs
    `cutoff()` or more is searched. A `bare` tree does without the solver's heuristics and cuts.
    `tighten` may give rows that remove a fractional point; SCIP alone asks for them.
    """

    separate: Callable[[Vector], tuple[list[Rows], bool]]
    cutoff: Callable[[], float]
    bare: bool = False
    tighten: Callable[[Vector], list[Rows]] | None = None
