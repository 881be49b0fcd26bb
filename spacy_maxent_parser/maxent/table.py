"""A trained maxent model: one row of 8-bit weights for each predicate."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._kernels import ACTION_BLOCK, aligned, find_pilots
from .part import Part

_MAX_LOAD = 0.93
_MAX_SCALE = 1000.0


def padded_width(n_actions: int) -> int:
    return -(-n_actions // ACTION_BLOCK) * ACTION_BLOCK


def row_width(n_actions: int) -> int:
    return 1 if n_actions == 2 else padded_width(n_actions)


@dataclass(frozen=True)
class PredicateTable:
    """A perfect hash from a predicate's 32-bit key to its row; kernels.h reads it as it stands.

    An empty slot has key 0 and a row of zeros. A binary decision has rows of width 1, which hold
    the weight of action 1 less that of action 0.
    """

    pilots: NDArray[np.uint16]
    keys: NDArray[np.uint32]
    rows: NDArray[np.int8]
    scale: float

    @classmethod
    def build(
        cls, keys: NDArray[np.uint32], weights: NDArray[np.float32], n_actions: int
    ) -> "PredicateTable":
        """Quantises a row of `weights` for each of the distinct `keys`."""
        weights = weights[:, 1:2] - weights[:, :1] if n_actions == 2 else weights[:, :n_actions]
        scale = max(float(np.abs(weights).max(initial=0)), 1e-6) / 127
        quantised = np.rint(weights / scale).astype(np.int8)
        kept = np.flatnonzero(quantised.any(axis=1))
        kept = kept[np.argsort(keys[kept])]
        bits = max(4, int(len(kept) / _MAX_LOAD).bit_length())
        while (found := find_pilots(keys[kept], bits - 2, bits)) is None:
            bits += 1
        pilots, slots = found
        width = row_width(n_actions)
        table = cls(
            pilots, np.zeros(1 << bits, np.uint32), aligned((1 << bits, width), np.int8), scale
        )
        table.keys[slots] = keys[kept]
        table.rows[:] = 0
        table.rows[slots, : weights.shape[1]] = quantised[kept]
        return table

    def weights(self) -> tuple[NDArray[np.uint32], NDArray[np.float32]]:
        """The keys and their rows, for training to go on from."""
        used = np.flatnonzero(self.keys)
        rows = self.rows[used] * np.float32(self.scale)
        return self.keys[used], np.hstack([-rows / 2, rows / 2]) if rows.shape[1] == 1 else rows

    def save(self, part: Part, name: str) -> None:
        used = np.flatnonzero(self.keys)
        part.meta[f"{name}.scale"] = self.scale
        part.arrays[f"{name}.pilots"] = self.pilots
        part.arrays[f"{name}.keys"] = self.keys
        part.arrays[f"{name}.rows"] = self.rows[used]

    @classmethod
    def load(cls, part: Part, name: str, n_actions: int) -> "PredicateTable":
        keys = part.array(f"{name}.keys", np.uint32, None)
        if len(keys) < 16 or len(keys) & (len(keys) - 1):
            raise ValueError(f"the table {name!r} has {len(keys)} slots, which is no power of two")
        scale: Any = part.meta.get(f"{name}.scale")
        if not isinstance(scale, float) or not 0 < scale < _MAX_SCALE:
            raise ValueError(f"the table {name!r} has the scale {scale!r}")
        pilots = part.array(f"{name}.pilots", np.uint16, len(keys) // 4 + 1)
        used = np.flatnonzero(keys)
        width = row_width(n_actions)
        rows = aligned((len(keys), width), np.int8)
        rows[:] = 0
        rows[used] = part.array(f"{name}.rows", np.int8, len(used), width)
        return cls(pilots, keys.copy(), rows, scale)
