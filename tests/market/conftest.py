from tests.commit.conftest import solved

__all__ = ["solved"]
