"""Trees as integer arrays: the form in which compiled modules hand them to each other."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .node import Node

# The columns of a node's row. END is exclusive. A leaf has 0 CHILDREN; HEAD is a child's index.
SYMBOL, START, END, CHILDREN, HEAD = range(5)


def flatten(tree: Node, tag_ids: dict[str, int], label_ids: dict[str, int]) -> NDArray[np.int32]:
    """One row for each node, in preorder."""
    rows: list[list[int]] = []
    stack: list[Node | list[int]] = [tree]
    position = 0
    while stack:
        node = stack.pop()
        if isinstance(node, list):
            node[END] = position
        elif node.word is not None:
            rows.append([tag_ids[node.label], position, position + 1, 0, 0])
            position += 1
        else:
            rows.append([label_ids[node.label], position, 0, len(node.children), max(node.head, 0)])
            stack.append(rows[-1])
            stack.extend(reversed(node.children))
    return np.array(rows, dtype=np.int32)


def unflatten(rows: NDArray[np.int32], symbols: Sequence[str], words: Sequence[str]) -> Node:
    stack: list[Node] = []
    for symbol, start, _, count, head in reversed(rows.tolist()):
        if count:
            children = [stack.pop() for _ in range(count)]
            stack.append(Node(symbols[symbol], children, head=head))
        else:
            stack.append(Node(symbols[symbol], word=words[start]))
    return stack[0]


@dataclass
class NBest:
    """Parses of one sentence, best first. Parse `i` is `nodes[offsets[i]:offsets[i + 1]]`."""

    words: Sequence[str]
    symbols: tuple[str, ...]  # the tags, then the phrase labels; a name may be both
    nodes: NDArray[np.int32]
    offsets: NDArray[np.int32]
    log_probs: NDArray[np.float64]

    def __len__(self) -> int:
        return len(self.log_probs)

    def rows(self, index: int) -> NDArray[np.int32]:
        return self.nodes[self.offsets[index] : self.offsets[index + 1]]

    def tree(self, index: int) -> Node:
        return unflatten(self.rows(index), self.symbols, self.words)

    @classmethod
    def from_trees(cls, trees: Sequence[Node], log_probs: Sequence[float]) -> "NBest":
        nodes = [node for tree in trees for node in tree.preorder()]
        tags = sorted({node.label for node in nodes if node.is_leaf})
        labels = sorted({node.label for node in nodes if not node.is_leaf})
        tag_ids = {tag: i for i, tag in enumerate(tags)}
        label_ids = {label: len(tags) + i for i, label in enumerate(labels)}
        rows = [flatten(tree, tag_ids, label_ids) for tree in trees]
        offsets = np.cumsum([0, *map(len, rows)], dtype=np.int32)
        scores = np.array(log_probs, dtype=np.float64)
        return cls(trees[0].words(), (*tags, *labels), np.concatenate(rows), offsets, scores)
