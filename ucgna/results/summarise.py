"""A result in a few numbers: what summary.json holds."""

import json
from typing import Any

import numpy as np
import xarray as xr

from ucgna.case.bids import PRICE_TOLERANCE
from ucgna.results.strict_json import plain
from ucgna.results.variables import COSTS, JSON_ATTRIBUTES

_HEADLINE = (
    *("format", "status", "objective", "lower_bound", "gap", "seconds", "method"),
    *("power_stress", "gas_stress", "command", "solver", "case_name", "case_hash", "beta"),
    "iterations",
)
_TOTALS = {
    "load_shed_mwh": "shed_mw",
    "spill_mwh": "spill_mw",
    "gas_shed_mmbtu": "gas_shed_mmbtu_h",
    "generation_mwh": "mw",
    "gas_burn_mmbtu": "gas_mmbtu_h",
}


def has_schedule(result: xr.Dataset) -> bool:
    return "on" in result.data_vars


def summary(result: xr.Dataset) -> dict[str, Any]:
    """The same keys for every result, in JSON's types; what does not apply is None."""
    attrs = result.attrs
    found = {key: attrs[key] for key in _HEADLINE} | {
        "periods": result.sizes["period"],
        "bids_valid": bool(attrs["bids_valid"]) if has_schedule(result) else None,
        "bid_validity": bool(attrs["bid_validity"]),
        "stopped_by": attrs["stopped_by"] or None,
        "reason": attrs["reason"] or None,
    }
    for key, variable in _TOTALS.items():
        found[key] = result[variable].values.sum() if has_schedule(result) else None
    for key, measure in _MEASURES.items():
        found[key] = measure(result) if has_schedule(result) else None
    found["objective_without_validity"] = attrs["objective_without_validity"]
    # Both schedules are found only to the gap, so a saving is noise.
    found["cost_of_validity"] = np.maximum(
        attrs["objective"] - attrs["objective_without_validity"], 0.0
    )
    return dict(plain(found | {key: json.loads(attrs[key]) for key in JSON_ATTRIBUTES}))


def _costs(result: xr.Dataset) -> dict[str, float]:
    return {name.removesuffix("_cost"): result[name].values.sum() for name in COSTS}


def _gas_share(result: xr.Dataset) -> float | None:
    energy = result["mw"].values.sum(axis=0)
    gas_fired = result["unit_junction"].values != ""
    return float(energy[gas_fired].sum() / energy.sum()) if energy.sum() > 0 else None


def _peak_gas_prices(result: xr.Dataset) -> dict[str, Any]:
    peaks = {}
    for zone, prices in zip(result["zone"].values, result["gas_price"].values.T, strict=True):
        first = np.argmax(prices >= prices.max() - 1e-4)  # not whichever hour noise favours
        peaks[zone] = {"price": prices.max(), "period": result["period"].values[first]}
    return peaks


def _invalid_bids(result: xr.Dataset) -> dict[str, Any]:
    return _periods_by_unit(result, result["bid_valid"].values == 0)


def _zones_over_cap(result: xr.Dataset) -> list[str]:
    over = (result["gas_price"].values > result.attrs["gas_price_cap"] + PRICE_TOLERANCE).any(
        axis=0
    )
    return list(result["zone"].values[over & (result["zone_binding"].values == 1)])


def _kept_off(result: xr.Dataset) -> dict[str, Any] | None:
    if "on_without_validity" not in result:
        return None
    dropped = result["on_without_validity"].values > result["on"].values
    return _periods_by_unit(result, dropped & (result["unit_junction"].values != ""))


def _periods_by_unit(result: xr.Dataset, marked: Any) -> dict[str, Any]:
    units = zip(result["unit"].values, marked.T, strict=True)
    return {unit: result["period"].values[marks] for unit, marks in units if marks.any()}


_MEASURES = {
    "costs": _costs,
    "gas_share": _gas_share,
    "peak_gas_prices": _peak_gas_prices,
    "invalid_bids": _invalid_bids,
    "zones_over_cap": _zones_over_cap,
    "kept_off": _kept_off,
}
