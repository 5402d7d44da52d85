import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import settings

ROOT = Path(__file__).resolve().parents[1]

settings.register_profile("repeatable", derandomize=True, deadline=None, database=None)
settings.load_profile("repeatable")


@pytest.fixture(scope="session")
def shared():
    """The benchmark data, which lies beside the checkout and is no part of it."""
    folder = ROOT.parent / "shared"
    if not (folder / "data").is_dir():
        pytest.skip("needs the benchmark data in ../shared/data")
    return folder


@pytest.fixture(scope="session")
def cli_command():
    """The start of a command line that runs this checkout's program."""
    return [sys.executable, str(ROOT / "run_ucgna.py")]


@pytest.fixture(scope="session")
def run_cli(cli_command, tmp_path_factory):
    """Run the program as a user does. Whatever the outcome, a traceback fails the test."""
    elsewhere = tmp_path_factory.mktemp("cwd")

    def run(*arguments, cwd=elsewhere, timeout=300, env=None):
        done = subprocess.run(
            [*cli_command, *map(str, arguments)],
            cwd=cwd,
            env=env,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            encoding="utf-8",
            timeout=timeout,
        )
        assert "Traceback" not in done.stderr, done.stderr
        return done

    return run
