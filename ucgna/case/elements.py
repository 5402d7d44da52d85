"""The elements of a case. Fields carry the names of their columns; no limit is `inf`."""

from dataclasses import dataclass
from math import inf
from typing import Literal


@dataclass(frozen=True, kw_only=True)
class Bus:
    name: str
    load_mw: float
    profile: str | None = None
    area: str | None = None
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
    emergency_limit_mw: float | None = None  # after another line's outage; else `limit_mw`


@dataclass(frozen=True, kw_only=True)
class Bid:
    mw: float
    price: float
    max_gas_price: float | None = None
    oil_price: float | None = None  # $/MWh on oil; a dual-fuel unit has it on every block


@dataclass(frozen=True, kw_only=True)
class Startup:
    off_h: float
    cost: float


@dataclass(frozen=True, kw_only=True)
class Outage:
    """Both periods are included. Under its minimum, the unit must be off."""

    first_period: int
    last_period: int
    available_mw: float = 0.0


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
    must_run: bool = False
    min_profile: str | None = None  # times `p_max_mw`: the least output in each period, while on
    max_profile: str | None = None  # times `p_max_mw`: the most
    startup_mw: float = inf  # the most in the period of a start
    shutdown_mw: float | None = None  # the most before a stop; else the minimum plus one ramp
    reserve_mw: float | None = None  # the most that it holds; else none with a max_profile, or any
    outages: tuple[Outage, ...] = ()

    @property
    def dual_fuel(self) -> bool:
        return self.gas_fired and self.bids[0].oil_price is not None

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


@dataclass(frozen=True, kw_only=True)
class Reserve:
    """Spinning reserve, held by the units of an `area`, or of the whole system if it is None."""

    name: str
    mw: float
    shortfall_cost: float  # $/MWh
    profile: str | None = None
    area: str | None = None


@dataclass(frozen=True, kw_only=True)
class Storage:
    """A battery or pumped storage. It ends with at least `final_mwh`, else with `initial_mwh`."""

    name: str
    bus: str
    charge_mw: float
    discharge_mw: float
    energy_mwh: float
    initial_mwh: float
    final_mwh: float | None = None
    charge_efficiency: float = 1.0
    discharge_efficiency: float = 1.0
    discharge_cost: float = 0.0  # $/MWh


@dataclass(frozen=True, kw_only=True)
class GasStorage:
    """Stored gas or LNG: up to `mmbtu_h` at a time, and `daily_mmbtu` in each day."""

    name: str
    junction: str
    mmbtu_h: float
    daily_mmbtu: float
    price: float
