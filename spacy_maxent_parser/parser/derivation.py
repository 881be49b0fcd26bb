"""From a tree to its one derivation, and back."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ..treebank.node import Node
from .actions import JOIN_TOP, NO, OTHER, YES, ActionSet


class Inexpressible(ValueError):
    """No sequence of the model's actions builds this tree."""


def unary_depth(tree: Node) -> int:
    """The most phrases that stand on one phrase with the same words."""
    longest = run = 0
    for node in tree.postorder():
        run = run + 1 if len(node.children) == 1 and node.children[0].children else 0
        if run > longest:
            longest = run
    return longest


def derive(tree: Node, actions: ActionSet) -> NDArray[np.int32]:
    """The actions of the three passes, one after the other.

    (S (NP (PRP It)) (VP (VBD rained)) (. .)) gives
        TAG     PRP, VBD, .
        CHUNK   Start NP, Start VP, Other
        BUILD   Start S      Join S      Join S       Join TOP
        CHECK           No          No          Yes
    """
    if tree.is_leaf:
        raise Inexpressible("the root is a word, and not a phrase")
    if (depth := unary_depth(tree)) > actions.max_unary:
        raise Inexpressible(
            f"it has a chain of {depth} unary phrases, and the model allows {actions.max_unary}"
        )
    tag_ids, label_ids = actions.tag_ids, actions.label_ids
    tags: list[int] = []
    chunks: list[int] = []
    third: list[int] = []
    # A node waits to be taken apart; a pair is the BUILD and CHECK that follow its subtree.
    stack: list[Node | tuple[int, int]] = [tree]
    try:
        while stack:
            node = stack.pop()
            if isinstance(node, tuple):
                third += node
            elif node.word is not None:
                tags.append(tag_ids[node.label])
                chunks.append(OTHER)
            else:
                label, children = label_ids[node.label], node.children
                steps = [actions.start(label)] + [actions.join(label)] * (len(children) - 1)
                if all(child.word is not None for child in children):
                    tags += [tag_ids[child.label] for child in children]
                    chunks += steps
                    continue
                check = YES
                for child, step in zip(reversed(children), reversed(steps)):
                    stack += ((step, check), child)
                    check = NO
    except KeyError as error:
        raise Inexpressible(f"the model has no tag or label {error}") from None
    return np.array([*tags, *chunks, *third, JOIN_TOP], np.int32)


def replay(derivation: Sequence[int], words: Sequence[str], actions: ActionSet) -> Node:
    """The tree that a derivation builds."""
    n = len(words)
    forest: list[Node] = []
    for word, tag, action in zip(words, derivation, derivation[n:]):
        leaf = Node(actions.tags[tag], word=word)
        if action == OTHER:
            forest.append(leaf)
        elif label := actions.started(action):
            forest.append(Node(label, [leaf]))
        else:
            forest[-1].children.append(leaf)
    trees = iter(forest)
    current = next(trees)
    incomplete: list[Node] = []
    for build, check in zip(derivation[2 * n :: 2], derivation[2 * n + 1 :: 2]):
        if label := actions.started(build):
            incomplete.append(Node(label))
        incomplete[-1].children.append(current)
        current = incomplete.pop() if check == YES else next(trees)
    return current
