"""Which trees each step of training sees."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True)
class Schedule:
    """A config's [schedule] block. Silver trees are those that a parser made.

    Both kinds are mixed evenly, but the last `gold_ending` of the gold passes has no silver trees.
    `silver_passes` may have a number for each source of silver trees. In the last `sparse_ending`
    of the steps, AdaGrad winds down.
    """

    passes: float
    silver_passes: float | list[float] = 2.0
    gold_ending: float = 0.1
    sparse_ending: float = 0.0
    evaluations: int = 6  # on the dev set, evenly spaced. The best of those models is kept

    def __post_init__(self) -> None:
        for name, numbers in (("passes", [self.passes]), ("silver_passes", self._silver_passes)):
            if not numbers or not all(type(n) in (int, float) and n > 0 for n in numbers):
                raise ValueError(f"schedule.{name} must be positive, not {getattr(self, name)!r}")
        if type(self.evaluations) is not int or self.evaluations < 1:
            raise ValueError(f"schedule.evaluations must be 1 or more, not {self.evaluations!r}")
        for name in ("gold_ending", "sparse_ending"):
            if type(value := getattr(self, name)) not in (int, float) or not 0 <= value < 1:
                raise ValueError(f"schedule.{name} must be from 0 to under 1, not {value!r}")

    @property
    def _silver_passes(self) -> list[float]:
        return self.silver_passes if isinstance(self.silver_passes, list) else [self.silver_passes]

    def _sources(self, sizes: Sequence[int]) -> list[tuple[tuple[int, int], float]]:
        """Each one's first tree and its end, and its passes."""
        return list(zip(pairwise([0, *accumulate(sizes)]), [self.passes, *self._silver_passes]))

    def words(self, lengths: Sequence[int], sizes: Sequence[int]) -> float:
        """How many words training sees. `sizes` counts the gold trees, and then each source's."""
        return sum(passes * sum(lengths[a:b]) for (a, b), passes in self._sources(sizes))

    def steps(
        self, lengths: Sequence[int], sizes: Sequence[int], n_steps: int, stretch: float, seed: int
    ) -> list[NDArray[np.int32]]:
        """The trees of each step. `stretch` multiplies the numbers of passes."""
        rng = np.random.default_rng(seed)
        trees, times = [], []
        for i, (bounds, passes) in enumerate(self._sources(sizes)):
            own, end = np.arange(*bounds), 1 - self.gold_ending if i else 1.0
            n_seen = math.ceil(stretch * passes * len(own))
            shuffled = [rng.permutation(own) for _ in range(math.ceil(stretch * passes))]
            trees.append(np.concatenate(shuffled, dtype=np.int32)[:n_seen])
            times.append(np.linspace(0, end, len(trees[-1])))
        order = np.concatenate(trees)[np.argsort(np.concatenate(times), kind="stable")]
        seen = np.cumsum(np.asarray(lengths)[order])
        return np.split(
            order, seen.searchsorted(np.arange(1, n_steps) * seen[-1] / n_steps, "right")
        )
