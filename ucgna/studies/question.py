"""One day to solve, and how hard to try."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import xarray as xr

from ucgna.case import Case
from ucgna.commit import solve
from ucgna.results import Progress

Listener = Callable[[Progress], None]


@dataclass(frozen=True, kw_only=True)
class Question:
    case: Case
    power_stress: float
    gas_stress: float
    gap: float
    time_limit: float
    method: str
    solver: str
    threads: int | None = None

    def solve(self, on_progress: Listener | None = None, **options: Any) -> xr.Dataset:
        """Unlike one solve, a series of them must end on Ctrl-C, not go on to the next."""
        result = solve(**vars(self), on_progress=on_progress, **options)
        if result.attrs["stopped_by"] == "interrupt":
            raise KeyboardInterrupt
        return result
