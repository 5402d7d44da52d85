"""One invented case for each feature, small enough to work out by hand."""

from tests.commit.builders import gas_case, gas_unit, power_case, unit
from ucgna.case import Bid, Bus, GasStorage, Line, Outage, Profile, Reserve, Storage, Supply


def plant(name, price, size=100.0, **changes):
    """Being on costs 1 $/h, so that it is never on for nothing."""
    return unit(name, price, size, **{"no_load_cost": 1.0} | changes)


def line(name, start, end, susceptance=1000.0, **limits):
    return Line(name=name, from_bus=start, to_bus=end, susceptance_mw_rad=susceptance, **limits)


def profiles(**shapes):
    return tuple(Profile(name=name, multipliers=tuple(shape)) for name, shape in shapes.items())


CHEAP, DEAR = plant("cheap", 20), plant("dear", 50, 200)

RESERVE = power_case(
    [CHEAP, plant("dear", 50, reserve_mw=10)],
    [60, 90, 195],
    reserves=(Reserve(name="spin", mw=30, shortfall_cost=200),),
)
AREA_RESERVE = power_case(
    [CHEAP, plant("dear", 50, bus="b", p_min_mw=10, ramp_up_mw=12, startup_mw=25)],
    [60, 60],
    buses=(Bus(name="a", load_mw=1, profile="load"), Bus(name="b", load_mw=0, area="south")),
    lines=(line("tie", "a", "b"),),
    reserves=(Reserve(name="south", mw=20, shortfall_cost=28, area="south"),),
)
RENEWABLES = power_case(
    [
        unit("wind", 0, must_run=True, max_profile="wind"),
        unit("hydro", 60, 50, must_run=True, min_profile="river", max_profile="dam"),
        CHEAP,
    ],
    [80, 80, 180],
    profiles=profiles(load=[80, 80, 180], wind=[0.3, 0.9, 0.5], river=[0.4] * 3, dam=[0.8] * 3),
)
MUST_RUN = power_case(
    [
        CHEAP,
        plant(
            "dear",
            50,
            p_min_mw=20,
            must_run=True,
            initial_h=-1,
            min_down_h=2,
            min_up_h=4,
            outages=(Outage(first_period=3, last_period=3),),
        ),
    ],
    [60] * 5,
)
OUTAGES = power_case(
    [
        plant(
            "cheap",
            20,
            initial_h=1,
            initial_mw=100,
            ramp_down_mw=10,
            min_up_h=8,
            outages=(
                Outage(first_period=2, last_period=3, available_mw=40),
                Outage(first_period=3, last_period=3),
            ),
        ),
        DEAR,
    ],
    [120] * 4,
)
SWITCHING = power_case(
    [plant("cheap", 20, p_min_mw=20, startup_mw=30, ramp_up_mw=40, shutdown_mw=45), DEAR],
    [120, 120, 120, 120, 5],
)
QUARTER_HOURS = power_case(
    [
        plant("cheap", 20, ramp_up_mw=40, initial_h=1, initial_mw=20),
        plant("dear", 50),
        plant("stuck", 90, p_min_mw=5, initial_h=0.5, initial_mw=5, min_up_h=1),
    ],
    [80] * 4,
    period_minutes=15,
)
BATTERY = power_case(
    [CHEAP, DEAR],
    [90, 140],
    storage=(
        Storage(
            name="battery",
            bus="a",
            charge_mw=30,
            discharge_mw=30,
            energy_mwh=50,
            initial_mwh=5,
            charge_efficiency=0.8,
            discharge_efficiency=0.75,
            discharge_cost=2,
        ),
    ),
)
LNG = gas_case(
    [gas_unit("gas", 90)],
    [20, 70, 90],
    supplies=tuple(
        Supply(junction="field", mmbtu_h=size, price=price)
        for size, price in ((1000, 3), (300, 6), (5000, 8))
    ),
    gas_storage=(GasStorage(name="lng", junction="town", mmbtu_h=500, daily_mmbtu=60, price=4),),
)
DUAL_FUEL = gas_case(
    [gas_unit("dual", 40, bids=(Bid(mw=100, price=40, oil_price=70),)), plant("peaker", 150)],
    [40, 80],
)
N_MINUS_1 = power_case(
    [CHEAP, plant("dear", 50, bus="b")],
    [40, 90],
    buses=(
        Bus(name="a", load_mw=0),
        Bus(name="b", load_mw=1, profile="load"),
        Bus(name="c", load_mw=10),
    ),
    lines=(
        line("north", "a", "b", limit_mw=60, emergency_limit_mw=70),
        line("south", "b", "a", limit_mw=75),
        line("spur", "b", "c", limit_mw=15),
    ),
    n_minus_1=True,
)
