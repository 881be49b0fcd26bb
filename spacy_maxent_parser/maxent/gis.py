"""Generalized Iterative Scaling (Darroch and Ratcliff, 1972), as in Ratnaparkhi's papers."""

import numpy as np
from numpy.typing import NDArray

from ._kernels import KEY_BLOCK, positions
from ._optimisers import add_expectations
from .table import PredicateTable
from .trainer import Events, Report

# Expectations are summed in 32 bits over this many events, and in 64 bits beyond.
_PIECE = 200_000


class GIS:
    """`iterations` scaling steps for each call of `learn`, which needs the whole sample.

    A feature is a predicate with an action that it was seen with `cutoff` times. The correction
    feature brings each (action, context) to C active features. It is C less their number, so its
    weight is the same as that much less on every other feature, and is kept in that form.
    """

    def __init__(self, iterations: int, cutoff: int) -> None:
        self._iterations = iterations
        self._cutoff = cutoff
        self.keys = np.zeros(0, np.uint32)
        self.weights = np.zeros((0, 2), np.float32)
        self.losses: list[float] = []  # before each iteration

    def resume(self, table: PredicateTable) -> None:
        keys, rows = table.weights()
        order = np.argsort(keys)
        self.keys, self.weights = keys[order], rows[order]

    def learn(self, events: Events, report: Report | None = None) -> float:
        features, observed = self._select_features(events)
        rows = positions(self.keys, events.keys)
        offsets = np.concatenate([[0], np.cumsum(rows >= 0)])[events.offsets]
        rows = rows[rows >= 0]
        if not len(rows):
            return 0.0
        c = int(np.diff(offsets).max())
        if c * len(events) == observed.sum():
            c += 1  # a correction feature that is never seen would need an infinite weight
        total = c * len(events)
        weights = self.weights.reshape(-1)
        piece = np.zeros_like(self.weights)
        for iteration in range(1, self._iterations + 1):
            expected, loss = np.zeros(len(features)), 0.0
            for first in range(0, len(events), _PIECE):
                end = min(first + _PIECE, len(events))
                loss += add_expectations(events, rows, offsets, first, end, self.weights, piece)
                expected += piece.reshape(-1)[features]
                piece.reshape(-1)[features] = 0
            # alpha *= (observed / expected) ** (1 / C)
            correction = np.log((total - observed.sum()) / max(total - expected.sum(), 1e-9))
            weights[features] += (np.log(observed / expected) - correction) / c
            self.losses.append(loss)
            if report:
                report(f"iteration {iteration}/{self._iterations}, loss {loss / len(events):.4f}")
        return self.losses[-1]

    def _select_features(self, events: Events) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        """Gives every feature a weight. Returns their flat indices and observed counts."""
        pairs = events.keys.astype(np.uint64) << np.uint64(32)
        pairs |= np.repeat(events.actions.astype(np.uint32), np.diff(events.offsets))
        pairs, counts = np.unique(pairs[events.keys != 0], return_counts=True)
        pairs, counts = pairs[counts >= self._cutoff], counts[counts >= self._cutoff]
        feature_keys = (pairs >> np.uint64(32)).astype(np.uint32)
        keys = np.union1d(self.keys, feature_keys)
        width = -(-events.n_actions // KEY_BLOCK) * KEY_BLOCK
        weights = np.zeros((len(keys), width), np.float32)
        old = self.weights[:, :width]
        weights[np.searchsorted(keys, self.keys), : old.shape[1]] = old
        self.keys, self.weights = keys, weights
        actions = (pairs & np.uint64(0xFFFFFFFF)).astype(np.int64)
        return np.searchsorted(keys, feature_keys) * width + actions, counts

    def table(self, n_actions: int) -> PredicateTable:
        return PredicateTable.build(self.keys, self.weights, n_actions)
