"""A variant of a tree in which `well-known` is one word, as many other tokenizers leave it.

(NP (DT a) (ADJP (RB well) (HYPH -) (VBN known)) (NN fact))    as OntoNotes has it
(NP (DT a) (JJ well-known) (NN fact))                          as the Penn Treebank does
"""

from .node import Node
from .profiles import copy

_HYPHEN = "HYPH"
_NOUN_PHRASES = ("NP", "NML", "WHNP")
_MODIFIERS = ("ADJP", "NML")  # one of these before a noun is no phrase once it is one word
_KEEP_THEIR_TAG = ("NNP", "NNPS", "CD")
_NOUNS = ("NN", "NNS", "NNP", "NNPS")


def with_whole_words(tree: Node) -> Node | None:
    """None if the tree has no hyphenated word whose parts are sisters."""
    if _HYPHEN not in tree.tags():
        return None
    variant = copy(tree)
    joined: set[Node] = set()
    for phrase in variant.postorder():
        if not phrase.is_leaf:
            _join_children(phrase, joined)
            if phrase.label in _NOUN_PHRASES:
                _flatten_modifiers(phrase, joined)
    return variant if joined else None


def _join_children(phrase: Node, joined: set[Node]) -> None:
    children: list[Node] = []
    for child in phrase.children:
        children.append(child)
        if len(run := children[-3:]) == 3 and _is_hyphenated(run):
            children[-3:] = [Node(child.label, word="".join(leaf.word or "" for leaf in run))]
            joined.add(children[-1])
    phrase.children = children
    if phrase.label == "ADJP" and children[-1] in joined:
        children[-1].label = "JJ"


def _is_hyphenated(run: list[Node]) -> bool:
    left, hyphen, right = (node.word or "" for node in run)
    return run[1].label == _HYPHEN and hyphen == "-" and left[-1:].isalnum() and right[:1].isalnum()


def _flatten_modifiers(phrase: Node, joined: set[Node]) -> None:
    """Before a noun, a compound is an adjective, unless it is a name or a number."""
    for i, child in enumerate(phrase.children[:-1]):
        if child.label in _MODIFIERS and len(child.children) == 1 and child.children[0] in joined:
            child = phrase.children[i] = child.children[0]
        is_before_noun = phrase.children[i + 1].label in (*_NOUNS, "JJ")
        if child in joined and is_before_noun and child.label not in _KEEP_THEIR_TAG:
            child.label = "JJ"
