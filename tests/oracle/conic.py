"""A cone program written row by row. An expression is (constant, [(column, coefficient)])."""

from math import inf

import clarabel
import numpy as np
from scipy import sparse

NO_LIMIT = 1e5  # in the scaled units of the follower


class Program:
    def __init__(self):
        self.cost, self.zero, self.positive, self.cones = [], [], [], []

    def variable(self, low=-inf, high=inf, cost=0.0):
        self.cost.append(cost)
        column = len(self.cost) - 1
        self.between(low, [(column, 1.0)], high)
        return column

    def equal(self, terms, value):
        """Returns the row, whose dual is the cost of raising `value`."""
        self.zero.append((-value, terms))
        return len(self.zero) - 1

    def between(self, low, terms, high):
        if low == high:
            self.equal(terms, low)
            return
        if low > -NO_LIMIT:
            self.positive.append((-low, terms))
        if high < NO_LIMIT:
            self.positive.append((high, [(column, -a) for column, a in terms]))

    def square_under(self, column, weight, constant, terms, size):
        """weight * x^2 <= constant + terms, where the right side is of about `size`."""
        root = [(column, 2 * (weight * size) ** 0.5)]
        self.cones += [(constant + size, terms), (constant - size, terms), (0.0, root)]

    def solve(self):
        """The values and the duals of the equalities, or None if there is no solution."""
        rows = self.zero + self.positive + self.cones
        entries = [(i, column, -a) for i, (_, terms) in enumerate(rows) for column, a in terms]
        i, j, values = zip(*entries, strict=True)
        n = len(self.cost)
        matrix = sparse.csc_matrix((values, (i, j)), shape=(len(rows), n))
        cones = [clarabel.ZeroConeT(len(self.zero)), clarabel.NonnegativeConeT(len(self.positive))]
        cones += [clarabel.SecondOrderConeT(3)] * (len(self.cones) // 3)
        data = (sparse.csc_matrix((n, n)), np.array(self.cost), matrix, [row[0] for row in rows])
        for tolerance in (1e-11, 1e-9, 1e-8):
            settings = clarabel.DefaultSettings()
            settings.verbose, settings.direct_solve_method = False, "qdldl"
            settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = tolerance
            settings.reduced_tol_gap_abs = settings.reduced_tol_gap_rel = 100 * tolerance
            settings.reduced_tol_feas = 100 * tolerance
            solution = clarabel.DefaultSolver(*data, cones, settings).solve()
            if "PrimalInfeasible" in str(solution.status):
                return None
            if "Solved" in str(solution.status):
                return np.array(solution.x), np.array(solution.z)
        raise RuntimeError(f"the oracle's solver ended with {solution.status}")
