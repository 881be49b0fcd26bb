"""Online training with AdaGrad."""

from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..store.part import Part
from ._optimisers import OnlineWeights
from .table import PredicateTable
from .trainer import Events, Report

# Training holds at most this many rows for each that the table will keep, and then drops half.
_ROWS_PER_KEPT, _MIN_ROW_LIMIT = 4, 100_000
_WAITING_PER_ROW = 8  # the same bound on predicates that have no row yet
_EVENTS_AT_ONCE = 20_000  # so that Ctrl-C gets through


class AdaGrad:
    """One pass over the events for each call of `learn`.

    `dropout` is the share of an event's predicates that is hidden from it. The table keeps at
    most `max_predicates`, those whose loss would cost the most likelihood. In fine-tuning, an old
    weight counts as having seen `inertia` of squared gradient, so new data only nudges it.
    """

    def __init__(
        self,
        learn_rate: float,
        dropout: float,
        max_predicates: int,
        seed: int,
        inertia: float = 1.0,
    ) -> None:
        self._empty_weights = partial(OnlineWeights, learn_rate, dropout, seed)
        self._weights = self._empty_weights()
        self._learn_rate, self._max_predicates = learn_rate, max_predicates
        self._rng = np.random.default_rng(seed)
        self._inertia, self._least_history = inertia, 0.0

    def resume(self, table: PredicateTable) -> None:
        self._weights.assign(*table.weights(), self._inertia)
        # New weights compete for the table on the same terms, or a full one would drop them all.
        self._least_history = self._inertia

    def learn(self, events: Events, report: Report | None = None) -> float:
        self._weights.widen(events.n_actions)
        order = self._rng.permutation(len(events))
        loss = 0.0
        for first in range(0, len(order), _EVENTS_AT_ONCE):
            loss += self._weights.learn(events, order[first : first + _EVENTS_AT_ONCE])
            self._bound()
        return loss

    def _bound(self) -> None:
        """Keeps the memory from growing with the corpus."""
        limit = max(_ROWS_PER_KEPT * self._max_predicates, _MIN_ROW_LIMIT)
        if len(self._weights) > limit or self._weights.n_waiting > _WAITING_PER_ROW * limit:
            self._prune(limit // 2)

    def wind_down(self, left: float) -> None:
        """Call it before each step of a run's ending, with the share of that ending that is left.

        The rate falls to zero. Only the predicates that the table will keep go on learning, so
        they make up for the others.
        """
        if len(self._weights) > self._max_predicates or self._weights.n_waiting:
            self._prune(self._max_predicates)
        self._weights.is_closed = True
        self._weights.learn_rate = left * self._learn_rate

    def _prune(self, n_kept: int) -> None:
        kept = self._most_important(n_kept)
        state = self._weights.state()
        state |= {name: state[name][kept] for name in ("keys", "weights", "history")}
        self._replace(state | {"waiting": state["waiting"][:0]})

    def _most_important(self, n: int) -> NDArray[np.intp]:
        return np.argsort(-self._weights.importance(self._least_history), kind="stable")[:n]

    def _replace(self, state: dict[str, NDArray[Any]]) -> None:
        self._weights = self._empty_weights()
        self._weights.restore(**state)

    def checkpoint(self) -> Part:
        return Part({"rng": self._rng.bit_generator.state}, self._weights.state())

    def restore(self, part: Part) -> None:
        """Goes on exactly as the trainer that made the checkpoint would have."""
        self._rng.bit_generator.state = part.meta["rng"]
        self._replace(part.arrays)

    def table(self, n_actions: int) -> PredicateTable:
        kept = self._most_important(self._max_predicates)
        return PredicateTable.build(*self._weights.rows(kept), n_actions)
