"""What the searches for schedules share."""

from functools import cached_property

import numpy as np

from ucgna.commit.bound.relaxation import Relaxation
from ucgna.commit.follower.referee import Referee, Trial
from ucgna.commit.schedules.fuel_limits import FuelLimits
from ucgna.commit.schedules.levels.ladder import Ladder
from ucgna.commit.schedules.local_search.network import Network, networks_by_period
from ucgna.solvers.program import Vector


class Workbench(Referee):
    relaxation: Relaxation
    guess: Vector  # the relaxation's solution, and until then that of the periods apart

    def take_up(self, relaxation: Relaxation) -> None:
        self.relaxation, self.guess = relaxation, relaxation.point

    @cached_property
    def ladder(self) -> Ladder:
        return Ladder(self.side, self.fleet)

    @cached_property
    def fuel_limits(self) -> FuelLimits:
        return FuelLimits(self.side.matrices, self.fleet)

    @cached_property
    def networks(self) -> list[Network]:
        return networks_by_period(self.side, self.relaxation.plain)

    def rents(self, trial: Trial) -> Vector:
        """A fuel is scarce if it is so in this dispatch, or when commitments may still change."""
        relaxed = np.zeros(len(trial.cleared.duals))
        relaxed[self.side.kept_rows] = self.relaxation.duals[: len(self.side.kept_rows)]
        return np.maximum(*map(self.fuel_limits.rents, (trial.cleared.duals, relaxed)))

    @cached_property
    def excess_cost(self) -> float:
        """A price on burn, in the master's units, above what lost load would pay for it."""
        case, matrices = self.side.matrices.case, self.side.matrices
        return (
            case.value_of_lost_load
            * case.period_h
            * matrices.compiled.units["plant_burn"]
            / matrices.dollars
        )
