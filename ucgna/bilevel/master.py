"""The relaxed master problem and its cuts."""

from dataclasses import replace
from typing import Protocol

import numpy as np

from ucgna.bilevel.cuts import Cut
from ucgna.bilevel.problem import BilevelProblem
from ucgna.solvers.program import Cones, Program, Rows, Vector


class Separator(Protocol):
    def separate(self, point: Vector) -> list[Cut]:
        """Cuts for an integer point of the master; what is bilevel feasible goes to the ledger.

        Unless one of them cuts the point off, the ledger holds an answer that costs no more.
        """


class DualBoundRaised(Exception):
    """The dual bound proved too small: cuts and bounds that rest on it are void."""


class Master:
    def __init__(self, program: Program) -> None:
        self.base = program
        self.cuts: list[Cut] = []

    @property
    def program(self) -> Program:
        return self.base.with_rows(*(cut.rows for cut in self.cuts))

    @property
    def assumed(self) -> bool:
        return any(cut.assumed for cut in self.cuts)

    def drop_assumed(self) -> None:
        self.cuts = [cut for cut in self.cuts if not cut.assumed]


def high_point_master(problem: BilevelProblem) -> Program:
    """The high-point problem's rows, with a last column t for the follower's share of the cost.

    Its cones come back as tangents, from the separator.
    """
    whole, follower = problem.high_point, problem.follower_columns
    cones = whole.cones
    heads = Rows.at_least(cones.matrix[cones.heads], -cones.offset[cones.heads])
    seconds = cones.matrix[cones.heads + 1], cones.offset[cones.heads + 1]
    sides = [
        Rows.at_least(heads.matrix + sign * seconds[0], heads.lower - sign * seconds[1])
        for sign in (1, -1)
    ]
    linear = replace(whole, cost=whole.cost * ~follower, cones=Cones.none(whole.width))
    share = Rows.at_least(np.append(-whole.cost * follower, 1.0)[None], 0.0)
    return linear.with_columns(np.ones(1), -np.inf, np.inf).with_rows(share, *sides)
