"""The switches that the methods share."""

from dataclasses import dataclass
from math import inf, isnan
from numbers import Real

from ucgna.errors import InputError


@dataclass(frozen=True, kw_only=True)
class Options:
    """`solver` takes the subproblems, as in `ContinuousSolver`."""

    dual_bound: float = 1e6
    normalise: bool = True
    in_out: bool = True
    extra_cuts: bool = True
    preprocessing_seconds: float = 150.0
    threads: int = 1
    solver: str | None = None


def require_number(what: str, value: float, least: float, most: float, above: bool = False) -> None:
    usable = isinstance(value, Real) and not isnan(value)
    if not usable or not least <= value <= most or (above and value == least):
        low = f"above {least:g}" if above else f"at least {least:g}"
        high = f" and at most {most:g}" if most < inf else ""
        raise InputError(f"the {what} must be a number {low}{high}, not {value!r}")
