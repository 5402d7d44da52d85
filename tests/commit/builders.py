"""Cases small enough to work out by hand."""

from math import inf

from ucgna.case import Bid, Bus, Case, Connection, Junction, Profile, Supply, Unit


def unit(name, price, size=100.0, **changes):
    fields = {
        "name": name, "bus": "a", "fuel": "oil", "p_min_mw": 0.0, "p_max_mw": size,
        "ramp_up_mw": inf, "ramp_down_mw": inf, "no_load_cost": 0.0, "min_up_h": 1, "min_down_h": 1,
        "initial_h": -10, "initial_mw": 0.0, "bids": (Bid(mw=size, price=price),),
    }  # fmt: skip
    return Unit(**fields | changes)


def gas_unit(name, price, size=100.0, **changes):
    """Burns 10 MMBtu/MWh at `town`, so it bears a tenth of its bid."""
    fields = {"fuel": "gas", "junction": "town", "heat_linear": 10.0, "no_load_cost": 1.0}
    return unit(name, price, size, **fields | changes)


def junction(name, demand=0.0, **changes):
    fields = {"pressure_min_bar": 30.0, "pressure_max_bar": 70.0, "shed_cost": 130.0}
    return Junction(name=name, demand_mmbtu_h=demand, **fields | changes)


def pipe(start, end, resistance=1e-6):
    name = f"{start}-{end}"
    return Connection(
        name=name, kind="pipe", from_junction=start, to_junction=end, resistance=resistance
    )


def power_case(units, load, **changes):
    """One bus, with a load for each period."""
    fields = {
        "name": "worked", "periods": len(load), "beta": 1.0, "value_of_lost_load": 1000.0,
        "gas_price_cap": 200.0, "profiles": (Profile(name="load", multipliers=tuple(load)),),
        "buses": (Bus(name="a", load_mw=1.0, profile="load"),), "units": tuple(units),
    }  # fmt: skip
    return Case(**fields | changes)


def gas_case(units, load, **changes):
    """The town takes 500 MMBtu/h; gas costs 3 $/MMBtu up to 1,000 MMBtu/h and 8 beyond."""
    fields = {
        "beta": 0.9,
        "junctions": (junction("field"), junction("town", 500.0, zone="city")),
        "connections": (pipe("field", "town"),),
        "supplies": (
            Supply(junction="field", mmbtu_h=1000.0, price=3.0),
            Supply(junction="field", mmbtu_h=5000.0, price=8.0),
        ),
    }
    return power_case(units, load, **fields | changes)
