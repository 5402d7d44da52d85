"""N-1 against pandapower's DC power flow, with each line out in turn."""

from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

import ucgna
from tests.commit.builders import power_case
from tests.market.cases import line, plant
from ucgna.case import Bus

MESH = power_case(
    [plant("cheap", 20, 400), plant("mid", 35, 150, bus="c"), plant("dear", 60, 300, bus="d")],
    [0.6, 1.0],
    buses=tuple(
        Bus(name=name, load_mw=mw, profile="load")
        for name, mw in zip("abcdef", (0, 70, 40, 120, 60, 20), strict=True)
    ),
    lines=(
        line("ab1", "a", "b", 900, limit_mw=90, emergency_limit_mw=110),
        line("ab2", "b", "a", 600, limit_mw=90),
        line("ac", "a", "c", 700, limit_mw=120),
        line("bc", "b", "c", 400, limit_mw=60, emergency_limit_mw=70),
        line("bd", "b", "d", 1100, limit_mw=100),
        line("ce", "c", "e", 800, limit_mw=90),
        line("de", "d", "e", 500, limit_mw=70),
        line("ef", "e", "f", 1000, limit_mw=25),
    ),
    n_minus_1=True,
)


def worst_overload_mw(case, result):
    pp = pytest.importorskip("pandapower")
    net, kv = pp.create_empty_network(), 100.0
    bus = {bus.name: pp.create_bus(net, kv) for bus in case.buses}
    pp.create_ext_grid(net, 0)
    pp.create_loads(net, list(bus.values()), 0.0)
    for ln in case.lines:
        ends, ohm = (bus[ln.from_bus], bus[ln.to_bus]), kv**2 / ln.susceptance_mw_rad
        pp.create_line_from_parameters(net, *ends, 1.0, 0.0, ohm, 0.0, 1.0)
    limits = np.array([ln.emergency_limit_mw or ln.limit_mw for ln in case.lines])
    worst = -np.inf
    for t in range(case.periods):
        at = result.isel(period=t)
        drawn = (at.load_mw - at.shed_mw + at.spill_mw).values.copy()
        np.subtract.at(drawn, [bus[unit.bus] for unit in case.units], at.mw.values)
        net.load["p_mw"], net.line["in_service"] = drawn, True
        pp.rundcpp(net, numba=False)
        assert net.res_line.p_from_mw.values == pytest.approx(at.flow_mw.values, abs=0.01)
        for k, lost in enumerate(case.lines):
            left = nx.restricted_view(
                case.power_graph, [], [(lost.from_bus, lost.to_bus, lost.name)]
            )
            if nx.is_connected(left):
                net.line["in_service"] = net.line.index != k
                pp.rundcpp(net, numba=False)
                worst = max(worst, (net.res_line.p_from_mw.abs() - limits).max())
    return worst


def test_no_single_outage_overloads_a_line(solved):
    assert worst_overload_mw(MESH, solved(MESH)) == pytest.approx(0, abs=0.01)
    unguarded = replace(MESH, n_minus_1=False)
    assert worst_overload_mw(unguarded, solved(unguarded)) > 10


def test_new_england_at_its_peak_survives_every_single_outage(solved):
    day = ucgna.read_case("new-england")
    peak = tuple(replace(p, multipliers=(max(p.multipliers),)) for p in day.profiles)
    unguarded = replace(day, periods=1, profiles=peak)
    guarded = replace(unguarded, n_minus_1=True)
    assert worst_overload_mw(guarded, solved(guarded, power_stress=1.3, gap=0.05)) < 0.01
    assert worst_overload_mw(unguarded, solved(unguarded, power_stress=1.3, gap=0.05)) > 10
