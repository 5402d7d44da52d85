"""Seeded random bilevel problems, and their optima by trying every decision of the leader.

The enumeration shares no code with the product: it calls SciPy and Clarabel on dense arrays.
"""

from dataclasses import dataclass
from functools import cache
from itertools import product

import clarabel
import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from ucgna.bilevel import Cone, from_arrays

EXAMPLE_1 = {
    "c_x": [1], "c_y": [-8], "d": [1], "x_bounds": (0, 11),
    "A": [[3], [4], [-8]], "B": [[4], [-9], [-1]], "b": [18, -19, -88],
}  # fmt: skip
HIGHEST_Y = 6.0


@dataclass(frozen=True)
class Point:
    """A bilevel-feasible decision, with the follower's optimum that the leader likes best."""

    x: np.ndarray
    y: np.ndarray
    cost: float


@dataclass(frozen=True)
class Instance:
    arrays: dict
    feasible: list[Point]

    @property
    def problem(self):
        return from_arrays(**self.arrays)

    @property
    def optimum(self):
        return min((point.cost for point in self.feasible), default=None)


@cache
def instance(seed, cones=False, duals=False):
    """The seed also picks how the leader values y: as it likes, as the follower, or not at all."""
    random = np.random.default_rng([seed, cones, duals])

    def draw(*shape, size=5, density=0.8):
        return random.integers(-size, size + 1, shape) * (random.random(shape) < density) * 1.0

    nx, ny, rows = 3, 3, 4
    lowest, highest = np.array([0, 0, -1]), np.array([1, 1 + seed % 3, 1])
    x, y = random.integers(lowest, highest + 1), random.uniform(0, 4, ny)
    A, B, d = draw(rows, nx, size=4, density=0.6), draw(rows, ny), draw(ny, density=0.9)
    if seed % 5 == 4:  # a packing follower, whose variables only ever use up room
        B, d = -abs(B), -abs(d)
    coupled = seed % 2
    G_x, G_y = draw(2, nx), draw(2, ny, size=3) * coupled
    arrays = {
        "c_x": draw(nx), "c_y": (draw(ny), d, draw(ny), 0 * d)[seed // 2 % 4], "d": d,
        "A": A, "B": B, "b": np.floor(A @ x + B @ y - random.uniform(0, 5, rows)),
        "G_x": G_x, "G_y": G_y, "h": np.floor(G_x @ x + G_y @ y - random.uniform(0, 8, 2)) + 0.37,
        "x_bounds": (lowest, highest), "y_bounds": (0, HIGHEST_Y),
    }  # fmt: skip
    if cones:
        on_x, on_y = draw(3, nx, size=1, density=0.5), draw(3, ny, size=2)
        on_y[0] /= 4
        offset = -(on_x @ x + on_y @ y) + np.array([random.uniform(2, 5), 0.3, -0.4])
        arrays["follower_cones"] = [Cone(on_x=on_x, on_y=on_y, offset=offset)]
    if duals:
        arrays["G_xpsi"], arrays["G_psi"] = draw(2, nx, size=1), draw(2, rows, size=2)
        arrays["h_psi"] = random.uniform(-2, 0.6, 2)
    decisions = product(*map(range, lowest, highest + 1))
    points = (_best_response(arrays, np.array(x, dtype=float)) for x in decisions)
    return Instance(arrays, [point for point in points if point is not None])


def _best_response(a, x):
    ny = len(a["d"])
    rows = np.vstack([a["B"], np.eye(ny), -np.eye(ny)])
    needed = np.concatenate([a["b"] - a["A"] @ x, np.zeros(ny), np.full(ny, -HIGHEST_Y)])
    cones = [(c.on_y, c.on_x @ x + c.offset) for c in a.get("follower_cones", ())]
    y = _minimise(a["d"], rows, needed, cones)
    if y is None:
        return None
    value, room = a["d"] @ y, 1e-9 if cones else 1e-10
    if "h_psi" in a and _best_allowed_dual(a, x, rows, needed, cones) < value - 1e-6:
        return None
    rows = np.vstack([rows, a["G_y"], -a["d"]])
    needed = np.concatenate([needed, a["h"] - a["G_x"] @ x, [-value - room * (1 + abs(value))]])
    y = _minimise(a["c_y"], rows, needed, cones)
    return None if y is None else Point(x, y, float(a["c_x"] @ x + a["c_y"] @ y))


def _best_allowed_dual(a, x, rows, needed, cones):
    """The follower's dual, written out, and held to the leader's rows on it."""
    matrix = np.vstack([rows, *(matrix for matrix, _ in cones)])
    gain = np.concatenate([needed, *(-offset for _, offset in cones)])
    pick = np.eye(len(gain))
    signs, priced = pick[: len(rows)], a["G_psi"] @ pick[: len(a["b"])]
    best = _minimise(
        -gain,
        np.vstack([signs, priced]),
        np.concatenate([np.zeros(len(rows)), a["h_psi"] - a["G_xpsi"] @ x]),
        [(pick[len(rows) :], np.zeros(len(offset))) for _, offset in cones],
        equal=(matrix.T, a["d"]),
    )
    return -np.inf if best is None else gain @ best


def _minimise(cost, rows, needed, cones, equal=None):
    """Over `rows @ v >= needed`, and `matrix @ v + offset` in a cone for each of `cones`."""
    same, to = equal or (np.zeros((0, len(cost))), np.zeros(0))
    if not cones:
        found = linprog(cost, -rows, -needed, same, to, bounds=(None, None))
        assert found.status in (0, 2), found.message
        return found.x
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    settings.tol_feas = settings.tol_gap_abs = settings.tol_gap_rel = 1e-10
    found = clarabel.DefaultSolver(
        sparse.csc_matrix((len(cost), len(cost))),
        cost,
        sparse.csc_matrix(np.vstack([same, -rows, *(-matrix for matrix, _ in cones)])),
        np.concatenate([to, -needed, *(offset for _, offset in cones)]),
        [
            clarabel.ZeroConeT(len(to)),
            clarabel.NonnegativeConeT(len(needed)),
            *(clarabel.SecondOrderConeT(len(offset)) for _, offset in cones),
        ],
        settings,
    ).solve()
    if "PrimalInfeasible" in str(found.status):
        return None
    assert found.r_prim < 1e-6, found.status
    return np.array(found.x)
