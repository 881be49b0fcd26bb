"""Guess head rules from trees that do not mark their heads.

A phrase has exactly one head, and any number of other children. So for each parent we fit, by EM,
a model that draws one head label from h and then a Poisson number of each label c with mean d(c):

    P(child i is the head) is proportional to h(c_i) / d(c_i)

Labels that exclude each other and together are always present, as the finite verbs of a clause,
come out as its heads. The ratio h / d orders them.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable

from .node import Node

Productions = Counter[tuple[str, ...]]

_PASSES = 12


def induce_rules(trees: Iterable[Node]) -> list[tuple[str, str, tuple[str, ...]]]:
    """Lines of head rules, as (parent, how, labels)."""
    productions: dict[str, Productions] = defaultdict(Counter)
    as_word: Counter[str] = Counter()
    as_mark: Counter[str] = Counter()
    for tree in trees:
        for node in tree.postorder():
            if node.word is None:
                productions[node.label][tuple(child.label for child in node.children)] += 1
            else:
                (as_word if any(map(str.isalnum, node.word)) else as_mark)[node.label] += 1
    marks = {tag for tag, count in as_mark.items() if count > as_word[tag]}
    rules = []
    for parent in sorted(productions):
        odds = _head_odds(productions[parent], set(as_word), marks)
        rules.append((parent, "left", tuple(sorted(odds, key=lambda c: (-odds[c], c)))))
    return [*rules, ("*", "last-resort", tuple(sorted(marks)))]


def _head_odds(productions: Productions, tags: set[str], marks: set[str]) -> dict[str, float]:
    odds = {c: 1.0 if c in tags else 0.1 for rhs in productions for c in rhs if c not in marks}
    for _ in range(_PASSES):
        head, other = dict.fromkeys(odds, 0.1), dict.fromkeys(odds, 1.0)
        for rhs, count in productions.items():
            labels = [c for c in rhs if c in odds]
            total = sum(odds[c] for c in labels)
            for c in labels:
                head[c] += count * odds[c] / total
                other[c] += count * (1 - odds[c] / total)
        odds = {c: head[c] / other[c] for c in odds}
    return odds
