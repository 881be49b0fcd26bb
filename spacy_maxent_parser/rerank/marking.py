"""PARSEVAL for whole batches of lists at once, to train on."""

from collections.abc import Collection, Sequence

import numpy as np
from numpy.typing import NDArray

from ..treebank.node import Node
from ..treebank.parseval import brackets, scored_label
from ..treebank.profiles import PUNCTUATION
from .brackets import Brackets


class Marker:
    """Knows the gold trees of one batch. `labels` are the model's."""

    def __init__(
        self, trees: Sequence[Node], labels: Sequence[str], punctuation: Collection[str] | None
    ) -> None:
        ignored = PUNCTUATION if punctuation is None else punctuation
        numbers = {scored_label(label): i for i, label in enumerate(labels)}
        self._labels = np.array([numbers[scored_label(label)] for label in labels])
        counted, gold, sizes = [False], [], []
        first = 0
        for tree in trees:
            tags = tree.tags()
            own = brackets(tree, tags, ignored)
            gold += [(first + a, first + b, numbers.get(x, -1)) for x, a, b in own.elements()]
            sizes.append(own.total())
            counted += [tag not in ignored for tag in tags]
            first += sum(counted[-len(tags) :])
        self.sizes = np.array(sizes)  # the number of gold brackets in each sentence
        self._positions = np.cumsum(counted)
        self._gold = np.sort(self._keys(*np.array(gold, np.int64).reshape(-1, 3).T))

    def _keys(self, starts: NDArray, ends: NDArray, labels: NDArray) -> NDArray[np.int64]:
        return (starts * len(self._positions) + ends) * (len(self._labels) + 1) + labels

    def mark(self, found: Brackets) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
        """For each phrase of each parse: whether PARSEVAL counts it, and whether it is right."""
        starts, ends = self._positions[found.spans[:, :2].T]
        distinct, places = np.unique(
            self._keys(starts, ends, self._labels[found.spans[:, 2]]), return_inverse=True
        )
        wanted = np.searchsorted(self._gold, distinct, "right")
        wanted -= np.searchsorted(self._gold, distinct)
        # A gold bracket matches one phrase, so number the repeats of a bracket in each parse.
        places = places[found.ids]
        parses = np.repeat(np.arange(len(found.starts) - 1), np.diff(found.starts))
        keys = parses * len(distinct) + places
        order = np.argsort(keys, kind="stable")
        repeats = np.empty_like(order)
        repeats[order] = np.arange(len(keys)) - np.searchsorted(keys[order], keys[order])
        return (starts < ends)[found.ids], repeats < wanted[places]
