"""The built-in encoder: summed embeddings of a word's atoms, under a bidirectional LSTM."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from thinc.api import Model, Optimizer

from ..kernels._kernels import gather_add, positions
from ..kernels.arrays import Floats, Levels
from ..parser._words import WordField
from ..parser.grammar import Grammar
from ..parser.search import Batch, offsets
from ..store.part import Part
from . import lstm
from .embeddings import TABLE, EmbeddingTrainer, KeyCounts, RowGradient
from .encoder import Backward, Encoder, EncoderInput, Sentences
from .weights import (
    EightBitTable,
    Shapes,
    Weights,
    add_gradients,
    check_dropout,
    dropout_rate,
    get_weights,
    load_weights,
    new_rng,
    save_weights,
    set_weights,
)

LAYER_NAME = "maxent_bilstm"

# Saved vocabularies depend on this list and on `_keys`.
_FIELD_NAMES = "LOWER CLUSTER CLUSTER10 CLUSTER6 SHAPE PREFIX1 PREFIX3 SUFFIX2 SUFFIX3"
_FIELDS = np.array([WordField[name] for name in _FIELD_NAMES.split()], np.intp)
_FIELD_SHIFT = np.uint32(27)
_SALTS = np.arange(len(_FIELDS), dtype=np.uint32) << _FIELD_SHIFT
_ODD_MULTIPLIER = np.uint32(0x9E3779B1)  # spreads the keys evenly, and loses no bit
_SENTENCES_AT_ONCE = 10_000
_EMBEDDING_DEVIATION = 0.15
# Unseen words are commoner in new text than in training, so training hides some.
_HIDE_RARE_WORD, _HIDE_ATOM = 0.35, 0.08


def _keys(words: NDArray[np.uint32]) -> NDArray[np.uint32]:
    return ((words.take(_FIELDS, axis=1) ^ _SALTS) * _ODD_MULTIPLIER).ravel()


def shapes(n_keys: int, embed_width: int, width: int, depth: int) -> Shapes:
    return {TABLE: (n_keys, embed_width), **lstm.shapes(embed_width, width, depth)}


class BiLSTM:
    """The network, given its weights."""

    def __init__(self, vocabulary: NDArray[np.uint32], weights: Mapping[str, Any]) -> None:
        self.vocabulary, self.weights = vocabulary, weights
        self.stack = lstm.LstmStack(weights)

    @classmethod
    def from_part(cls, part: Part) -> "BiLSTM":
        vocabulary = part.array("vocabulary", np.uint32, None)
        embed_width, width, depth = part.meta[BiLstmEncoder.KIND]
        lstm.check_sizes(embed_width, width, depth)
        if width != part.meta["width"]:
            raise ValueError("its encoder and its projections differ in width")
        sizes = shapes(len(vocabulary), embed_width, width, min(depth, len(part.arrays)))
        return cls(vocabulary, load_weights(part, sizes, TABLE))

    def _rows(self, batch: Batch) -> NDArray[np.int32]:
        return positions(self.vocabulary, _keys(batch.words)).reshape(-1, len(_FIELDS))

    def _embed(self, rows: NDArray[np.int32]) -> Floats:
        x = np.zeros((len(rows), self.weights[TABLE].shape[1]), np.float32)
        if isinstance(table := self.weights[TABLE], EightBitTable):
            table.gather_add(rows, x)
        else:
            gather_add(table, rows, x)
        return x

    def encode(self, batch: Batch) -> Levels:
        return self.stack.levels(self._embed(self._rows(batch)), batch.starts)

    def begin_update(
        self, batch: Batch, dropout: float, rng: np.random.Generator
    ) -> tuple[Floats, Callable[[Floats], tuple[Weights, RowGradient]]]:
        """The callback gives the gradients of the LSTM's weights, and of the embeddings."""
        rows = self._rows(batch)
        if dropout:
            draws = rng.random(rows.shape)
            rows[draws < _HIDE_ATOM] = -1
            rows[(batch.words[:, WordField.RARE] > 0) & (draws[:, 0] < _HIDE_RARE_WORD), 0] = -1
        vectors, through_stack = self.stack.begin_update(
            self._embed(rows), batch.starts, dropout, rng
        )

        def backward(d_vectors: Floats) -> tuple[Weights, RowGradient]:
            gradients, d_embedded = through_stack(d_vectors)
            return gradients, RowGradient(self.vocabulary[rows] * (rows >= 0), d_embedded)

        return vectors, backward


class BiLstmEncoder(Encoder):
    KIND = "bilstm"
    needs_words = False

    def initialize(self, grammar: Grammar, sentences: Sentences, vocab: Any) -> int:
        counts, rng = KeyCounts(), new_rng()
        for first in range(0, len(sentences), _SENTENCES_AT_ONCE):
            counts.add(
                _keys(Batch.of(grammar, sentences[first : first + _SENTENCES_AT_ONCE]).words)
            )
        vocabulary = counts.vocabulary()
        embed_width, width, depth = self.layer.attrs["sizes"]
        table = rng.normal(0, _EMBEDDING_DEVIATION, (len(vocabulary), embed_width))
        stack = lstm.initial_weights(embed_width, width, depth, rng)
        self._network = BiLSTM(vocabulary, {TABLE: table.astype(np.float32), **stack})
        self.resume(grammar)
        return int(width)

    def begin_update(self, text: EncoderInput, drop: float) -> tuple[Floats, Backward]:
        rate = dropout_rate(self.layer, drop)
        vectors, backward = _network_of(self.layer).begin_update(text.batch, rate, new_rng())

        def add(d_vectors: Floats) -> None:
            gradients, of_rows = backward(d_vectors)
            add_gradients(self.layer, gradients)
            self._embeddings.add_gradient(of_rows)

        return vectors, add

    def admit(self, batch: Batch) -> None:
        self._embeddings.admit(_keys(batch.words))

    def finish_update(self, optimizer: Optimizer) -> None:
        self._embeddings.update(optimizer)

    def save(self, part: Part) -> None:
        network = _network_of(self.layer)
        part.meta[self.KIND] = network.stack.sizes
        part.arrays["vocabulary"] = network.vocabulary
        save_weights(network.weights, part)

    def load(self, part: Part, is_live: bool) -> None:
        self._network = BiLSTM.from_part(part)

    def resume(self, grammar: Grammar) -> None:
        network = self._network
        if set(network.weights) != set(self.layer.param_names):
            raise ValueError(f"the saved BiLSTM has depth {network.stack.depth}, unlike its config")
        self.layer.attrs.update(vocabulary=network.vocabulary, lexicon=replace(grammar.lexicon))
        set_weights(self.layer, network.weights)
        self._embeddings = EmbeddingTrainer(self.layer)

    def encode(self, text: EncoderInput) -> Levels:
        return self._network.encode(text.batch)


def _network_of(layer: Model) -> BiLSTM:
    return BiLSTM(layer.attrs["vocabulary"], get_weights(layer))


def build_layer(embed_width: int, width: int, depth: int, dropout: float) -> Model:
    lstm.check_sizes(embed_width, width, depth)
    check_dropout(dropout)
    return Model(
        LAYER_NAME,
        _forward,
        dims={"nO": width},
        params=dict.fromkeys(shapes(0, embed_width, width, depth)),
        attrs={"sizes": [embed_width, width, depth], "dropout": dropout},
    )


def _forward(layer: Model, docs: list[Any], is_train: bool) -> tuple[Floats, Backward]:
    """For spaCy's tools, which pass Docs. The parser calls BiLstmEncoder."""
    atoms = replace(layer.attrs["lexicon"]).atoms  # of a copy, so that the layer can be pickled
    words = atoms.of_words([token.text for doc in docs for token in doc])
    batch = Batch(words, offsets([len(doc) for doc in docs if len(doc)]))
    vectors, backward = _network_of(layer).begin_update(batch, 0, new_rng())

    def add(d_vectors: Floats) -> None:
        gradients, of_rows = backward(d_vectors)
        add_gradients(layer, gradients | {TABLE: of_rows.for_rows(layer.attrs["vocabulary"])})

    return vectors, add
