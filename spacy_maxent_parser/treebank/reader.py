"""Read bracketed trees."""

import re
from collections.abc import Callable, Iterable, Iterator

from .files import Source, list_files, read_lines
from .node import Node
from .profiles import PROFILES, one_phrase, strip_annotations

_WRAPPERS = ("", "TOP", "ROOT", "S1")
_TOKEN = re.compile(r"\(\s*([^\s()]*)\s*(?:([^\s()][^()]*)\))?|(\))|([^\s()]+)")


def _parse(text: str) -> list[Node]:
    top = Node("")
    stack = [top]
    for label, word, close, stray in _TOKEN.findall(text):
        if word:
            stack[-1].children.append(Node(label, word=word.split()[0]))
        elif close and len(stack) > 1:
            stack.pop()
        elif close or stray:
            raise ValueError(f"unexpected {close or stray!r}")
        else:
            stack[-1].children.append(node := Node(label))
            stack.append(node)
    if len(stack) > 1:
        raise ValueError("a closing bracket is missing")
    return top.children


def parse_tree(text: str) -> Node:
    """One bracketed tree as written, without the wrapper over its one phrase."""
    (tree,) = _parse(text)
    if tree.label in _WRAPPERS and len(tree.children) == 1 and not tree.children[0].is_leaf:
        return tree.children[0]
    return tree


def read_trees(
    sources: Source | Iterable[Source],
    profile: str = "penn",
    encoding: str | None = None,
    on_broken: Callable[[ValueError], None] | None = None,
    annotated: bool = False,
) -> Iterator[Node]:
    """The trees of files and folders, cleaned by the profile."""
    for path in list_files(sources):
        for raw in _parse("\n".join(read_lines(path, encoding))):
            tree = one_phrase(PROFILES[profile](raw.children if raw.label in _WRAPPERS else [raw]))
            if tree is not None:
                yield tree if annotated else strip_annotations(tree)
