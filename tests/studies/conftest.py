import pytest


@pytest.fixture
def scenario(tmp_path):
    """Write a scenario file, and return its path."""

    def write(text, encoding="utf-8"):
        path = tmp_path / "scenario.toml"
        path.write_bytes(text.encode(encoding))
        return path

    return write
