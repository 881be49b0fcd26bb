"""Training samples for the four models."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..maxent.trainer import Events
from ._core import Extractor, Procedures
from .grammar import Grammar
from .search import Batch


class Sample(NamedTuple):
    """One procedure's events, and for each the words and atoms in the dense term's slots."""

    events: Events
    tokens: NDArray[np.int32]  # rows of the batch, or -1
    atoms: NDArray[np.uint32]


def extract_samples(
    grammar: Grammar, procedures: Procedures, batch: Batch, derivations: Sequence[NDArray[np.int32]]
) -> list[Sample]:
    arrays = Extractor(procedures, batch.words, batch.starts).run(np.concatenate(derivations))
    return [
        Sample(Events(*parts[:4], grammar.masks[i], grammar.actions.count(i)), *parts[4:])
        for i, parts in enumerate(arrays)
    ]
