import json
from dataclasses import replace

import numpy as np
import pytest

from tests.oracle import FEATURES, clear, commitments, enumerate_optimum, random_case, random_market
from tests.oracle.enumeration import floor
from tests.results.examples import good_case, result_of, with_element
from ucgna.case import as_case, read_case
from ucgna.case.elements import Supply
from ucgna.results import verify


@pytest.mark.parametrize("name", ["small-4", "small-5", "small-6", "small-7", "small-105"])
def test_the_known_optima(shared, name):
    folder = shared / "data" / "small" / name
    case, expected = read_case(folder), json.loads((folder / "expected.json").read_text())
    operation, objective = enumerate_optimum(case)
    assert objective == pytest.approx(expected["objective"], rel=1e-6)
    for i, unit in enumerate(case.units):
        assert operation.on[:, i].tolist() == expected["commitment"][unit.name]
        assert operation.mw[:, i] == pytest.approx(expected["dispatch_mw"][unit.name], abs=0.02)
    assert verify(folder, result_of(case, operation)).faults == ()
    unaware = enumerate_optimum(case, bid_validity=False).objective
    assert unaware == pytest.approx(expected["objective_without_bid_validity"], rel=1e-6)


@pytest.mark.parametrize("seed", range(3))
def test_pruning_is_safe(seed):
    case = random_case(seed, meshed=True, congested=True)
    for on in commitments(case):
        assert floor(case, on) <= clear(case, on).objective + 1e-3


def test_validity_is_judged_on_the_best_dual():
    """Cheap gas runs out exactly, so any price from 3 to 50 is a dual."""
    case = replace(with_element(good_case(), "junctions", 2, profile=None), periods=1, profiles=())
    case = with_element(case, "buses", 1, load_mw=130, profile=None)
    case = with_element(case, "units", 1, p_min_mw=50)
    for short, valid in ((0, True), (1, False)):
        tiers = ((1475 - short, 3), (1000, 50))
        supplies = tuple(Supply(junction="field", mmbtu_h=size, price=p) for size, p in tiers)
        tight = replace(case, supplies=supplies)
        cleared = clear(tight, [[1, 1, 0]])
        assert cleared.valid is valid
        assert verify(tight, result_of(tight, cleared.operation)).ok is valid


def test_random_cases_bind_and_congest():
    binding = full_pipes = full_lines = 0
    for seed in range(10):
        case = random_case(seed, meshed=True, congested=True)
        operation, objective = enumerate_optimum(case, bid_validity=False)
        binding += enumerate_optimum(case).objective > objective + 1
        full_pipes += np.ptp(operation.junction_price, axis=1).max() > 0.1
        full_lines += np.ptp(operation.power_price, axis=1).max() > 1
    assert min(binding, full_pipes, full_lines) >= 4


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("features", [*([name] for name in FEATURES), FEATURES], ids="+".join)
def test_the_verifier_accepts_what_the_oracle_clears(features, seed):
    """The two state each feature apart, and its optimality in quite different ways."""
    case = as_case(random_market(seed, features, meshed=seed % 2, congested=seed == 2))
    every = list(commitments(case))
    for on in every[:: -(len(every) // 3 + 1)]:
        operation, objective, _ = clear(case, on)
        if operation is not None:
            result = result_of(case, operation, bid_validity=False)
            assert verify(case, result).faults == ()
            assert result.attrs["objective"] == pytest.approx(objective, rel=1e-6)
            assert floor(case, on) <= objective + 1e-3
