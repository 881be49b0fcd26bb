"""A model in training: gold trees in, the model's parts out."""

import gc
import logging
import random
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass, replace
from functools import partial
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray
from spacy.tokens import Doc
from spacy.training import Example
from thinc.api import Model, Optimizer

from ..generative.systems import MissingAnnotation, System, make_system
from ..maxent.part import Part
from ..maxent.progress import Progress
from ..parser import dense
from ..parser._core import Procedures
from ..parser._words import WordField
from ..parser.actions import PROCEDURES, TAG
from ..parser.bilstm import dropout_mask
from ..parser.derivation import Inexpressible, derive, unary_depth
from ..parser.grammar import Grammar
from ..parser.samples import Sample, extract_samples
from ..parser.search import Batch
from ..treebank.augment import everyday_variant
from ..treebank.nbest import flatten, unflatten
from ..treebank.node import Node
from . import encoder
from .gold import gold_trees
from .parts import Parts, Source
from .recipe import Recipe
from .trained import TrainedModel

logger = logging.getLogger("spacy")

NO_TREES = (
    "None of the training examples has a tree. Make the corpus with `spacy maxent convert`, and "
    "read it without gold_preproc, max_length or an augmenter: those drop the trees."
)
_ONLINE_PIECE = 2000  # sentences whose events are shuffled together
_DENSE_PIECE = 200  # sentences whose activations are held at once


@contextmanager
def rare_collections() -> Iterator[None]:
    """A corpus is millions of small objects, which Python's collector would visit over and over."""
    thresholds = gc.get_threshold()
    gc.set_threshold(1_000_000)
    try:
        yield
    finally:
        gc.set_threshold(*thresholds)


@dataclass(frozen=True)
class _Sentence:
    """A gold tree in the forms that training needs, which take less memory than its nodes."""

    words: list[str]
    tokens: list[int]
    derivation: NDArray[np.int32]
    nodes: NDArray[np.int32]
    symbols: tuple[str, ...]
    n_tags: int


class Training:
    """`trees` are those that the grammar was made from, if it is new."""

    def __init__(
        self,
        grammar: Grammar,
        recipe: Recipe,
        lang: str,
        slot: Model | None,
        trees: Sequence[Node] = (),
    ) -> None:
        self.recipe, self.lang, self.slot = recipe, lang, slot
        self._set_grammar(grammar)
        seed = int(np.random.randint(2**31))
        self._random = random.Random(seed)
        self._progress = Progress()
        self._trainers = [recipe.trainer(i, seed + i) for i in range(len(PROCEDURES))]
        self._sentences: WeakKeyDictionary[Doc, list[_Sentence]] = WeakKeyDictionary()
        self._systems: dict[str, System[Any] | None] = dict.fromkeys(recipe.systems)
        self._expected = Counter(hash(tuple(tree.words())) for tree in trees)
        self._observed: Counter[int] = Counter()
        self._unobserved: list[Node] = []
        self._finished: dict[str, Source] = {}  # parts that the next update leaves as they are
        self._resized: set[str] = set()
        self._has_new_words = False  # that the tag dictionary was not made from
        self._n_learned = self.n_inexpressible = 0
        # Once it has freed a block this large, glibc keeps the memory of smaller ones. Otherwise
        # each step's arrays would go back to the system, and return a page fault at a time.
        np.empty(31 << 20, np.uint8)

    @classmethod
    def resume(cls, model: TrainedModel) -> "Training":
        slot = model.slot if model.has_dense else None
        training = cls(model.grammar, model.recipe, model.lang, slot)
        for trainer, table in zip(training._trainers, model.tables):
            trainer.resume(table)
        if slot is not None:
            encoder.resume(slot, *model.dense)
        training._systems = {name: None for name in model.recipe.systems if name in model.parts}
        # The reranker trusts counts from the old treebank, and would overrule what is learned now.
        stale = ("grammar", "sparse", "dense", "reranker")
        training._finished = {k: v for k, v in model.parts.items() if k not in stale}
        return training

    def _set_grammar(self, grammar: Grammar) -> None:
        self.grammar = grammar
        self._procedures = Procedures(grammar, dense.programs(grammar, self.slot is not None))

    def update(self, examples: Sequence[Example]) -> float:
        """Returns the loss for each word, summed over the sparse and the dense terms."""
        with rare_collections():
            self._read([eg.reference for eg in examples if eg.reference not in self._sentences])
        sentences = [s for eg in examples for s in self._sentences[eg.reference]]
        if not sentences:
            if self._n_learned or self.n_inexpressible or not examples:
                return 0.0
            raise ValueError(NO_TREES)
        listens = self.slot is not None and encoder.listens(self.slot)
        if not listens:  # a shared tok2vec has seen the words as they are
            sentences = [self._vary(sentence) for sentence in sentences]
            self._random.shuffle(sentences)  # spaCy sorts each batch by length
        size = _ONLINE_PIECE if self.slot is None else _DENSE_PIECE
        if listens or not self.recipe.is_online:
            size = len(sentences)
        loss, n_words = 0.0, 0
        for first in range(0, len(sentences), size):
            piece = sentences[first : first + size]
            batch = Batch.of(self.grammar, [sentence.words for sentence in piece])
            if self._has_new_words:
                batch = self._admit_tags(batch, piece)
            derivations = [sentence.derivation for sentence in piece]
            samples = extract_samples(self.grammar, self._procedures, batch, derivations)
            for name, trainer, sample in zip(PROCEDURES, self._trainers, samples):
                loss += trainer.learn(sample.events, partial(self._report, name))
            if self.slot is not None:
                loss += self._update_dense(self.slot, examples, piece, batch, samples)
            self._n_learned += len(piece)
            n_words += len(batch.words)
            self._report(f"{self._n_learned:,} sentences", f"loss {loss / n_words:.3f} a word")
        return loss / n_words

    def _report(self, *remarks: str) -> None:
        self._progress.report(", ".join(remarks))

    def _read(self, references: list[Doc]) -> None:
        for doc in references:
            sentences = []
            for gold in gold_trees(doc):
                expected = self._expected[hash(tuple(gold.tree.words()))]
                self._has_new_words |= not expected
                if self._systems:
                    self._queue_for_systems(gold.annotated, max(expected, 1))
                try:
                    sentences.append(self._admit(gold.tree, gold.tokens))
                except Inexpressible as error:
                    self.n_inexpressible += 1
                    logger.warning(
                        "Left out of training (%d so far), because %s: %s",
                        *(self.n_inexpressible, error, " ".join(gold.tree.words())[:80]),
                    )
            self._sentences[doc] = sentences

    def _sentence(self, tree: Node, tokens: list[int]) -> _Sentence:
        actions = self.grammar.actions
        derivation = derive(tree, actions)
        nodes = flatten(tree, actions.tag_ids, actions.label_symbols)
        return _Sentence(
            tree.words(), tokens, derivation, nodes, actions.symbols, len(actions.tags)
        )

    def _vary(self, sentence: _Sentence) -> _Sentence:
        if self._random.random() >= self.recipe.augment:
            return sentence
        tree = unflatten(sentence.nodes, sentence.symbols, sentence.words)
        variant = everyday_variant(tree, self._random)
        try:
            return sentence if variant is None else self._sentence(variant, [])
        except Inexpressible:  # it has a label that this treebank does not use
            return sentence

    def _admit(self, tree: Node, tokens: list[int]) -> _Sentence:
        """Adds the tree's new tags and labels to the grammar, if it has any."""
        with suppress(Inexpressible):
            return self._sentence(tree, tokens)
        actions, nodes = self.grammar.actions, tree.postorder()
        tags = {node.label for node in nodes if node.word is not None}
        labels = {node.label for node in nodes if node.word is None}
        actions = actions.extended(tags, labels, unary_depth(tree))
        self._set_grammar(replace(self.grammar, actions=actions))
        if self.slot is not None:
            self._resized |= encoder.grow(self.slot, self.grammar)
        return self._sentence(tree, tokens)

    def _admit_tags(self, batch: Batch, sentences: list[_Sentence]) -> Batch:
        """The tag dictionary was made from other trees, so it must learn these words' new tags."""
        tags = np.concatenate([s.derivation[: len(s.words)] for s in sentences])
        barred = self.grammar.masks[TAG][batch.words[:, WordField.TAG_SET], tags] < 0
        if not barred.any():
            return batch
        pairs = zip(batch.words[barred, WordField.LOWER].tolist(), tags[barred].tolist())
        self._set_grammar(replace(self.grammar, lexicon=self.grammar.lexicon.admitting(pairs)))
        return Batch.of(self.grammar, [sentence.words for sentence in sentences])

    def _update_dense(
        self,
        slot: Model,
        examples: Sequence[Example],
        sentences: list[_Sentence],
        batch: Batch,
        samples: list[Sample],
    ) -> float:
        if encoder.is_built_in(slot):
            vectors, backward = slot.begin_update(batch)
        elif encoder.listens(slot):
            docs = [example.predicted for example in examples]
            vectors, backward = encoder.encode_docs(slot, docs, self._rows(examples), True)
        else:
            docs = encoder.sentence_docs(examples[0].predicted.vocab, [s.words for s in sentences])
            vectors, backward = encoder.encode_docs(slot, docs, None, True)
        rng = encoder.new_rng()
        mask = dropout_mask(vectors.shape, slot.attrs["dropout"], rng)
        trees = [(sentence.nodes, sentence.n_tags) for sentence in sentences]
        loss, gradients, d_vectors = dense.loss_and_gradients(
            encoder.get_weights(slot), vectors * mask, batch, samples, trees, rng
        )
        encoder.add_gradients(slot, gradients)
        backward(d_vectors * mask)
        return loss * len(vectors)

    def _rows(self, examples: Sequence[Example]) -> NDArray[np.int64]:
        """For each gold word, its token among all the predicted Docs' tokens."""
        rows, first = [], 0
        for example in examples:
            aligned = example.alignment.y2x
            for sentence in self._sentences[example.reference]:
                rows += [first + int(aligned[token][0]) for token in sentence.tokens]
            first += len(example.predicted)
        return np.array(rows)

    def finish_update(self, optimizer: Optimizer) -> None:
        if self.slot is None:
            return
        for name in self._resized:
            for moments in (optimizer.mom1, optimizer.mom2, optimizer.averages or {}):
                moments.pop((self.slot.id, name), None)
        self._resized.clear()
        self.slot.finish_update(optimizer)

    def _queue_for_systems(self, tree: Node, times: int) -> None:
        """A streamed corpus brings each tree again on every pass, and counts must not grow."""
        key = hash(str(tree))
        if self._observed[key] < times:
            self._observed[key] += 1
            self._unobserved.append(tree)

    @rare_collections()
    def count_for_systems(self) -> None:
        trees, self._unobserved = self._unobserved, []
        for name in self._systems if trees else ():
            system = self._systems[name] = self._systems[name] or self._open_system(name)
            self._report(f"counting {len(trees):,} trees for {name}")
            try:
                system.observe(trees)
            except MissingAnnotation as error:
                logger.warning("%s does not learn from these trees: %s", name, error)
            else:
                self._finished[name] = _live(name, system.to_part)

    def _open_system(self, name: str) -> System[Any]:
        system = make_system(name, self.grammar.head_rules)
        if name in self._finished:
            with self._finished[name].opened() as part:
                system.load(part)
        return system

    def parts(self) -> Parts:
        """The model as it stands. Each part is good until the next update."""
        makers = {"grammar": self._grammar_part, "sparse": self._sparse_part}
        if (slot := self.slot) is not None:
            makers["dense"] = lambda: encoder.to_part(slot)
        return self._finished | {name: _live(name, make) for name, make in makers.items()}

    def _grammar_part(self) -> Part:
        part = self.grammar.to_part()
        part.meta |= {"lang": self.lang, "recipe": asdict(self.recipe)}
        return part

    def _sparse_part(self) -> Part:
        part = Part()
        for i, (name, trainer) in enumerate(zip(PROCEDURES, self._trainers)):
            trainer.table(self.grammar.actions.count(i)).save(part, name)
        return part


def _live(name: str, make: Any) -> Source:
    return Source(f"The part {name!r} in training", make)
