"""The component's Thinc model: the dense term's weights, with a slot for an encoder."""

from collections.abc import Callable
from typing import Any

import numpy as np
from thinc.api import Model, to_numpy

from ..neural import bilstm, dense, transformer
from ..neural.encoder import Encoder, Sentences
from ..neural.weights import check_dropout, get_weights, new_rng, set_weights
from ..parser.grammar import Grammar
from ..store.part import Part
from ..store.source import Source
from .tok2vec import ListenerEncoder, Tok2VecEncoder, listens

DENSE_TERM = "maxent_dense_term"


def build_dense_term(tok2vec: Model, hidden_width: int, dropout: float) -> Model:
    dense.check_hidden_width(hidden_width)
    check_dropout(dropout)
    return Model(
        DENSE_TERM,
        _forward,
        layers=[tok2vec],
        refs={"tok2vec": tok2vec},
        params=dict.fromkeys(dense.PARAMETERS),
        attrs={"hidden_width": hidden_width, "dropout": dropout},
    )


def slot_for(dense_part: Source) -> Model:
    """One that fits a saved network of our own, where no config describes it."""
    with dense_part.opened() as part:
        if transformer.TransformerEncoder.is_in(part):
            layer = transformer.layer_for(part)
        else:
            embed_width, width, depth = part.meta[bilstm.BiLstmEncoder.KIND]
            layer = bilstm.build_layer(embed_width, width, min(depth, len(part.arrays)), 0.0)
        return build_dense_term(layer, part.meta["hidden"], 0.0)


def _forward(model: Model, docs: Any, is_train: bool) -> tuple[Any, Callable]:
    """The heads need the parser's states, so the model's output is the token vectors."""
    return model.layers[0](docs, is_train)


def has_transformer(slot: Model | None) -> bool:
    return slot is not None and slot.layers[0].name == transformer.LAYER_NAME


def encoder_of(model: Model, source: str | None = None) -> Encoder:
    """A new Encoder over the layer in the slot. `source` is the setting `encoder`."""
    layer = model.layers[0]
    if layer.name == bilstm.LAYER_NAME:
        return bilstm.BiLstmEncoder(layer)
    if layer.name == transformer.LAYER_NAME:
        return transformer.TransformerEncoder(layer, source)
    return ListenerEncoder(layer) if listens(layer) else Tok2VecEncoder(layer)


def initialize(
    model: Model, encoder: Encoder, grammar: Grammar, sentences: Sentences, vocab: Any
) -> None:
    rng = new_rng()
    width = encoder.initialize(grammar, sentences, vocab)
    sizes = dense.shapes(grammar, width, model.attrs["hidden_width"])
    set_weights(model, dense.initial_weights(sizes, rng))


def grow(model: Model, grammar: Grammar) -> set[str]:
    """Makes room for new tags and labels. Returns the names of the weights that grew."""
    weights, grown = get_weights(model), set()
    sizes = dense.shapes(grammar, len(weights["projection"]), len(weights["bias0"]))
    for name, array in weights.items():
        if array.shape != sizes[name]:
            padding = [(0, new - old) for old, new in zip(array.shape, sizes[name])]
            if model.has_grad(name):
                gradient: Any = np.pad(to_numpy(model.get_grad(name)), padding)
                model.set_grad(name, gradient)
            set_weights(model, {name: np.pad(array, padding)})
            grown.add(name)
    return grown


def to_part(model: Model) -> Part:
    part = Part()
    dense.DenseTerm.save(get_weights(model), part)
    encoder_of(model).save(part)
    return part
