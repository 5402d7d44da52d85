"""Many solves that answer one question: sweeps, and comparisons of market designs."""

from ucgna.studies.comparison import study
from ucgna.studies.files import read_study, read_sweep
from ucgna.studies.sweeping import SweepProgress, sweep

__all__ = ["SweepProgress", "read_study", "read_sweep", "study", "sweep"]
