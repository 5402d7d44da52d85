"""The changes that a sweep's axes make to a case."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from ucgna.case import Case, Connection, Line, Unit

OUTAGE_KINDS = ("unit", "line", "pipe", "compressor", "supply")


@dataclass(frozen=True)
class Derating:
    kind: str
    name: str
    available: float  # the share of its capacity that is left; 0 is out


def names_of(case: Case, kind: str) -> list[str]:
    """What an outage of this kind can name. A supply goes by its junction."""
    if kind == "supply":
        return list(dict.fromkeys(supply.junction for supply in case.supplies))
    if kind in ("unit", "line"):
        return [element.name for element in (case.units if kind == "unit" else case.lines)]
    return [connection.name for connection in case.connections if connection.kind == kind]


def with_alpha(case: Case, alpha: float) -> Case:
    units = (replace(unit, alpha=alpha) if unit.gas_fired else unit for unit in case.units)
    return replace(case, units=tuple(units))


def with_beta(case: Case, beta: float) -> Case:
    return replace(case, beta=beta)


def with_profiles(case: Case, shapes: Mapping[str, tuple[float, ...]]) -> Case:
    profiles = (replace(p, multipliers=shapes.get(p.name, p.multipliers)) for p in case.profiles)
    return replace(case, profiles=tuple(profiles))


def with_outages(case: Case, deratings: tuple[Derating, ...]) -> Case:
    left = {(d.kind, d.name): d.available for d in deratings}

    def share(kind: str, name: str) -> float:
        return left.get((kind, name), 1.0)

    units = (_unit(unit, share("unit", unit.name)) for unit in case.units)
    lines = (_line(line, share("line", line.name)) for line in case.lines)
    connections = (_connection(c, share(c.kind, c.name)) for c in case.connections)
    return replace(
        case,
        units=tuple(filter(None, units)),
        lines=tuple(filter(None, lines)),
        connections=tuple(filter(None, connections)),
        supplies=tuple(
            replace(tier, mmbtu_h=tier.mmbtu_h * part)
            for tier in case.supplies
            if (part := share("supply", tier.junction))
        ),
        junctions=tuple(
            replace(j, supply_min_mmbtu_h=j.supply_min_mmbtu_h * share("supply", j.name))
            for j in case.junctions
        ),
    )


def _unit(unit: Unit, share: float) -> Unit | None:
    if share == 1:
        return unit
    most_mw = share * min(unit.p_max_mw, sum(bid.mw for bid in unit.bids))
    if share == 0 or most_mw < unit.p_min_mw:
        return None
    return replace(unit, p_max_mw=most_mw, initial_mw=min(unit.initial_mw, most_mw))


def _line(line: Line, share: float) -> Line | None:
    if share == 0:
        return None
    emergency_mw = line.emergency_limit_mw and share * line.emergency_limit_mw
    return replace(line, limit_mw=share * line.limit_mw, emergency_limit_mw=emergency_mw)


def _connection(connection: Connection, share: float) -> Connection | None:
    if share == 1:
        return connection
    if connection.kind == "pipe":  # at given pressures, flow goes as 1 / sqrt(resistance)
        return replace(connection, resistance=connection.resistance / share**2) if share else None
    # A station that is out is bypassed: gas passes, with no boost.
    ratio_max = min(1 + share * (connection.ratio_max - 1) if share else 1.0, connection.ratio_max)
    return replace(connection, ratio_max=ratio_max, ratio_min=min(connection.ratio_min, ratio_max))
