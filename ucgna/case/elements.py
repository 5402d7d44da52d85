"""The elements of a case. Fields carry the names of their columns; no limit is `inf`."""

from dataclasses import dataclass
from math import inf
from typing import Literal


@dataclass(frozen=True, kw_only=True)
class Bus:
    name: str
    load_mw: float
    profile: str | None = None
    angle_min_deg: float = -inf
    angle_max_deg: float = inf
    lat: float | None = None
    lon: float | None = None


@dataclass(frozen=True, kw_only=True)
class Line:
    name: str
    from_bus: str
    to_bus: str
    susceptance_mw_rad: float
    limit_mw: float = inf
    max_angle_deg: float = inf
    shift_deg: float = 0.0


@dataclass(frozen=True, kw_only=True)
class Bid:
    mw: float
    price: float
    max_gas_price: float | None = None


@dataclass(frozen=True, kw_only=True)
class Startup:
    off_h: float
    cost: float


@dataclass(frozen=True, kw_only=True)
class Unit:
    """`bids` are in the order in which they fill; `startups` are by rising `off_h`."""

    name: str
    bus: str
    fuel: str
    p_min_mw: float
    p_max_mw: float
    ramp_up_mw: float
    ramp_down_mw: float
    no_load_cost: float
    min_up_h: float
    min_down_h: float
    initial_h: float
    initial_mw: float
    bids: tuple[Bid, ...]
    startups: tuple[Startup, ...] = ()
    junction: str | None = None
    heat_quadratic: float = 0.0
    heat_linear: float = 0.0
    heat_no_load: float = 0.0
    alpha: float = 1.0

    @property
    def gas_fired(self) -> bool:
        return self.junction is not None

    @property
    def initially_on(self) -> bool:
        return self.initial_h > 0


@dataclass(frozen=True, kw_only=True)
class Junction:
    name: str
    pressure_min_bar: float
    pressure_max_bar: float
    demand_mmbtu_h: float
    shed_cost: float
    profile: str | None = None
    zone: str | None = None
    supply_min_mmbtu_h: float = 0.0
    lat: float | None = None
    lon: float | None = None


@dataclass(frozen=True, kw_only=True)
class Connection:
    """A pipe uses `resistance`; a compressor or a valve uses the two ratios."""

    name: str
    kind: Literal["pipe", "compressor", "valve"]
    from_junction: str
    to_junction: str
    resistance: float = 0.0
    ratio_min: float = 0.0
    ratio_max: float = inf


@dataclass(frozen=True, kw_only=True)
class Supply:
    junction: str
    mmbtu_h: float
    price: float
