"""Rules on buses, lines and units."""

from itertools import pairwise
from math import fsum, inf, isnan

from ucgna.case.bids import EDGE_TOLERANCE_MW
from ucgna.case.draft import Draft
from ucgna.case.findings import Findings, quoted
from ucgna.case.limits import NO_LIMIT_FROM
from ucgna.case.records import Record
from ucgna.case.rules.names import first_seen
from ucgna.case.rules.pairs import check_ends, check_order
from ucgna.errors import Fault

_ROUNDING_MW = 1e-9


def check_buses(draft: Draft, findings: Findings) -> None:
    for bus in draft["buses"]:
        check_order(bus, "angle_min_deg", "angle_max_deg", findings)
    if len(draft["buses"]) > 1 and not draft["lines"] and "lines" not in draft.unreadable:
        findings.warn(Fault("there are no lines, so each bus is an island", "lines.csv"))


def check_lines(draft: Draft, findings: Findings) -> None:
    for line in draft["lines"]:
        check_ends(line, "from_bus", "to_bus", findings)
        for column in ("limit_mw", "max_angle_deg", "emergency_limit_mw"):
            if line[column] == 0:
                findings.warn(line.at(column, "0 is a limit of zero; for no limit, leave it blank"))
        if line["susceptance_mw_rad"] == 0:
            findings.warn(line.at("susceptance_mw_rad", "is 0, so the line carries nothing"))


def check_units(draft: Draft, findings: Findings) -> None:
    bids = draft.grouped("bids", "unit")
    all_bids_read = draft.complete("bids", "unit")
    for unit in draft["units"]:
        check_order(unit, "p_min_mw", "p_max_mw", findings)
        _check_initial_state(unit, findings)
        _check_heat_rate(unit, findings)
        if unit["unit"] is not None and all_bids_read:
            _check_capacity(unit, bids[unit["unit"]], findings)
    for name, blocks in bids.items():
        for before, bid in pairwise(blocks if name is not None else ()):
            if bid["price"] < before["price"]:
                message = (
                    f"falling bid: {bid['price']:.12g} is under the {before['price']:.12g} "
                    f"of the block before it for unit {quoted(name)}"
                )
                findings.refuse(bid.at("price", message))


def check_startups(draft: Draft, findings: Findings) -> None:
    seen: dict[tuple[str, float], Record] = {}
    for tier in draft["startups"]:
        first = seen.setdefault((tier["unit"], tier["off_h"]), tier)
        if first is not tier and tier["unit"] is not None and not isnan(tier["off_h"]):
            message = f"duplicate tier at {tier['off_h']:g} h for unit {quoted(tier['unit'])}"
            findings.refuse(tier.at("off_h", message + first_seen(first)))


def _check_initial_state(unit: Record, findings: Findings) -> None:
    hours, mw = unit["initial_h"], unit["initial_mw"]
    if hours == 0:
        message = "must not be 0: give the hours on (positive) or off (negative) before period 1"
        findings.refuse(unit.at("initial_h", message))
    elif hours < 0 < mw:
        message = f"{mw:.12g} must be 0, because initial_h says that the unit is off"
        findings.refuse(unit.at("initial_mw", message))
    elif hours > 0 and mw < unit["p_min_mw"] <= unit["p_max_mw"]:
        message = f"{mw:.12g} is under p_min_mw, though initial_h says that the unit is on"
        findings.warn(unit.at("initial_mw", message))
    elif unit["p_min_mw"] <= unit["p_max_mw"]:
        check_order(unit, "initial_mw", "p_max_mw", findings)


def _check_heat_rate(unit: Record, findings: Findings) -> None:
    if unit["junction"] is None:
        if unit["heat_linear"] > 0 or unit["heat_quadratic"] > 0:
            findings.warn(unit.at("junction", "is blank, so the unit's heat rate is not used"))
    elif unit["heat_linear"] == 0 and unit["heat_quadratic"] == 0:
        message = "a unit with a junction burns gas, so it needs heat_linear or heat_quadratic"
        findings.refuse(unit.at("heat_linear", message))


def _check_capacity(unit: Record, bids: list[Record], findings: Findings) -> None:
    offered = fsum(bid["mw"] for bid in bids)
    reach = f"the bids of unit {quoted(unit['unit'])} add up to {offered:.12g} MW"
    if not bids:
        findings.refuse(unit.at("unit", f"{quoted(unit['unit'])} has no bids in bids.csv"))
    elif unit["p_min_mw"] > unit["p_max_mw"]:
        return
    elif offered < unit["p_min_mw"] - _ROUNDING_MW:
        findings.refuse(unit.at("p_min_mw", f"{reach}, under its least output"))
    elif unit["p_max_mw"] == inf:
        if offered >= NO_LIMIT_FROM:
            message = "has no limit, and neither have the unit's bids; give one of them a size"
            findings.refuse(unit.at("p_max_mw", message))
        elif unit["initial_mw"] > offered:
            findings.refuse(unit.at("initial_mw", f"{reach}, under this output"))
        else:
            unit.values["p_min_mw"] = min(unit["p_min_mw"], offered)  # rounding only
    elif offered < unit["p_max_mw"] - EDGE_TOLERANCE_MW:
        findings.warn(unit.at("p_max_mw", f"{reach}, so it cannot reach {unit['p_max_mw']:.12g}"))
