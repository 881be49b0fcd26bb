"""Smoothed conditional distributions, written as data and estimated from counted events."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ._estimator import OUTCOME_KEY, Estimator, add_column, group
from .events import Events, Ints

Floats = NDArray[np.float64]
Keys = NDArray[np.uint64]

_CANDIDATE_DIVERSITIES = 2.0 ** np.arange(-2, 7.1, 0.25)
_INERTIA = 20.0  # nats that held-out events must gain to move a diversity by a factor of e


@dataclass(frozen=True)
class Distribution:
    """P(outcome | contexts), where each is a list of column names with spaces between.

    A context backs off to the last one before it that it includes, and the first to `floor`
    times the distributions in `bases`. With f events of u different outcomes in a context,

        lambda = f / (f + diversity * u)
    """

    outcome: str
    contexts: Sequence[str]
    events: Events
    floor: float
    diversities: Sequence[float]
    bases: Sequence[int] = ()


@dataclass
class _Level:
    parent: int
    added: list[int]
    keys: Keys  # of each row's context
    joint_keys: Keys  # of each distinct context and outcome
    joint: Ints  # each row's number among those
    context: Ints  # their numbers among the distinct contexts
    context_keys: Keys
    n: Floats
    f: Floats
    u: Floats


def _levels(distribution: Distribution, events: Events, columns: Sequence[str]) -> Iterator[_Level]:
    def extend(keys: Keys, names: Sequence[str]) -> Keys:
        keys = keys.copy()
        for name in names:
            add_column(keys, events[name], columns.index(name))
        return keys

    zeros = np.zeros(len(events), np.uint64)
    outcomes = extend(zeros + OUTCOME_KEY, distribution.outcome.split())
    done: list[tuple[list[str], Keys]] = [([], zeros)]
    for names in map(str.split, distribution.contexts):
        parent = max(i for i, (earlier, _) in enumerate(done) if set(earlier) <= set(names))
        added = [name for name in names if name not in done[parent][0]]
        keys = extend(done[parent][1], added)
        done.append((names, keys))
        joint, firsts = group(keys + outcomes)
        distinct = keys[firsts]
        context, first_contexts = group(distinct)
        n = np.bincount(joint, events.counts).astype(np.float64)
        yield _Level(
            parent - 1,
            [columns.index(name) for name in added],
            keys,
            distinct + outcomes[firsts],
            joint,
            context,
            distinct[first_contexts],
            n,
            f=np.bincount(context, n).astype(np.float64),
            u=np.bincount(context, n > 0).astype(np.float64),
        )


def build(distributions: Sequence[Distribution], columns: Sequence[str]) -> Estimator:
    """`columns` names the fields of the compiled model's events."""
    estimator = Estimator()
    read: list[set[str]] = []
    for distribution in distributions:
        names = " ".join([distribution.outcome, *distribution.contexts]).split()
        read.append(set(names).union(*(read[base] for base in distribution.bases)))
        estimator.add_distribution(
            [columns.index(name) for name in distribution.outcome.split()],
            sorted(columns.index(name) for name in read[-1]),
            distribution.bases,
            distribution.floor,
        )
        levels = _levels(distribution, distribution.events, columns)
        for level, diversity in zip(levels, distribution.diversities):
            total = level.f + diversity * level.u
            values = [diversity * level.u / total, level.n / total[level.context]]
            keys = np.concatenate([level.context_keys, level.joint_keys])
            estimator.add_level(level.parent, level.added, keys, np.concatenate(values, dtype="f4"))
    return estimator


def fit_diversities(
    distribution: Distribution, deleted: Events, bases: Estimator, columns: Sequence[str]
) -> list[float]:
    """Deleted interpolation: level by level, the weights that best predict events not counted.

    Where those are few, the distribution's present diversities prevail.
    """
    below = np.full(len(deleted), float(distribution.floor))
    for base in distribution.bases:
        blank = np.zeros(len(deleted), np.int32)
        rows = np.stack([deleted.columns.get(name, blank) for name in columns], axis=1)
        below *= bases.probabilities(base, rows)
    events = Events.concatenate([distribution.events, Events(deleted.columns, 0 * deleted.counts)])
    estimates, fitted = [below], []
    for level, present in zip(_levels(distribution, events, columns), distribution.diversities):
        joint = level.joint[len(distribution.events) :]
        f, u = level.f[level.context[joint]], level.u[level.context[joint]]
        u = np.maximum(u, 1)  # an unseen context has f = 0, and passes its parent's estimate on
        candidates = np.append(present, _CANDIDATE_DIVERSITIES)
        rest = candidates[:, None] * u
        p = (level.n[joint] + rest * estimates[level.parent + 1]) / (f + rest)
        gains = (np.log(p) * deleted.counts).sum(1) - _INERTIA * np.log(candidates / present) ** 2
        fitted.append(round(float(candidates[gains.argmax()]), 3))
        estimates.append(p[gains.argmax()])
    return fitted


def spelling_model(
    lexicon: Events, tag: str, word: str, spellings: Ints, n_shapes: int
) -> list[Distribution]:
    """P(word | tag), which gives an unseen word what its shape and ending suggest.

    These are a model's first three distributions. `spellings` has each word's shape and ending.
    """
    shape, ending = np.ascontiguousarray(spellings[lexicon[word]].T)
    types = Events({tag: lexicon[tag], "shape": shape, "ending": ending}, np.ones(len(lexicon)))
    return [
        Distribution("shape", ["", tag], types, 1 / n_shapes, [1, 1]),
        Distribution("ending", ["", tag], types, 1e-3, [1, 1]),
        # The floor stands for the rest of the word's letters.
        Distribution(word, [tag], lexicon, 1e-4, [1], bases=[0, 1]),
    ]
