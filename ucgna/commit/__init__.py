"""The main job: the model, Algorithm 5, and what gas-electric structure adds to it."""

from ucgna.commit.clear import clear
from ucgna.commit.solve import solve

__all__ = ["clear", "solve"]
