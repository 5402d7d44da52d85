import pytest

from tests.oracle import enumerate_optimum
from tests.results.examples import good_case, result_of


@pytest.fixture(scope="session")
def case():
    return good_case()


@pytest.fixture(scope="session")
def optimum(case):
    return enumerate_optimum(case)


@pytest.fixture(scope="session")
def unaware(case):
    return enumerate_optimum(case, bid_validity=False)


@pytest.fixture
def result(case, optimum, unaware):
    return result_of(
        case,
        optimum.operation,
        status="optimal",
        lower_bound=optimum.objective * 0.9995,
        on_without_validity=unaware.operation.on,
        objective_without_validity=unaware.objective,
    )
