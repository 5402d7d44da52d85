"""Write networks/new-england. Needs pandapower: `python networks/make_new_england.py`.

Lines, transformers and loads are pandapower's case39. Everything else is invented.
"""

import json
from math import sqrt
from pathlib import Path

import pandas as pd
from pandapower.networks import case39

FOLDER = Path(__file__).parent / "new-england"
LOAD_SHARE = 0.7  # of case39's load, so that the lines can still carry a power stress of 1.6

SETTINGS = """\
# Lines and loads: pandapower's case39 (from PYPOWER; Bills et al., EPRI RP 90-1, 1970).
# The fleet, the gas network, the profiles and the places are invented.
format = 1
name = "new-england"
periods = 24
beta = 0.99
value_of_lost_load = 3500.0
gas_price_cap = 200.0
"""

# A winter weekday, in percent of the peak.
POWER = "66 64 63 63 66 73 84 90 90 88 87 86 85 84 85 89 96 100 99 96 91 84 76 70"
GAS = "76 76 77 80 85 93 100 100 95 88 82 78 75 74 76 81 89 95 96 94 91 87 82 78"

# least output, ramp (shares of size), least hours up and down, no-load $/MW/h, hot start $/MW
FUELS = {
    "nuclear": (0.8, 0.1, 24, 0, 200),
    "hydro": (0, 1, 1, 0, 0),
    "coal": (0.35, 0.3, 8, 2, 80),
    "gas-cc": (0.25, 0.6, 3, 1.5, 25),
    "gas-ct": (0.15, 1, 1, 2, 10),
    "oil": (0.2, 0.8, 2, 4, 20),
    "demand-response": (0, 1, 1, 0, 0),
}
BLOCKS = [(0.5, 1.0), (0.3, 1.2), (0.2, 1.5)]  # share of size, multiple of the first bid

# name, fuel, bus, MW, first bid in $/MWh, junction, heat rate in MMBtu/MWh
FLEET = [
    ("nuclear-38", "nuclear", 38, 700, 7.5, None, None),
    ("nuclear-35", "nuclear", 35, 620, 8.6, None, None),
    ("hydro-30", "hydro", 30, 280, 4.1, None, None),
    ("hydro-37", "hydro", 37, 200, 5.3, None, None),
    ("coal-32", "coal", 32, 380, 24.5, None, None),
    ("coal-33", "coal", 33, 340, 27.2, None, None),
    ("cc-39a", "gas-cc", 39, 480, 38.0, "manchester", 6.6),
    ("cc-34", "gas-cc", 34, 450, 39.7, "pittsfield", 6.8),
    ("cc-31a", "gas-cc", 31, 440, 41.3, "boston", 6.7),
    ("cc-36", "gas-cc", 36, 400, 43.4, "hartford", 7.0),
    ("cc-32", "gas-cc", 32, 360, 45.2, "providence", 7.1),
    ("cc-16", "gas-cc", 16, 340, 47.1, "springfield", 7.2),
    ("cc-39b", "gas-cc", 39, 320, 50.3, "manchester", 7.4),
    ("cc-31b", "gas-cc", 31, 300, 53.6, "boston", 7.5),
    ("ct-8", "gas-ct", 8, 190, 92.0, "lowell", 9.8),
    ("ct-4", "gas-ct", 4, 170, 98.5, "worcester", 10.1),
    ("ct-23", "gas-ct", 23, 160, 104.2, "hartford", 10.5),
    ("ct-7", "gas-ct", 7, 140, 112.7, "boston", 10.9),
    ("oil-39", "oil", 39, 380, 119.0, None, None),
    ("oil-20", "oil", 20, 330, 126.5, None, None),
    ("oil-8", "oil", 8, 300, 133.4, None, None),
    ("oil-15", "oil", 15, 270, 141.8, None, None),
    ("oil-3", "oil", 3, 240, 152.1, None, None),
    ("response-39", "demand-response", 39, 300, 240.0, None, None),
    ("response-20", "demand-response", 20, 190, 262.0, None, None),
    ("response-8", "demand-response", 8, 150, 281.0, None, None),
    ("response-4", "demand-response", 4, 140, 305.0, None, None),
]

# name, least and most bar, firm MMBtu/h at the peak, zone, latitude, longitude
JUNCTIONS = [
    ("hudson-gate", 35, 55, 0, None, 42.55, -73.9),
    ("hudson-station", 35, 75, 0, None, 42.5, -73.65),
    ("pittsfield", 30, 75, 900, "west", 42.45, -73.25),
    ("springfield", 30, 75, 2100, "west", 42.1, -72.59),
    ("sound-gate", 35, 55, 0, None, 41.3, -73.75),
    ("sound-station", 35, 75, 0, None, 41.38, -73.45),
    ("new-haven", 30, 75, 2700, "west", 41.33, -72.93),
    ("hartford", 30, 75, 2600, "west", 41.76, -72.68),
    ("norwich", 30, 75, 800, "west", 41.53, -72.08),
    ("quabbin-station", 30, 75, 0, None, 42.18, -72.25),
    ("worcester", 30, 75, 1900, "east", 42.26, -71.8),
    ("providence", 30, 75, 2600, "east", 41.82, -71.41),
    ("lowell", 30, 75, 1700, "east", 42.63, -71.32),
    ("boston", 30, 75, 6200, "east", 42.33, -71.12),
    ("brockton", 30, 75, 1300, "east", 42.08, -71.02),
    ("cape", 12, 25, 600, "east", 41.7, -70.55),
    ("lng-terminal", 30, 75, 0, None, 42.45, -70.98),
    ("border-gate", 35, 55, 0, None, 45.0, -71.45),
    ("border-station", 35, 75, 0, None, 44.6, -71.25),
    ("portland", 30, 75, 1200, "north", 43.68, -70.3),
    ("manchester", 30, 75, 1400, "north", 42.99, -71.46),
]

# from, to, resistance in bar^2 per (1,000 MMBtu/h)^2
PIPES = [
    ("hudson-station", "pittsfield", 1.6),
    ("pittsfield", "springfield", 4.0),
    ("sound-station", "new-haven", 1.8),
    ("new-haven", "hartford", 9.0),
    ("new-haven", "norwich", 13.0),
    ("hartford", "springfield", 16.0),
    ("norwich", "providence", 25.0),
    ("quabbin-station", "worcester", 3.2),
    ("worcester", "boston", 16.0),
    ("worcester", "providence", 72.0),
    ("worcester", "lowell", 54.0),
    ("lowell", "boston", 22.0),
    ("providence", "brockton", 29.0),
    ("boston", "brockton", 36.0),
    ("lng-terminal", "boston", 1.4),
    ("border-station", "portland", 7.2),
    ("portland", "manchester", 13.0),
    ("manchester", "lowell", 22.0),
]
# kind, from, to, least and most pressure ratio
STATIONS = [
    ("compressor", "hudson-gate", "hudson-station", 1, 1.4),
    ("compressor", "sound-gate", "sound-station", 1, 1.4),
    ("compressor", "border-gate", "border-station", 1, 1.4),
    ("compressor", "springfield", "quabbin-station", 1, 1.25),
    ("valve", "brockton", "cape", 0.2, 0.8),
]

# Each pipeline sells in tiers: share of its contract volume, $/MMBtu.
TIERS = [(1.0, 2.8), (0.3, 3.6), (0.25, 4.6), (0.15, 5.6), (0.1, 7.6), (0.15, 9.4)]
PIPELINES = [("hudson-gate", 16000, 0.96), ("sound-gate", 15000, 1.0), ("border-gate", 8000, 1.05)]
LNG = [(12000, 12.5), (20000, 19.0)]


def power_tables():
    net = case39()
    name = net.bus.name
    load_mw = net.load.groupby("bus").p_mw.sum()
    buses = []
    for index, bus in net.bus.iterrows():
        x, y = json.loads(bus.geo)["coordinates"]  # a drawing, which we lay over the map
        lat, lon = round(41.44 - 0.214 * y, 3), round(-72.61 + 0.228 * x, 3)
        buses.append((bus["name"], round(LOAD_SHARE * load_mw.get(index, 0), 2), "power", lat, lon))

    branches = []
    for line in net.line.itertuples():
        kv = net.bus.vn_kv[line.from_bus]
        susceptance = kv**2 / (line.x_ohm_per_km * line.length_km)
        branches.append((line.from_bus, line.to_bus, susceptance, sqrt(3) * kv * line.max_i_ka))
    for trafo in net.trafo.itertuples():
        reactance = sqrt(trafo.vk_percent**2 - trafo.vkr_percent**2) / 100
        tap = 1 + (trafo.tap_pos - trafo.tap_neutral) * trafo.tap_step_percent / 100
        branches.append((trafo.hv_bus, trafo.lv_bus, trafo.sn_mva / reactance / tap, trafo.sn_mva))
    lines = [
        (f"{name[a]}-{name[b]}", name[a], name[b], round(susceptance, 2), round(limit_mw))
        for a, b, susceptance, limit_mw in branches
    ]
    yield "buses", "bus load_mw profile lat lon", buses
    yield "lines", "line from_bus to_bus susceptance_mw_rad limit_mw", lines


def fleet_tables():
    units, bids, startups = [], [], []
    for name, fuel, bus, mw, first_bid, junction, heat_rate in FLEET:
        least, ramp, hours, no_load, hot_start = FUELS[fuel]
        running = fuel in ("nuclear", "hydro", "coal")
        initial = (48, max(least, 0.6) * mw) if running else (-48, 0)
        burn = (None,) * 4
        if junction:
            burn = (round(0.05 * heat_rate / mw, 6), 0.92 * heat_rate, 0.03 * heat_rate * mw, 1)
        limits = (least * mw, mw, ramp * mw, ramp * mw)
        units.append(
            (name, bus, fuel, *limits, no_load * mw, hours, hours, *initial, junction, *burn)
        )
        bids += [(name, share * mw, round(first_bid * rise, 2)) for share, rise in BLOCKS]
        startups.append((name, hours, hot_start * mw))
        if hot_start:
            startups.append((name, hours + 8, 1.6 * hot_start * mw))
    columns = (
        "unit bus fuel p_min_mw p_max_mw ramp_up_mw ramp_down_mw no_load_cost min_up_h min_down_h "
        "initial_h initial_mw junction heat_quadratic heat_linear heat_no_load alpha"
    )
    yield "units", columns, units
    yield "bids", "unit mw price", bids
    yield "startups", "unit off_h cost", startups


def gas_tables():
    junctions = [(*junction, 130, "gas") for junction in JUNCTIONS]
    connections = [(f"{a}_{b}", "pipe", a, b, drop / 1e6, None, None) for a, b, drop in PIPES]
    connections += [(f"{a}_{b}", kind, a, b, None, *ratios) for kind, a, b, *ratios in STATIONS]
    supplies = [
        (gate, share * volume, round(price * markup, 2))
        for gate, volume, markup in PIPELINES
        for share, price in TIERS
    ]
    supplies += [("lng-terminal", *tier) for tier in LNG]
    columns = "junction pressure_min_bar pressure_max_bar demand_mmbtu_h zone lat lon shed_cost"
    yield "junctions", f"{columns} profile", junctions
    columns = "connection kind from_junction to_junction resistance ratio_min ratio_max"
    yield "connections", columns, connections
    yield "supplies", "junction mmbtu_h price", supplies


def profile_tables():
    hours = enumerate(zip(POWER.split(), GAS.split(), strict=True), start=1)
    yield "profiles", "period power gas", [(t, int(p) / 100, int(g) / 100) for t, (p, g) in hours]


if __name__ == "__main__":
    FOLDER.mkdir(exist_ok=True)
    (FOLDER / "case.toml").write_text(SETTINGS, encoding="utf-8")
    for stem, columns, rows in (*power_tables(), *fleet_tables(), *gas_tables(), *profile_tables()):
        table = pd.DataFrame(rows, columns=columns.split())
        table.to_csv(FOLDER / f"{stem}.csv", index=False, float_format="%.9g", lineterminator="\n")
