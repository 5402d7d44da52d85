"""pandapipes JSON, read without pandapipes. Its pressures are gauge pressures."""

from math import inf, log10
from typing import Any

import numpy as np

from ucgna.case.findings import quoted
from ucgna.formats.entries import Entry
from ucgna.formats.frames import frame, frame_entries, is_frame, net_content, unwrapped
from ucgna.formats.networks import (
    ATMOSPHERE_BAR,
    PASCALS_PER_BAR,
    Arc,
    GasNetwork,
    Node,
    loss_resistance,
)
from ucgna.formats.notes import Notes

_NORMAL_K = 273.15
_ENDS = ("from_junction", "to_junction")
_CONTROLS = ("compressor", "pump", "press_control", "flow_control", "heat_exchanger")
_READ = {"junction", "pipe", "valve", "sink", "source", "ext_grid", *_CONTROLS}


def read_pandapipes(document: Entry, notes: Notes) -> GasNetwork:
    net = net_content(document)
    network = GasNetwork(net.file)
    fluid = _inside(net, "fluid")
    if not fluid.values.get("is_gas", fluid.values.get("fluid_type") == "gas"):
        raise net.fault("fluid", "is not a gas")
    properties = fluid.child("all_properties")
    if properties.has("hhv"):  # kWh/kg
        network.heating_value_mj_kg = 3.6 * _property(properties, "hhv", _NORMAL_K)
    junctions = frame_entries(net, "junction")
    live = {name: row for name, row in junctions.items() if row.number("in_service", 1)}

    def rows(table: str, *ends: str) -> dict[str, Entry]:
        kept = {}
        for index, row in frame_entries(net, table).items():
            for end in ends:
                if row.name(end) not in junctions:
                    raise row.fault(end, f"there is no junction {quoted(row.name(end))}")
            if row.number("in_service", 1) and all(row.name(end) in live for end in ends):
                kept[f"{table}{index}"] = row
            else:
                notes.drop("gas elements out of service", row.label)
        return kept

    rows("junction")
    feeds = [row for row in rows("ext_grid", "junction").values() if row.has("p_bar")]
    compressors = rows("compressor", *_ENDS)
    gauge = [row.number("p_bar") for row in feeds] or [r.number("pn_bar") for r in live.values()]
    top = max(gauge, default=0) + ATMOSPHERE_BAR
    top *= max([1, *(row.positive("pressure_ratio") for row in compressors.values())])
    notes.assume(f"pressures lie between the atmosphere's and {top:.6g} bar, unless stated")
    for name, row in live.items():
        low = row.number("min_p_bar", 0) + ATMOSPHERE_BAR
        high = row.number("max_p_bar", top - ATMOSPHERE_BAR, limit=True) + ATMOSPHERE_BAR
        network.nodes[name] = Node(name, low, high)
    for row in feeds:
        node = network.nodes[row.name("junction")]
        node.pressure_max_bar = row.number("p_bar") + ATMOSPHERE_BAR
        node.add_supply(inf)
        notes.assume("an external grid supplies gas at up to its pressure", node.name)
    for table, sign in (("sink", 1), ("source", -1)):
        for name, row in rows(table, "junction").items():
            kg_s = sign * row.number("mdot_kg_per_s", 0) * row.number("scaling", 1)
            if kg_s >= 0:
                network.deliveries[name] = (row.name("junction"), kg_s)
            else:
                network.nodes[row.name("junction")].add_supply(-kg_s)

    shut = _add_valves(rows("valve"), junctions, network, notes)
    for name, row in rows("pipe", *_ENDS).items():
        if name not in shut:
            network.arcs.append(_pipe(name, row, live, properties, notes))
    for table in _CONTROLS:
        for name, row in (compressors if table == "compressor" else rows(table, *_ENDS)).items():
            network.arcs.append(_control(name, table, row, network, notes))
    if len({row.number("height_m", 0) for row in live.values()}) > 1:
        notes.drop("the heights of junctions: pipes are level")
    for name, value in net.values.items():
        unread = is_frame(value) and name not in _READ and not name.startswith(("res_", "_"))
        if unread and frame(net, name)[2]:
            notes.drop(f"tables of {net.file}", name)
    return network


def _inside(owner: Entry, key: str) -> Entry:
    return Entry({key: unwrapped(owner.get(key), owner.file)}, owner.file, owner.label).child(key)


def _property(properties: Entry, name: str, at: float) -> float:
    """A constant, a line or a table of the fluid, at a temperature or a pressure."""
    given, file = _inside(properties, name), properties.file
    values: dict[str, Any] = {key: unwrapped(value, file) for key, value in given.values.items()}
    for key, value in values.items():
        values[key] = [unwrapped(v, file) for v in value] if isinstance(value, list) else value
    curve = Entry(values, file, given.label)
    if curve.has("slope"):
        value = curve.number("offset") + curve.number("slope") * at
    elif isinstance(values.get("x"), list) and values["x"]:
        count = len(values["x"])
        value = float(np.interp(at, curve.numbers("x", count), curve.numbers("y", count)))
    else:
        value = curve.number("value")
    if value <= 0:
        raise given.fault(None, f"{value:g} must be more than 0")
    return value


def _pipe(name: str, row: Entry, junctions: dict[str, Entry], fluid: Entry, notes: Notes) -> Arc:
    start, end = map(row.name, _ENDS)
    in_mm = row.has("inner_diameter_mm")
    diameter = row.positive("inner_diameter_mm") / 1e3 if in_mm else row.positive("diameter_m")
    roughness = row.positive("k_mm") / 1e3
    if roughness >= diameter:
        raise row.fault("k_mm", "must be under the diameter")
    friction = (2 * log10(diameter / roughness) + 1.14) ** -2
    loss = friction * row.number("length_km") * 1e3 / diameter + row.number("loss_coefficient", 0)
    kelvin = (junctions[start].positive("tfluid_k") + junctions[end].positive("tfluid_k")) / 2
    bar = (junctions[start].number("pn_bar") + junctions[end].number("pn_bar")) / 2 + ATMOSPHERE_BAR
    normal = ATMOSPHERE_BAR * PASCALS_PER_BAR / (_property(fluid, "density", _NORMAL_K) * _NORMAL_K)
    speed_squared = _property(fluid, "compressibility", bar) * normal * kelvin
    notes.assume("friction is Nikuradse's with no laminar term; compressibility is at pn_bar")
    return Arc(name, "pipe", start, end, loss_resistance(loss, diameter, speed_squared))


def _add_valves(
    valves: dict[str, Entry], junctions: dict[str, Entry], network: GasNetwork, notes: Notes
) -> set[str]:
    """Returns the pipes that a closed valve shuts."""
    shut = set()
    for name, row in valves.items():
        ends = [row.name(end) for end in (("junction", "element") if row.has("et") else _ENDS)]
        on_pipe = row.values.get("et") == "pi"
        if not on_pipe and not all(end in junctions for end in ends):
            raise row.fault(None, f"one of the junctions {quoted(ends)} does not exist")
        if not row.number("opened", 1):
            notes.drop("closed valves, and pipes that they shut", name)
            shut |= {f"pipe{ends[1]}"} if on_pipe else set()
        elif not on_pipe and all(end in network.nodes for end in ends):
            network.arcs.append(Arc(name, "short pipe", ends[0], ends[1]))
        if row.number("loss_coefficient", 0):
            notes.drop("the loss coefficients of valves", name)
    return shut


def _control(name: str, table: str, row: Entry, network: GasNetwork, notes: Notes) -> Arc:
    start, end = map(row.name, _ENDS)
    if table in ("compressor", "pump"):
        ratio = row.positive("pressure_ratio") if table == "compressor" else inf
        notes.assume("compressors and pumps may raise the pressure by less than stated", name)
        return Arc(name, "compressor", start, end, 0, min(ratio, 1), ratio, "valve")
    if table == "press_control" and row.number("control_active", 1):
        if node := network.nodes.get(row.name("controlled_junction")):
            node.pressure_max_bar = row.number("controlled_p_bar") + ATMOSPHERE_BAR
            notes.assume("a controlled pressure is an upper limit", name)
    else:
        notes.drop("the settings of flow controls and heat exchangers, which become valves", name)
    return Arc(name, "regulator", start, end, ratio_max=1.0)
