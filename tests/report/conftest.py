import os
import shutil
from dataclasses import replace

import pytest

import ucgna
from tests.report.cases import AWKWARD, market_day, with_awkward_names
from ucgna import studies
from ucgna.report import report
from ucgna.results import recover_pressures


@pytest.fixture(scope="session")
def tiny():
    return ucgna.read_case("tiny")


@pytest.fixture(scope="session")
def day(tiny):
    return ucgna.solve(tiny)


@pytest.fixture(scope="session")
def blind_day(tiny):
    return ucgna.solve(tiny, bid_validity=False)


@pytest.fixture(scope="session")
def full_day(tiny):
    case = market_day(tiny)
    return recover_pressures(case, ucgna.solve(case, gap=0.02))


@pytest.fixture(scope="session")
def awkward_case(tiny, tmp_path_factory):
    folder = tmp_path_factory.mktemp("awkward-case") / "case"
    ucgna.write_case(replace(with_awkward_names(tiny), name=AWKWARD[0]), folder)
    return folder


@pytest.fixture(scope="session")
def day_folder(run_cli, awkward_case, tmp_path_factory):
    """What `ucgna solve` writes by default, for a case full of awkward names."""
    folder = tmp_path_factory.mktemp("day")
    done = run_cli("solve", awkward_case, "--quiet", "--out", folder)
    assert (done.returncode, done.stderr) == (0, "")
    return folder


@pytest.fixture(scope="session")
def study_folder(awkward_case, tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    studies.study(awkward_case, folder)
    report(folder)
    return folder


@pytest.fixture(scope="session")
def sweep_folder(run_cli, tmp_path_factory):
    folder = tmp_path_factory.mktemp("sweep")
    scenario = folder / "grid.toml"
    scenario.write_text('case = "tiny"\npower_stress = [0.8, 1.0]\ngas_stress = [0.5, 1.0]\n')
    done = run_cli("sweep", scenario, "--workers", 1, "--quiet", "--out", folder / "out")
    assert done.returncode == 0 and "warning" not in done.stderr, done.stderr
    return folder / "out"


@pytest.fixture(scope="module")
def browser():
    """For one module only: Playwright holds an event loop, which would upset Dask's tests."""
    missing = pytest.fail if os.environ.get("CI") else pytest.skip
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if program is None:
        missing("needs chromium on the PATH")
    try:
        from playwright.sync_api import sync_playwright
    except ImportError:
        missing("needs the playwright package")
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=program)
        yield chromium
        chromium.close()


@pytest.fixture
def open_page(browser):
    """Open a folder's page offline. An error, a dialog or a request for more fails the test."""
    context = browser.new_context(offline=True)
    trouble = []

    def on_request(request):
        page_itself = request.is_navigation_request() and request.url.startswith("file:")
        if not page_itself and not request.url.startswith("data:"):
            trouble.append(request.url)

    def open_(folder, width=1400):
        page = context.new_page()
        page.set_viewport_size({"width": width, "height": 900})
        page.on("console", lambda message: trouble.append(message.text))
        page.on("pageerror", lambda error: trouble.append(str(error)))
        page.on("dialog", lambda dialog: (trouble.append(dialog.message), dialog.dismiss()))
        page.on("request", on_request)
        page.goto((folder / "report.html").as_uri())
        return page

    yield open_
    context.close()
    assert trouble == []
