"""Online training with AdaGrad."""

import numpy as np

from ._optimisers import OnlineWeights
from .table import PredicateTable
from .trainer import Events, Report

# A resumed weight counts as having seen this much squared gradient, so new data nudges it.
_RESUMED_HISTORY = 1.0


class AdaGrad:
    """One pass over the events for each call of `learn`.

    `dropout` is the share of an event's predicates that is hidden from it. The table keeps at
    most `max_predicates`, those whose loss would cost the most likelihood.
    """

    def __init__(self, learn_rate: float, dropout: float, max_predicates: int, seed: int) -> None:
        self._weights = OnlineWeights(learn_rate, dropout, seed)
        self._max_predicates = max_predicates
        self._rng = np.random.default_rng(seed)

    def resume(self, table: PredicateTable) -> None:
        self._weights.assign(*table.weights(), _RESUMED_HISTORY)

    def learn(self, events: Events, report: Report | None = None) -> float:
        self._weights.widen(events.n_actions)
        order = self._rng.permutation(len(events))
        return sum(  # in pieces, so that Ctrl-C gets through
            self._weights.learn(events, order[i : i + 20_000]) for i in range(0, len(order), 20_000)
        )

    def table(self, n_actions: int) -> PredicateTable:
        importance = self._weights.importance()
        kept = np.argsort(-importance, kind="stable")[: self._max_predicates]
        return PredicateTable.build(*self._weights.rows(kept), n_actions)
