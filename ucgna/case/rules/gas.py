"""Rules on junctions and connections."""

from math import fsum

from ucgna.case.draft import Draft
from ucgna.case.findings import Findings
from ucgna.case.rules.pairs import check_ends, check_order
from ucgna.case.schema import DEFAULT_RATIOS


def check_junctions(draft: Draft, findings: Findings) -> None:
    cap = draft.settings["gas_price_cap"]
    supplies = draft.grouped("supplies", "junction")
    all_supplies_read = draft.complete("supplies", "junction")
    for junction in draft["junctions"]:
        check_order(junction, "pressure_min_bar", "pressure_max_bar", findings)
        if junction["shed_cost"] > cap > 0:
            message = f"{junction['shed_cost']:.12g} is over gas_price_cap, which is {cap:.12g}"
            findings.refuse(junction.at("shed_cost", message))
        least = junction["supply_min_mmbtu_h"]
        offered = fsum(supply["mmbtu_h"] for supply in supplies[junction["junction"]])
        if all_supplies_read and least > offered * (1 + 1e-12):
            message = f"{least:.12g} is over the {offered:.12g} that supplies.csv offers there"
            findings.refuse(junction.at("supply_min_mmbtu_h", message))


def check_connections(draft: Draft, findings: Findings) -> None:
    for connection in draft["connections"]:
        check_ends(connection, "from_junction", "to_junction", findings)
        kind = connection["kind"]
        if kind is None:
            continue
        if kind == "pipe" and connection["resistance"] is None:
            findings.refuse(connection.at("resistance", "is empty, but a pipe needs one"))
        low, high = DEFAULT_RATIOS[kind]
        for column, default in (("resistance", 0.0), ("ratio_min", low), ("ratio_max", high)):
            used = (column == "resistance") == (kind == "pipe")
            if not used and connection[column] not in (None, default):
                findings.warn(connection.at(column, f"is ignored for a {kind}"))
            if not used or connection[column] is None:
                connection.values[column] = default
        check_order(connection, "ratio_min", "ratio_max", findings)
