"""The follower's power rules: units, buses and lines."""

from collections.abc import Iterator

import numpy as np

from ucgna.results.operation import Table
from ucgna.results.verification.day import MW_TOLERANCE, NOISE, Day, column

_DEGREE_TOLERANCE = 1e-3


def _tolerance(size_mw: Table) -> Table:
    return MW_TOLERANCE + NOISE * abs(size_mw)


def output_limits(day: Day) -> Iterator[str]:
    units, mw = day.case.units, day["mw"]
    offered = np.array([sum(bid.mw for bid in unit.bids) for unit in units], dtype=float)
    most = np.where(day.on, np.minimum(column(units, "p_max_mw"), offered), 0)
    least = day.on * column(units, "p_min_mw")
    yield from day.over("unit", mw - most, _tolerance(mw), "output is over its limit", "MW")
    yield from day.over("unit", least - mw, _tolerance(mw), "output is under its minimum", "MW")


def ramps(day: Day) -> Iterator[str]:
    before = np.vstack([column(day.case.units, "initial_mw"), day["mw"][:-1]])
    rise, tolerance = day["mw"] - before, _tolerance(abs(before) + abs(day["mw"]))
    yield from day.over("unit", rise - day.most_rise_mw, tolerance, "rises too fast", "MW")
    yield from day.over("unit", -rise - day.most_fall_mw, tolerance, "falls too fast", "MW")


def shed_and_spill(day: Day) -> Iterator[str]:
    shed, tolerance = day["shed_mw"], _tolerance(day.load_mw)
    yield from day.over("bus", shed - day.load_mw.clip(0), tolerance, "shed passes the load", "MW")
    yield from day.over("bus", -shed, tolerance, "shed is negative", "MW")
    yield from day.over("bus", -day["spill_mw"], tolerance, "spill is negative", "MW")


def balance(day: Day) -> Iterator[str]:
    lines, flow = day.case.lines, day["flow_mw"]
    sources = np.hstack([day["mw"], flow, -flow])
    at: list[str | None] = [unit.bus for unit in day.case.units]
    at += [line.to_bus for line in lines] + [line.from_bus for line in lines]
    served = day.load_mw - day["shed_mw"] + day["spill_mw"]
    error = abs(day.gather(sources, at, day.bus) - served)
    size = day.gather(abs(sources), at, day.bus) + abs(day.load_mw)
    yield from day.over("bus", error, _tolerance(size), "out of balance", "MW")


def end_angles_deg(day: Day) -> tuple[Table, Table]:
    lines, angle = day.case.lines, day["angle_deg"]
    return (
        angle[:, [day.bus[line.from_bus] for line in lines]],
        angle[:, [day.bus[line.to_bus] for line in lines]],
    )


def line_flows(day: Day) -> Iterator[str]:
    start, end = end_angles_deg(day)
    mw_per_degree = np.radians(column(day.case.lines, "susceptance_mw_rad"))
    expected = mw_per_degree * (start - end - column(day.case.lines, "shift_deg"))
    tolerance = _tolerance(mw_per_degree * (abs(start) + abs(end)))
    error = abs(day["flow_mw"] - expected)
    yield from day.over("line", error, tolerance, "flow differs from what its angles give", "MW")


def line_limits(day: Day) -> Iterator[str]:
    excess = abs(day["flow_mw"]) - column(day.case.lines, "limit_mw")
    yield from day.over("line", excess, _tolerance(day["flow_mw"]), "flow is over its limit", "MW")


def angles(day: Day) -> Iterator[str]:
    buses, angle = day.case.buses, day["angle_deg"]
    start, end = end_angles_deg(day)
    excess = abs(start - end) - column(day.case.lines, "max_angle_deg")
    yield from day.over("line", excess, _DEGREE_TOLERANCE, "angle is over its limit", "degrees")
    reference = np.array([bus.name in day.case.reference_buses for bus in buses], dtype=bool)
    for excess, what in (
        (angle - column(buses, "angle_max_deg"), "angle is over its limit"),
        (column(buses, "angle_min_deg") - angle, "angle is under its limit"),
        (abs(angle) * reference, "the reference angle is off zero"),
    ):
        yield from day.over("bus", excess, _DEGREE_TOLERANCE, what, "degrees")
