"""Invented variants of `tiny`, and ways to read a figure."""

import io
from dataclasses import replace
from xml.etree import ElementTree

import matplotlib as mpl
import numpy as np

from ucgna.case import Bid, GasStorage, Profile, Reserve, Storage

AWKWARD = ("<script>alert(1)</script>", r"$\frac$", "=1+1", '_北 "&amp;" {{7}}')


def with_awkward_names(case):
    units = [replace(unit, name=name) for unit, name in zip(case.units, AWKWARD, strict=True)]
    units[0] = replace(units[0], fuel=AWKWARD[1])
    units[3] = replace(units[3], fuel=AWKWARD[0])
    zones = {"coast": AWKWARD[1], "inland": AWKWARD[0]}
    junctions = tuple(replace(j, zone=zones.get(j.zone)) for j in case.junctions)
    return replace(case, units=tuple(units), junctions=junctions)


def market_day(case):
    """Half hours through a change of clock, with wind, storage, reserve, oil and stored gas."""
    coal, combined, turbine, oil = case.units
    wind = replace(
        oil, name="wind", fuel="wind", bus="hills", p_min_mw=0, p_max_mw=500, no_load_cost=0,
        ramp_up_mw=2000, ramp_down_mw=2000, bids=(Bid(mw=500, price=0),), max_profile="wind",
        initial_h=5, initial_mw=100,
    )  # fmt: skip
    bids = tuple(replace(bid, oil_price=bid.price + 5) for bid in turbine.bids)
    battery = Storage(
        name="battery", bus="city", charge_mw=30, discharge_mw=30, energy_mwh=40, initial_mwh=10
    )
    return replace(
        case,
        period_minutes=30,
        start="2026-03-08T01:00",
        timezone="America/New_York",
        n_minus_1=True,
        profiles=(*case.profiles, Profile(name="wind", multipliers=(1.0, 0.1, 0.0, 0.1))),
        units=(coal, combined, replace(turbine, bids=bids), oil, wind),
        storage=(battery,),
        reserves=(Reserve(name="spinning", mw=60, shortfall_cost=300),),
        gas_storage=(
            GasStorage(name="tank", junction="port", mmbtu_h=90, daily_mmbtu=99, price=4),
        ),
    )


def one_bus(case):
    load = sum(bus.load_mw for bus in case.buses)
    bus = replace(next(bus for bus in case.buses if bus.profile), load_mw=load)
    units = tuple(replace(unit, bus=bus.name) for unit in case.units)
    return replace(case, buses=(bus,), lines=(), units=units)


def one_period(case):
    profiles = tuple(replace(p, multipliers=p.multipliers[:1]) for p in case.profiles)
    return replace(case, periods=1, profiles=profiles)


def nowhere(case):
    def unplaced(nodes):
        return tuple(replace(node, lat=None, lon=None) for node in nodes)

    return replace(case, buses=unplaced(case.buses), junctions=unplaced(case.junctions))


def repeated(result, dimension, count):
    """The same elements over and over, under new names."""
    many = result.isel({dimension: np.arange(count) % result.sizes[dimension]})
    first = result[dimension].values.tolist()
    return many.assign_coords({dimension: first + [f"copy {i}" for i in range(len(first), count)]})


def svg_texts(svg):
    return [text.text for text in ElementTree.fromstring(svg).iterfind(".//{*}text")]


def drawn_texts(figure):
    """What a user sees who saves the figure with matplotlib's own settings."""
    svg = io.BytesIO()
    with mpl.rc_context({"svg.fonttype": "none"}):
        figure.savefig(svg, format="svg")
    return svg_texts(svg.getvalue())


def legend_of(figure):
    legend = figure.legends[0]
    return dict(zip((t.get_text() for t in legend.texts), legend.legend_handles, strict=True))
