"""What `check_case` proves or notices about a readable case."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import linprog

from ucgna.case import Connection, Junction, check_case, pressure_conflicts, read_case


def test_a_compressor_that_forces_its_outlet_over_the_limit(folder):
    folder.edit("connections.csv", "1,1.25", "1.75,2")
    assert check_case(folder).infeasibilities == ()  # 40 bar times 1.75 is just the limit
    folder.edit("connections.csv", "1.75", "1.8")
    checked = check_case(folder)
    assert checked.faults == ()
    (conflict,) = checked.infeasibilities
    for words in ("compressor 'station'", "junction 'boost'", "72 bar", "pressure_max_bar of 70"):
        assert words in conflict.message


def test_a_limit_out_of_reach_through_a_pipe(folder):
    folder.edit("junctions.csv", "20,60", "69,70")
    (conflict,) = check_case(folder).infeasibilities
    assert "pipe 'main', compressor 'station' (ratio_max 1.25)" in conflict.message


def test_a_bypass_around_a_compressor_that_must_lift(folder):
    folder.edit("connections.csv", "1,1.25\n", "1.001,1.25\nbypass,pipe,field,boost,1e-5,,\n")
    (conflict,) = check_case(folder).infeasibilities
    assert "loop" in conflict.message
    assert "'station'" in conflict.message


def test_conflicts_agree_with_a_linear_program(folder):
    base, random, outcomes = read_case(folder), np.random.default_rng(1), set()
    for _ in range(100):
        limits = [(random.uniform(10, 45), random.uniform(45, 80)) for _ in range(5)]
        junctions = [
            Junction(
                name=str(i), pressure_min_bar=a, pressure_max_bar=b, demand_mmbtu_h=0, shed_cost=1
            )
            for i, (a, b) in enumerate(limits)
        ]
        connections, rows = [], []
        for k in range(5):
            i, j = random.choice(5, 2, replace=False)
            kind = random.choice(["pipe", "compressor"])
            low, high = (0, 1) if kind == "pipe" else sorted(random.uniform(0.8, 1.6, 2))
            ends = {"from_junction": str(i), "to_junction": str(j)}
            connections += [
                Connection(name=str(k), kind=kind, ratio_min=low, ratio_max=high, **ends)
            ]
            inlet, outlet = np.eye(5)[[i, j]]
            rows += [low * inlet - outlet, outlet - high * inlet]
        feasible = linprog(np.zeros(5), rows, np.zeros(10), bounds=limits).success
        case = replace(base, junctions=junctions, connections=connections)
        assert feasible == (not pressure_conflicts(case))
        outcomes.add(feasible)
    assert outcomes == {True, False}


def test_an_angle_range_that_excludes_the_reference(folder):
    folder.write("buses.csv", "bus,load_mw,angle_min_deg\nwest,1,5\nZürich,1,5\n")
    (conflict,) = check_case(folder).infeasibilities
    assert (conflict.row, conflict.column) == (2, "angle_min_deg")


@pytest.mark.parametrize("zone", ["city", "far"])
def test_an_idle_dead_end_is_left_out_of_its_zone(folder, zone):
    folder.edit("junctions.csv", "city\n", f"city\nspur,20,60,0,130,{zone}\n")
    folder.edit("connections.csv", "main,", "stub,pipe,town,spur,1e-5,,\nmain,")
    folder.edit("units.csv", "town", "spur")
    assert "row 5, column zone: junction 'spur' has no firm demand" in folder.warnings()
    assert ("leaves zone 'far' with no junction" in folder.warnings()) == (zone == "far")
    (judge,) = [zone for zone in read_case(folder).zones if zone.units]
    assert judge.junctions == (("town",) if zone == "city" else ("spur",))
