"""Profiles: what is done to the trees of a file to make them fit to train on and to score.

A profile gives an *annotated* tree, which still has function tags, indices and empty elements.
`strip_annotations` makes the *clean* tree of that, in the same way for every profile.
"""

import re
from collections.abc import Callable
from functools import lru_cache

from .node import Node
from .words import BRACKETS

EMPTY = "-NONE-"
PUNCTUATION = frozenset({",", ":", ".", "``", "''", '"'})
PENN_LABELS = frozenset(
    "S SBAR SBARQ SINV SQ ADJP ADVP CONJP EDITED FRAG INTJ LST NAC NML NP NX PP PRN PRT QP RRC UCP "
    "VP WHADJP WHADVP WHNP WHPP X".split()
)
PENN_TAGS = frozenset(
    "CC CD DT EX FW IN JJ JJR JJS LS MD NN NNS NNP NNPS PDT POS PRP PRP$ RB RBR RBS RP SYM TO UH "
    "VB VBD VBG VBN VBP VBZ WDT WP WP$ WRB $ # , . : `` '' -LRB- -RRB- ADD AFX GW HYPH NFP".split()
)

_CATEGORY = re.compile(r"-[^-]+-|.[^-=|]*")
_INDICES = re.compile(r"(?:[-=]\d+)+$")


@lru_cache(maxsize=4096)
def category(label: str) -> str:
    """A label without function tags, indices and alternatives: `NP-SBJ-1` is `NP`."""
    match = _CATEGORY.match(label)
    return match[0] if match else label


def rebuild(
    trees: list[Node], leaf: Callable[[Node], Node | None], label: Callable[[str], str | None]
) -> list[Node]:
    """Copy trees, mapping their leaves and their phrases' labels.

    A leaf mapped to None goes, a phrase whose label is mapped to None is replaced by its
    children, and a phrase left without children goes.
    """
    built: list[Node] = []
    stack: list[Node | tuple[str, int]] = [*reversed(trees)]
    while stack:
        node = stack.pop()
        if isinstance(node, tuple):
            name, first = node
            if len(built) > first:
                built[first:] = [Node(name, built[first:])]
        elif node.word is not None:
            if (new_leaf := leaf(node)) is not None:
                built.append(new_leaf)
        else:
            if (new_label := label(node.label)) is not None:
                stack.append((new_label, len(built)))
            stack.extend(reversed(node.children))
    return built


def strip_annotations(annotated: Node) -> Node:
    """A copy without function tags, indices, empty elements and the phrases that these leave."""
    trees = rebuild([annotated], _overt_leaf, category)
    if not trees:
        raise ValueError(f"the tree has no words: {annotated}")
    return trees[0]


def _overt_leaf(leaf: Node) -> Node | None:
    return None if leaf.label == EMPTY else Node(leaf.label, word=leaf.word)


def one_phrase(tops: list[Node]) -> Node | None:
    """The one phrase at the top of a tree, with a FRAG if need be; None if it has no words."""
    overt = [top for top in tops if any(n.word and n.label != EMPTY for n in top.preorder())]
    if not overt:
        return None
    return overt[0] if len(overt) == 1 and not overt[0].is_leaf else Node("FRAG", tops)


def _penn(tops: list[Node]) -> list[Node]:
    return tops


_MASC_BRACKETS = {
    "<bracket>": "-LSB-",
    "<$$bracket>": "-RSB-",
    "<curly>": "-LCB-",
    "<$$curly>": "-RCB-",
    "-LRB-": "-LRB-",
    "-RRB-": "-RRB-",
}
_RETAGGED = {
    "PRO$": "PRP$",
    "BES": "VBZ",
    "HVS": "VBZ",
    "#": "$",
    "-LSB-": "-LRB-",
    "-RSB-": "-RRB-",
}
_UNDIRECTED = ('"', "'")


def _open_english(tops: list[Node]) -> list[Node]:
    tops = rebuild(tops, _english_leaf, _english_label)
    _direct_quotes([leaf for leaf in Node("", tops).leaves() if leaf.label != EMPTY])
    return tops


def _english_label(label: str) -> str | None:
    return label if category(label) in PENN_LABELS else None


def _english_leaf(leaf: Node) -> Node | None:
    tag, word = category(leaf.label), leaf.word or ""
    if tag == "CODE" and word in _MASC_BRACKETS:
        word = _MASC_BRACKETS[word]
        tag = "-LRB-" if word.startswith("-L") else "-RRB-"
    elif tag in ("CODE", "SU"):
        return None
    tag = _RETAGGED.get(tag, tag)
    if tag not in PENN_TAGS and tag != EMPTY and tag not in _UNDIRECTED:
        tag = "XX"
    return Node(tag, word=BRACKETS.get(word, word))


def _direct_quotes(leaves: list[Node]) -> None:
    last_word = max(
        (i for i, leaf in enumerate(leaves) if leaf.label not in (*PUNCTUATION, "'")), default=0
    )
    is_open = False
    for i, leaf in enumerate(leaves):
        if leaf.label in _UNDIRECTED:
            leaf.label = "''" if is_open or i > last_word else "``"
        if leaf.label in ("``", "''"):
            is_open = leaf.label == "``"


_PSD_EMPTY = re.compile(r"0|\*(?:\w*\*)?(?:-\w+)?")
_PSD_MARKUP = frozenset({"CODE", "ID", "METADATA"})


def _psd(tops: list[Node]) -> list[Node]:
    return rebuild(tops, _psd_leaf, str)


def _psd_leaf(leaf: Node) -> Node | None:
    word = leaf.word or ""
    if category(leaf.label) in _PSD_MARKUP:
        return None
    if _PSD_EMPTY.fullmatch(word):
        return Node(leaf.label, [Node(EMPTY, word=word)])
    return Node(_INDICES.sub("", leaf.label), word=word.rsplit("-", 1)[0].strip("$") or word)


PROFILES: dict[str, Callable[[list[Node]], list[Node]]] = {
    "penn": _penn,
    "open-english": _open_english,
    "psd": _psd,
}
