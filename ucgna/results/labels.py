"""The coordinates of a result: names, and the fixed data that a report draws."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from ucgna.case.case import Case

Labelled = tuple[Any, Any, dict[str, str]]

# Coordinate: dimension, the element's field, and its unit (None for text).
_FIXED: dict[str, tuple[str, str, str | None]] = {
    "unit": ("unit", "name", None),
    "fuel": ("unit", "fuel", None),
    "unit_bus": ("unit", "bus", None),
    "unit_junction": ("unit", "junction", None),
    "p_min_mw": ("unit", "p_min_mw", "MW"),
    "p_max_mw": ("unit", "p_max_mw", "MW"),
    "bus": ("bus", "name", None),
    "bus_lat": ("bus", "lat", "degrees_north"),
    "bus_lon": ("bus", "lon", "degrees_east"),
    "line": ("line", "name", None),
    "from_bus": ("line", "from_bus", None),
    "to_bus": ("line", "to_bus", None),
    "limit_mw": ("line", "limit_mw", "MW"),
    "max_angle_deg": ("line", "max_angle_deg", "degree"),
    "junction": ("junction", "name", None),
    "junction_zone": ("junction", "zone", None),
    "junction_lat": ("junction", "lat", "degrees_north"),
    "junction_lon": ("junction", "lon", "degrees_east"),
    "pressure_min_bar": ("junction", "pressure_min_bar", "bar"),
    "pressure_max_bar": ("junction", "pressure_max_bar", "bar"),
    "connection": ("connection", "name", None),
    "connection_kind": ("connection", "kind", None),
    "from_junction": ("connection", "from_junction", None),
    "to_junction": ("connection", "to_junction", None),
    "resistance": ("connection", "resistance", "bar^2/(MMBtu/h)^2"),
    "ratio_min": ("connection", "ratio_min", "1"),
    "ratio_max": ("connection", "ratio_max", "1"),
    "supply_junction": ("supply", "junction", None),
    "supply_price": ("supply", "price", "$/MMBtu"),
    "supply_max_mmbtu_h": ("supply", "mmbtu_h", "MMBtu/h"),
    "zone": ("zone", "name", None),
}
# These are there only if some element has the field set.
_OPTIONAL: dict[str, tuple[str, str, str | None]] = {
    "bus_area": ("bus", "area", None),
    "emergency_limit_mw": ("line", "emergency_limit_mw", "MW"),
    "must_run": ("unit", "must_run", "1"),
    "dual_fuel": ("unit", "dual_fuel", "1"),
    "max_profile": ("unit", "max_profile", None),
}
# And these only if the case has elements of the kind.
_OF_FEATURES: dict[str, tuple[str, str, str | None]] = {
    "reserve": ("reserve", "name", None),
    "reserve_area": ("reserve", "area", None),
    "reserve_shortfall_price": ("reserve", "shortfall_cost", "$/MWh"),
    "storage": ("storage", "name", None),
    "storage_bus": ("storage", "bus", None),
    "charge_max_mw": ("storage", "charge_mw", "MW"),
    "discharge_max_mw": ("storage", "discharge_mw", "MW"),
    "energy_mwh": ("storage", "energy_mwh", "MWh"),
    "initial_mwh": ("storage", "initial_mwh", "MWh"),
    "gas_storage": ("gas_storage", "name", None),
    "gas_storage_junction": ("gas_storage", "junction", None),
    "gas_storage_price": ("gas_storage", "price", "$/MMBtu"),
    "withdrawal_max_mmbtu_h": ("gas_storage", "mmbtu_h", "MMBtu/h"),
    "daily_mmbtu": ("gas_storage", "daily_mmbtu", "MMBtu"),
}


def coordinates(case: Case) -> dict[str, Labelled]:
    """Absent text is empty, an absent number is NaN, and no limit is infinite."""
    elements: dict[str, Iterable[Any]] = {
        "unit": case.units,
        "bus": case.buses,
        "line": case.lines,
        "junction": case.junctions,
        "connection": case.connections,
        "supply": case.supplies,
        "zone": case.zones,
        "reserve": case.reserves,
        "storage": case.storage,
        "gas_storage": case.gas_storage,
    }
    found: dict[str, Labelled] = {
        "period": ("period", np.arange(1, case.periods + 1), {}),
        "supply": ("supply", np.arange(1, len(case.supplies) + 1), {}),
    }
    for name, (dimension, field, units) in (_FIXED | _OPTIONAL | _OF_FEATURES).items():
        values = [getattr(element, field) for element in elements[dimension]]
        unset = all(value is None or value is False for value in values)
        if (name in _OPTIONAL and unset) or (name in _OF_FEATURES and not values):
            continue
        if units is None:
            found[name] = (dimension, _text(values), {})
        else:
            found[name] = (dimension, np.array(values, dtype=float), {"units": units})
    judged_on = {unit: zone.name for zone in case.zones for unit in zone.units}
    found["unit_zone"] = ("unit", _text(judged_on.get(unit.name) for unit in case.units), {})
    binding = np.array([zone.binding for zone in case.zones], dtype=np.int8)
    found["zone_binding"] = ("zone", binding, {"units": "1"})
    if case.times:
        seconds = np.array([round(time.timestamp()) for time in case.times], "datetime64[s]")
        found["time"] = ("period", seconds.astype("datetime64[ns]"), {"long_name": "start, UTC"})
        found["local_time"] = ("period", _text(time.isoformat() for time in case.times), {})
    return found


def _text(values: Iterable[str | None]) -> Any:
    return np.array([value or "" for value in values], dtype=str)
