"""One tool on one pglib-uc day, for peers.py. Prints one line of JSON.

python benchmarks/peer_runs.py TOOL FILE GAP SECONDS

Each function imports its own tool, since no environment holds all three. Imports are not timed.
"""

import json
import sys
import time
from itertools import pairwise
from pathlib import Path


def run_ucgna(file, gap, seconds):
    from ucgna.commit import solve
    from ucgna.formats import from_pglib_uc
    from ucgna.results import verify

    began = time.monotonic()
    imported = from_pglib_uc(file)
    result = solve(imported.case, gap=gap, time_limit=seconds)
    took = time.monotonic() - began
    if imported.dropped or not verify(imported.case, result).ok:
        sys.exit("the import dropped something, or the result does not verify")
    return result.attrs["objective"], result.attrs["lower_bound"], took


def run_egret(file, gap, seconds):
    """Egret's default formulation. Its own `solve` does not know HiGHS, so Pyomo calls that."""
    from egret.models.unit_commitment import create_tight_unit_commitment_model
    from egret.parsers.pglib_uc_parser import create_ModelData
    from pyomo.contrib.appsi.solvers import Highs

    began = time.monotonic()
    model = create_tight_unit_commitment_model(create_ModelData(file))
    solver = Highs()
    solver.config.mip_gap = gap
    solver.config.time_limit = seconds - (time.monotonic() - began)
    solver.config.load_solution = False
    solver.highs_options = {"threads": 1}
    found = solver.solve(model)
    found.solution_loader.load_vars()
    return found.best_feasible_objective, found.best_objective_bound, time.monotonic() - began


def run_pypsa(file, gap, seconds):
    """PyPSA's components hold no reserve and one start-up cost, here the hottest: a relaxation."""
    import pypsa

    began = time.monotonic()
    day = json.loads(Path(file).read_text(encoding="utf-8"))
    network = pypsa.Network(snapshots=range(day["time_periods"]))
    network.add("Bus", "system")
    network.add("Load", "demand", bus="system", p_set=day["demand"])
    constant = sum(
        add_thermal(network, name, unit) for name, unit in day["thermal_generators"].items()
    )
    for name, unit in day["renewable_generators"].items():
        least, most = unit["power_output_minimum"], unit["power_output_maximum"]
        network.add(
            "Generator", f"{name} renewable", bus="system", p_nom=1, p_min_pu=least, p_max_pu=most
        )
    network.optimize.create_model()
    left = seconds - (time.monotonic() - began)
    network.optimize.solve_model(
        solver_name="highs", io_api="direct", mip_rel_gap=gap, time_limit=left, threads=1
    )
    took, info = time.monotonic() - began, network.model.solver_model.getInfo()
    return info.objective_function_value + constant, info.mip_dual_bound + constant, took


def add_thermal(network, name, unit):
    """A generator for each block, behind a link that is committed: `marginal_cost` as a curve would
    add binaries. Returns what the objective leaves out: a must-run unit's cost at no load.
    """
    least, most = unit["power_output_minimum"], unit["power_output_maximum"]
    curve = unit["piecewise_production"]
    slopes = [(b["cost"] - a["cost"]) / (b["mw"] - a["mw"]) for a, b in pairwise(curve)] or [0.0]
    no_load = curve[0]["cost"] - slopes[0] * least
    edges = [0.0, *(point["mw"] for point in curve[1:-1]), most]
    network.add("Bus", name)
    network.add(
        "Generator", [f"{name} block {b}" for b in range(len(slopes))], bus=name,
        p_nom=[top - bottom for bottom, top in pairwise(edges)], marginal_cost=slopes,
    )  # fmt: skip
    switching = {
        "committable": True,
        "stand_by_cost": no_load,
        "start_up_cost": min(tier["cost"] for tier in unit["startup"]),
        "min_up_time": unit["time_up_minimum"],
        "min_down_time": unit["time_down_minimum"],
        "up_time_before": unit["time_up_t0"],
        "down_time_before": unit["time_down_t0"],
        "ramp_limit_start_up": min(unit["ramp_startup_limit"] / most, 1),
        "ramp_limit_shut_down": min(unit["ramp_shutdown_limit"] / most, 1),
    }
    network.add(
        "Link", name, bus0=name, bus1="system", p_nom=most, p_min_pu=least / most,
        p_init=unit["power_output_t0"],
        ramp_limit_up=unit["ramp_up_limit"] / most, ramp_limit_down=unit["ramp_down_limit"] / most,
        **({} if unit["must_run"] else switching),
    )  # fmt: skip
    return no_load * len(network.snapshots) * unit["must_run"]


if __name__ == "__main__":
    tool, file, gap, seconds = sys.argv[1:]
    run = {"ucgna": run_ucgna, "Egret": run_egret, "PyPSA": run_pypsa}[tool]
    found = run(file, float(gap), float(seconds))
    print("\n" + json.dumps(dict(zip(("cost", "bound", "seconds"), found, strict=True))))
