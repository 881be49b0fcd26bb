"""The weights of a model in training: the four sparse tables and the dense term."""

import math
import random
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import asdict, replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray
from spacy.util import logger
from thinc.api import Model, Optimizer

from ..maxent.adagrad import AdaGrad
from ..maxent.progress import Progress
from ..model import slot as slots
from ..model.recipe import Recipe
from ..model.search_tuning import SearchTuning
from ..model.trained import TrainedModel
from ..neural import dense
from ..neural.encoder import Encoder, EncoderInput
from ..neural.weights import (
    add_gradients,
    dropout_mask,
    dropout_rate,
    get_weights,
    new_rng,
)
from ..parser._core import Procedures
from ..parser._words import WordField
from ..parser.actions import PROCEDURES, TAG
from ..parser.derivation import Inexpressible, unary_depth
from ..parser.grammar import Grammar
from ..parser.samples import Sample, extract_samples
from ..parser.search import Batch
from ..store.part import Part
from ..store.parts import Source
from ..treebank.augment import everyday_variant, fixed_variants
from ..treebank.node import Node
from .derived import DerivedTree
from .mixing import Mixing
from .tree_files import in_pieces

_ONLINE_PIECE = 2000  # sentences whose events are shuffled together
_DENSE_PIECE = 400  # sentences whose activations are held at once
_COUNTED_PIECE = 10_000  # sentences whose words are counted together
_LARGE_BLOCK = 31 << 20  # bytes


class Learner:
    """`slot` is the dense term's Thinc model and `encoder` its encoder; both or neither is None."""

    def __init__(
        self,
        grammar: Grammar,
        recipe: Recipe,
        lang: str,
        slot: Model | None,
        encoder: Encoder | None,
        tuning: SearchTuning,
    ) -> None:
        self.recipe, self.lang, self.slot, self.encoder = recipe, lang, slot, encoder
        self.set_grammar(grammar)
        seed = int(np.random.randint(2**31))
        self.random = random.Random(seed)
        self.progress = Progress()
        self.stage = ""  # how far the loop has come, for the reports
        self.trainers = [recipe.trainer(i, seed + i) for i in range(len(PROCEDURES))]
        self.has_new_words = False  # that the tag dictionary was not made from
        self.n_learned = self.n_left_out = 0
        self.mixing: Mixing | None = None  # of a new network; fine-tuning keeps the old weights
        self._tuning = tuning
        self._resized: set[str] = set()
        self._has_gradient = False
        # Once it has freed a block this large, glibc keeps the memory of smaller ones. Otherwise
        # each step's arrays would go back to the system, and return a page fault at a time.
        np.empty(_LARGE_BLOCK, np.uint8)

    @classmethod
    def resume(cls, model: TrainedModel) -> "Learner":
        encoder = model.fill_slot()
        slot = None if encoder is None else model.slot
        learner = cls(model.grammar, model.recipe, model.lang, slot, encoder, model.tuning)
        for trainer, table in zip(learner.trainers, model.tables):
            trainer.resume(table)
        learner.has_new_words = True
        return learner

    def set_grammar(self, grammar: Grammar) -> None:
        self.grammar = grammar
        self._procedures = Procedures(grammar, dense.programs(grammar, self.slot is not None))

    def admit(self, tree: Node) -> DerivedTree | None:
        """Adds the tree's new tags and labels to the grammar. None if it cannot be derived."""
        with suppress(Inexpressible):
            return DerivedTree.of(tree, self.grammar.actions)
        nodes = tree.postorder()
        tags = {node.label for node in nodes if node.word is not None}
        labels = {node.label for node in nodes if node.word is None}
        try:
            actions = self.grammar.actions.extended(tags, labels, unary_depth(tree))
            self.set_grammar(replace(self.grammar, actions=actions))
            if self.slot is not None:
                self._resized |= slots.grow(self.slot, self.grammar)
            return DerivedTree.of(tree, actions)
        except Inexpressible as error:
            self.n_left_out += 1
            logger.warning(
                "Left out of training (%d so far), because %s: %s",
                *(self.n_left_out, error, " ".join(tree.words())[:80]),
            )
            return None

    def admit_words(self, sentences: Sequence[DerivedTree]) -> None:
        """Lets the encoder's vocabulary grow, unless it was made from these sentences."""
        if self.encoder is not None and self.has_new_words:
            for piece in in_pieces(sentences, _COUNTED_PIECE):
                self.encoder.admit(Batch.of(self.grammar, [sentence.words for sentence in piece]))

    def varied(self, sentences: Sequence[DerivedTree]) -> Iterator[DerivedTree]:
        """Some sentences are replaced by new variants. A frozen encoder's are fixed, and added."""
        share = self.recipe.augment
        for sentence in sentences:
            if share and self.encoder is not None and self.encoder.is_frozen:
                yield sentence
                yield from self._derivable(fixed_variants(sentence.tree(), share))
            elif self.random.random() < share:
                variant = everyday_variant(sentence.tree(), self.random)
                yield next(self._derivable([variant] if variant else []), sentence)
            else:
                yield sentence

    def _derivable(self, variants: list[Node]) -> Iterator[DerivedTree]:
        for variant in variants:
            with suppress(Inexpressible):  # it has a label that this treebank does not use
                yield DerivedTree.of(variant, self.grammar.actions)

    def learn(
        self,
        sentences: Sequence[DerivedTree],
        drop: float,
        vocab: Any,
        docs: Sequence[Any] = (),
        rows: NDArray[np.integer] | None = None,
    ) -> float:
        """Returns the loss for each word, summed over the sparse and the dense terms.

        `docs` and `rows` are for a shared encoder, as in EncoderInput.
        """
        size = _ONLINE_PIECE if self.slot is None else _DENSE_PIECE
        if not docs:  # a shared encoder has seen the words as they are
            sentences = list(self.varied(sentences))
            self.random.shuffle(sentences)  # spaCy sorts each batch by length
        if docs or not self.recipe.is_online:
            size = len(sentences)
        elif self.slot is not None:  # each piece's gradient counts alike, so none may be small
            size = math.ceil(len(sentences) / math.ceil(len(sentences) / size))
        loss, n_words = 0.0, 0
        for piece in in_pieces(sentences, size):
            text = EncoderInput.of(self.grammar, [sentence.words for sentence in piece], vocab)
            batch = self._admit_tags(text.batch, piece) if self.has_new_words else text.batch
            derivations = [sentence.derivation for sentence in piece]
            samples = extract_samples(self.grammar, self._procedures, batch, derivations)
            sparse_loss = sum(
                trainer.learn(sample.events, partial(self._report, name))
                for name, trainer, sample in zip(PROCEDURES, self.trainers, samples)
            )
            text = replace(text, batch=batch, docs=docs, rows=rows)
            dense_loss = self._learn_dense(text, piece, samples, drop)
            if self.mixing is not None:
                self.mixing.observe(len(batch.words), sparse_loss, dense_loss)
            loss += sparse_loss + dense_loss
            self.n_learned += len(piece)
            n_words += len(batch.words)
            self._report(f"{self.n_learned:,} sentences", f"loss {loss / n_words:.3f} a word")
        return loss / n_words

    def wind_down(self, left: float) -> None:
        for trainer in self.trainers:
            if isinstance(trainer, AdaGrad):
                trainer.wind_down(left)

    def _report(self, *remarks: str) -> None:
        self.progress.report(", ".join(filter(None, (self.stage, *remarks))))

    def _admit_tags(self, batch: Batch, sentences: Sequence[DerivedTree]) -> Batch:
        """The tag dictionary was made from other trees, so it must learn these words' new tags."""
        tags = np.concatenate([s.derivation[: len(s.words)] for s in sentences])
        barred = self.grammar.masks[TAG][batch.words[:, WordField.TAG_SET], tags] < 0
        if not barred.any():
            return batch
        pairs = zip(batch.words[barred, WordField.LOWER].tolist(), tags[barred].tolist())
        self.set_grammar(replace(self.grammar, lexicon=self.grammar.lexicon.admitting(pairs)))
        return Batch.of(self.grammar, [sentence.words for sentence in sentences])

    def _learn_dense(
        self,
        text: EncoderInput,
        sentences: Sequence[DerivedTree],
        samples: list[Sample],
        drop: float,
    ) -> float:
        if self.slot is None or self.encoder is None:
            return 0.0
        vectors, backward = self.encoder.begin_update(text, drop)
        rng = new_rng()
        mask = dropout_mask(vectors.shape, dropout_rate(self.slot, drop), rng)
        trees = [(sentence.nodes, sentence.n_tags) for sentence in sentences]
        loss, gradients, d_vectors = dense.loss_and_gradients(
            get_weights(self.slot), vectors * mask, text.batch, samples, trees, rng
        )
        add_gradients(self.slot, gradients)
        self._has_gradient = True
        backward(d_vectors * mask)
        return loss * len(vectors)

    def finish_update(self, optimizer: Optimizer) -> None:
        """Without a gradient, the optimizer's momentum would still move the weights."""
        if self.slot is None or self.encoder is None or not self._has_gradient:
            return
        self._has_gradient = False
        for name in self._resized:
            for moments in (optimizer.mom1, optimizer.mom2, optimizer.averages or {}):
                moments.pop((self.slot.id, name), None)
        self.forget_resizing()
        self.encoder.finish_update(optimizer)
        self.slot.finish_update(optimizer)

    def forget_resizing(self) -> None:
        """The optimizer's moments now have the weights' sizes."""
        self._resized.clear()

    def parts(self) -> dict[str, Source]:
        """The model as it stands. Each part is good until the next update."""
        tuning = self._tuning
        if self.mixing is not None:
            tuning = tuning.with_dense_share(self.mixing.dense_share)
        makers = {
            "grammar": self.grammar_part,
            "sparse": self._sparse_part,
            "search": tuning.to_part,
        }
        if self.slot is not None:
            makers["dense"] = partial(slots.to_part, self.slot)
        return {name: Source.in_training(name, make) for name, make in makers.items()}

    def grammar_part(self) -> Part:
        part = self.grammar.to_part()
        part.meta |= {"lang": self.lang, "recipe": asdict(self.recipe)}
        return part

    def _sparse_part(self) -> Part:
        part = Part()
        for i, (name, trainer) in enumerate(zip(PROCEDURES, self.trainers)):
            trainer.table(self.grammar.actions.count(i)).save(part, name)
        return part
