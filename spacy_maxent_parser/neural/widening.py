"""Giving a trained network more units, which change nothing until it is trained again.

A new unit reads at random, and nothing reads it yet. So a wider network can start from all that a
narrower one has learned.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from ..kernels.arrays import Floats
from ..parser.grammar import Grammar
from ..store.part import Part
from . import dense, lstm
from .bilstm import BiLSTM, BiLstmEncoder
from .embeddings import TABLE
from .weights import Weights, load_weights, save_weights

_DIRECTIONS, _GATES = 2, 4
_HEAD_SCALE = 2.0  # of a new network's first weights; trained ones are larger still


def widened(part: Part, grammar: Grammar, width: int, hidden: int) -> Part:
    """`part` is a dense term with a BiLSTM. `width` is for that, and `hidden` for the heads."""
    network, rng = BiLSTM.from_part(part), np.random.default_rng(0)
    embed_width, old_width, depth = network.stack.sizes
    old_hidden = part.meta["hidden"]
    lstm.check_sizes(embed_width, width, depth)
    dense.check_hidden_width(hidden)
    if width < old_width or hidden < old_hidden:
        raise ValueError(f"The network has the widths {old_width} and {old_hidden} already")
    stack = lstm.initial_weights(embed_width, width, depth, rng)
    _copy_stack(network.weights, stack, depth)
    heads = dense.initial_weights(dense.shapes(grammar, width, hidden), rng)
    heads = {name: np.float32(_HEAD_SCALE) * array for name, array in heads.items()}
    _copy_heads(load_weights(part, dense.shapes(grammar, old_width, old_hidden)), heads)
    found = Part({BiLstmEncoder.KIND: [embed_width, width, depth]})
    found.arrays["vocabulary"] = network.vocabulary
    save_weights({TABLE: network.weights[TABLE].copy(), **stack}, found)
    dense.DenseTerm.save(heads, found)
    return found


def _copy_stack(old: Mapping[str, Floats], new: Weights, depth: int) -> None:
    for i in range(depth):
        inputs, units = _DIRECTIONS if i else 1, (_DIRECTIONS, _GATES)
        _copy_units(old[f"W{i}"], new[f"W{i}"], inputs, units)
        _copy_units(old[f"b{i}"][None], new[f"b{i}"][None], 1, units)
        for before, after in zip(old[f"U{i}"], new[f"U{i}"]):
            _copy_units(before, after, 1, (_GATES,))


def _copy_heads(old: Weights, new: Weights) -> None:
    for name, before in old.items():
        if name == "projection":
            _copy_units(before, new[name], _DIRECTIONS, (len(dense.Role),))
        elif name.startswith("output"):  # a new network's is zero
            new[name][: len(before)] = before
        else:
            new[name][..., : before.shape[-1]] = before


def _copy_units(old: Floats, new: Floats, row_groups: int, column_groups: Sequence[int]) -> None:
    """The rows and the columns are in groups of one size, and the old units come first in each."""
    before, after = (
        matrix.reshape(row_groups, len(matrix) // row_groups, *column_groups, -1)
        for matrix in (old, new)
    )
    after[..., : before.shape[-1]] = 0
    after[:, : before.shape[1], ..., : before.shape[-1]] = before
