"""What users know of a parse beforehand, checked and numbered for constraints.pxi."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .actions import ActionSet
from .search import Given, offsets


class Phrase(NamedTuple):
    """The words `start:end` of a sentence must be a phrase. `name` is for messages."""

    start: int
    end: int
    label: str | None
    name: str = ""


def label_id(label: str, actions: ActionSet, what: str) -> int:
    if label not in actions.label_ids:
        raise ValueError(
            f"{what} has the label {label!r}, which the model lacks. "
            f"Its phrase labels are {', '.join(actions.labels)}"
        )
    return actions.label_ids[label]


def check_nesting(phrases: Iterable[Phrase]) -> None:
    around: list[Phrase] = []
    for phrase in sorted(phrases, key=lambda p: (p.start, -p.end)):
        while around and around[-1].end <= phrase.start:
            around.pop()
        if around and around[-1].end < phrase.end:
            raise ValueError(
                f"{around[-1].name} and {phrase.name} cross each other, so no tree has both"
            )
        around.append(phrase)


def constrain(
    actions: ActionSet,
    lengths: Sequence[int],
    tags: NDArray[np.int32] | None,
    phrases: Sequence[Sequence[Phrase]],
    roots: Sequence[str | None],
) -> Given:
    """Each sentence has a length, its required phrases, and a root label or None."""
    spans: list[list[tuple[int, int, int]]] = []
    root_ids = [-1 if root is None else label_id(root, actions, "root_label") for root in roots]
    for length, required, root in zip(lengths, phrases, root_ids):
        check_nesting(required)
        labels: dict[tuple[int, int], set[int]] = defaultdict(set, {(0, length): {root}})
        for start, end, label, name in required:
            if not 0 <= start < end <= length:
                raise ValueError(f"{name} does not lie within its sentence")
            labels[start, end].add(-1 if label is None else label_id(label, actions, name))
            if len(labels[start, end] - {-1}) > actions.max_unary:
                raise ValueError(
                    f"{name} is given too many labels: the model allows {actions.max_unary} a span"
                )
        labels[0, length] -= {-1, root}
        spans.append([(a, b - 1, x) for (a, b), ids in labels.items() for x in sorted(ids)])
    return Given(
        tags,
        np.array([span for sentence in spans for span in sentence], np.int32).reshape(-1, 3),
        offsets([len(sentence) for sentence in spans]),
        np.array(root_ids, np.int32),
    )
