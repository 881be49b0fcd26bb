"""The trees of one run, on disk, and their preparation for the loop."""

import os
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from threading import Event

from ..maxent.interruption import stop_when
from ..maxent.progress import Progress
from ..neural.feature_cache import FeatureCache
from ..treebank.node import Node
from ..treebank.profiles import strip_annotations
from ..treebank.words import escape, unescape
from .learner import Learner
from .training import Training
from .tree_files import DerivedFile, TreeFile, in_pieces

_COUNTED_AT_ONCE = 20_000  # trees that the generative models hold in memory
_ENCODED_AT_ONCE = 20_000  # sentences that are sorted by length
_MAX_THREADS = 8


class Treebank:
    """`clean` has the gold trees, and then the silver ones of each source in turn. `annotated` has
    the gold ones alone."""

    def __init__(
        self, folder: Path, gold: Iterable[Node], silver: Iterable[Iterable[Node]]
    ) -> None:
        self._folder = folder
        self.clean, self._annotated = TreeFile(folder), TreeFile(folder)
        for tree in map(_as_on_a_doc, gold):
            self._annotated.append(tree)
            self.clean.append(strip_annotations(tree))
        self.n_gold = len(self.clean)
        self._ends = [self.n_gold]  # of each source
        for source in silver:
            for tree in map(_as_on_a_doc, source):
                self.clean.append(strip_annotations(tree))
            self._ends.append(len(self.clean))

    def derive(self, training: Training) -> tuple[DerivedFile, list[int]]:
        """The trees that can be derived, and how many each source has. Makes the side parts too."""
        learner, derived = training.learner, DerivedFile(self._folder)
        sizes = [0] * len(self._ends)
        for i, tree in enumerate(self.clean):
            if (sentence := learner.admit(tree)) is not None:
                derived.append(sentence)
                sizes[bisect_right(self._ends, i)] += 1
            learner.progress.report(f"prepared {i:,} of {len(self.clean):,} trees")
        if not sizes[0]:
            raise ValueError("The parser can derive none of the training trees")
        learner.admit_words(derived)
        training.side.tally(learner.grammar, derived)
        for i, tree in enumerate(self._annotated, 1):
            training.side.add(tree, self.n_gold)
            if not i % _COUNTED_AT_ONCE:
                training.side.count(learner.progress)
        training.finish_side_parts()
        return derived, sizes


def _as_on_a_doc(tree: Node) -> Node:
    """Spelled as `spacy train` would read it from a corpus, so that both make the same model."""
    for leaf in tree.leaves():
        if leaf.label != "-NONE-":
            leaf.word = escape(unescape(leaf.word or ""))
    return tree


def sentences_seen(learner: Learner, derived: DerivedFile) -> Iterator[list[list[str]]]:
    """All that a frozen encoder will be asked for, in groups."""
    for piece in in_pieces(derived, _ENCODED_AT_ONCE):
        yield [sentence.words for sentence in learner.varied(piece)]


def fill_cache(
    cache: FeatureCache, groups: Iterable[Sequence[Sequence[str]]], progress: Progress
) -> None:
    """On every core, since this takes as long as several passes."""
    n_words, stop = 0, Event()
    pool = ThreadPoolExecutor(min(os.cpu_count() or 1, _MAX_THREADS), "encoder", stop_when, (stop,))
    try:
        for sentences in groups:
            missing = cache.missing(sentences)
            for group, _ in zip(missing, pool.map(cache.add, missing)):
                n_words += sum(map(len, group))
                progress.report(f"the encoder has read {n_words:,} words")
    finally:
        stop.set()
        pool.shutdown(wait=False, cancel_futures=True)
