"""What each row or column of a compiled model stands for."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ucgna.solvers.program import Index, Mask, Vector

Key = tuple[Hashable, ...]


@dataclass(frozen=True)
class Labels:
    """The family and index of each entry. Its value in the model is `scale` times the matrix's."""

    families: Sequence[str]
    keys: Sequence[Key]
    scale: Vector

    def __len__(self) -> int:
        return len(self.keys)

    def within(self, *families: str) -> Mask:
        chosen = np.zeros(len(self), dtype=bool)
        for family in families:
            chosen[list(self._positions.get(family, {}).values())] = True
        return chosen

    def find(self, family: str, keys: Iterable[Key]) -> Index:
        """The position of each key, or -1 where the family lacks it."""
        positions = self._positions.get(family, {})
        return np.array([positions.get(key, -1) for key in keys], dtype=np.intp)

    def name(self, position: int) -> str:
        key = ", ".join(map(str, self.keys[position]))
        return self.families[position] + (f"[{key}]" if key else "")

    @cached_property
    def _positions(self) -> dict[str, dict[Key, int]]:
        positions: dict[str, dict[Key, int]] = {}
        for position, (family, key) in enumerate(zip(self.families, self.keys, strict=True)):
            positions.setdefault(family, {})[key] = position
        return positions
