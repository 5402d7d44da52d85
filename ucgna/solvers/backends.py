"""The mixed-integer solvers, by name. Each is imported only when it is asked for."""

from collections.abc import Callable
from importlib import import_module
from importlib.util import find_spec

from ucgna.errors import InputError
from ucgna.solvers.program import Solution

SOLVERS = ("highs", "scip", "gurobi")
_PACKAGES = {"highs": "highspy", "scip": "pyscipopt", "gurobi": "gurobipy"}


def require_solver(name: str) -> None:
    if name not in SOLVERS:
        raise InputError(f"there is no solver {name!r}: choose from {', '.join(SOLVERS)}")
    if find_spec(_PACKAGES[name]) is None:
        raise InputError(f"the solver {name} is not installed: pip install {_PACKAGES[name]}")


def mixed_integer_solver(name: str) -> Callable[..., Solution]:
    """That solver's `solve_mixed_integer`. SCIP's and Gurobi's also take `lazy`."""
    require_solver(name)
    solve: Callable[..., Solution] = import_module(f"ucgna.solvers.{name}").solve_mixed_integer
    return solve
