"""The names, dimensions and units of a result's variables."""

FORMAT = 1

# Variable: the dimension beside `period`, and the unit.
DEMANDS = {"load_mw": ("bus", "MW"), "gas_demand_mmbtu_h": ("junction", "MMBtu/h")}
OPERATION = {
    "on": ("unit", "1"),
    "mw": ("unit", "MW"),
    "gas_mmbtu_h": ("unit", "MMBtu/h"),
    "shed_mw": ("bus", "MW"),
    "spill_mw": ("bus", "MW"),
    "angle_deg": ("bus", "degree"),
    "power_price": ("bus", "$/MWh"),
    "flow_mw": ("line", "MW"),
    "pressure_bar": ("junction", "bar"),
    "gas_shed_mmbtu_h": ("junction", "MMBtu/h"),
    "junction_price": ("junction", "$/MMBtu"),
    "gas_flow_mmbtu_h": ("connection", "MMBtu/h"),
    "supply_mmbtu_h": ("supply", "MMBtu/h"),
}
VALIDITY = {
    "gas_price": ("zone", "$/MMBtu"),
    "unit_gas_price": ("unit", "$/MMBtu"),
    "bearable_gas_price": ("unit", "$/MMBtu"),
    "bid_valid": ("unit", "1"),
}
POWER_COSTS = {
    "no_load_cost": ("unit", "$"),
    "start_up_cost": ("unit", "$"),
    "bid_cost": ("unit", "$"),
    "lost_load_cost": ("bus", "$"),
}
GAS_COSTS = {"gas_supply_cost": ("supply", "$"), "gas_shed_cost": ("junction", "$")}
COSTS = POWER_COSTS | GAS_COSTS
SCHEDULE = OPERATION | VALIDITY | COSTS
BY_PERIOD = DEMANDS | SCHEDULE | {"on_without_validity": ("unit", "1")}

# netCDF attributes cannot nest, so these hold JSON text.
JSON_ATTRIBUTES = ("cuts", "assumptions", "added_constraints", "settings", "versions")
