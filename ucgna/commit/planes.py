"""Dual solutions of the gas problem. Each is a plane under the gas cost of every like period."""

import threading
from dataclasses import dataclass

import numpy as np

from ucgna.solvers.program import Vector

# The first planes span the whole range of burn and stay; later ones make room for newer ones.
_KEPT, _MOST = 1024, 4096


@dataclass(frozen=True)
class Plane:
    intercepts: Vector  # by period
    slope: Vector  # the price at each plant, $/MMBtu
    zone_prices: Vector
    duals: Vector  # by row of one period's network


class Planes:
    """The arrays are for finding a plane quickly; cuts are made from the immutable `Plane`."""

    def __init__(self, periods: int, plants: int, zones: int) -> None:
        self._planes: list[Plane] = []
        self._added = 0
        self._intercepts = np.full((periods, _MOST), -np.inf)
        self.slopes = np.zeros((_MOST, plants))
        self._prices = np.zeros((_MOST, zones))
        self._lock = threading.Lock()

    def __getitem__(self, k: int) -> Plane:
        return self._planes[k]

    def add(self, plane: Plane) -> None:
        with self._lock:
            k = self._added
            if k < _MOST:
                self._planes.append(plane)
            else:
                k = _KEPT + (k - _MOST) % (_MOST - _KEPT)
                self._planes[k] = plane
            self._intercepts[:, k], self.slopes[k] = plane.intercepts, plane.slope
            self._prices[k] = plane.zone_prices
            self._added += 1

    def along(self, t: int, burn: Vector) -> tuple[Vector, Vector, Vector]:
        """Each plane's height at no burn, its rise up to this burn, and its zone prices."""
        size = min(self._added, _MOST)
        return self._intercepts[t, :size], self.slopes[:size] @ burn, self._prices[:size]

    def highest(self, t: int, burn: Vector) -> Plane:
        base, rise, _ = self.along(t, burn)
        return self._planes[int(np.argmax(base + rise))]
