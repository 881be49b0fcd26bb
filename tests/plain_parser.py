"""The parser in plain Python, slow and obvious, for the compiled one to be compared with.

It has no rules of legality. It lists every tree of a sentence, and an action is legal if some
tree's derivation takes it.
"""

import re
from functools import cache
from itertools import product
from typing import NamedTuple

from spacy_maxent_parser.parser._words import WordField, WordKind
from spacy_maxent_parser.parser.actions import BUILD, CHECK, CHUNK, TAG
from spacy_maxent_parser.treebank.node import Node

NONE = 1


def mix(h, atom):
    h = (h ^ atom) * 0x9E3779B1 & 0xFFFFFFFF
    return h ^ h >> 15


@cache
def text_hash(text):
    h = 0x811C9DC5
    for character in text:
        h = mix(h, ord(character))
    return h if h > 1 else h + 2


def bucket(n):
    return 1 + sum(n > edge for edge in (1, 2, 3, 4, 5, 7, 11, 17, 27))


class Tree(NamedTuple):
    label: str
    children: tuple
    first: int
    last: int

    def __str__(self):
        return f"({self.label} {' '.join(map(str, self.children)) or self.first})"

    def with_child(self, child):
        return Tree(self.label, (*self.children, child), self.first, child.last)


def phrase(label, *children):
    return Tree(label, children, children[0].first, children[-1].last)


def from_node(node, first=0):
    children = []
    for child in node.children:
        children.append(from_node(child, children[-1].last + 1 if children else first))
    return phrase(node.label, *children) if children else Tree(node.label, (), first, first)


def all_trees(tags, labels, max_unary):
    """Every tree over words that may have `tags[i]`."""

    @cache
    def trees(first, last):
        leaves = [Tree(tag, (), first, first) for tag in tags[first]] if first == last else []
        rows = [(leaf,) for leaf in leaves] or sequences(first, last, proper=True)
        found, level = list(leaves), [phrase(x, *row) for x in labels for row in rows]
        for _ in range(max_unary):
            found += level
            level = [phrase(x, tree) for x in labels for tree in level]
        return found + level

    def sequences(first, last, proper=False):
        rows = [] if proper else [(tree,) for tree in trees(first, last)]
        for cut in range(first, last):
            rows += [(a, *b) for a, b in product(trees(first, cut), sequences(cut + 1, last))]
        return rows

    return [tree for tree in trees(0, len(tags) - 1) if tree.children]


def derivation(tree):
    """The actions by the names that the paper gives them."""
    tags, chunks, third = [], [], []

    def visit(node):
        names = [f"{'Join' if i else 'Start'} {node.label}" for i in range(len(node.children))]
        if not any(child.children for child in node.children):
            tags.extend(leaf.label for leaf in node.children or [node])
            chunks.extend(names or ["Other"])
            return
        for i, child in enumerate(node.children):
            visit(child)
            third.extend([names[i], "Yes" if i + 1 == len(names) else "No"])

    visit(tree)
    return (*tags, *chunks, *third, "Join TOP")


def number(actions, procedure, name):
    if procedure == TAG:
        return actions.tags.index(name)
    if name in ("Other", "Join TOP", "No", "Yes"):
        return int(name == "Yes")
    verb, label = name.split()
    return (actions.start if verb == "Start" else actions.join)(actions.labels.index(label))


class State(NamedTuple):
    n: int
    procedure: int = TAG
    tags: tuple = ()
    chunks: tuple = ()  # CHUNK's actions
    ahead: tuple = ()  # the forest that CHUNK makes, and BUILD uses up
    current: Tree | None = None
    open: tuple = ()  # the incomplete constituents, outermost first

    def after(self, name):
        verb, _, label = name.partition(" ")
        if self.procedure == TAG:
            tags = (*self.tags, name)
            return self._replace(tags=tags, procedure=CHUNK if len(tags) == self.n else TAG)
        if self.procedure == CHUNK:
            i = len(self.chunks)
            forest = _annotate(self.ahead, verb, label, Tree(self.tags[i], (), i, i))
            state = self._replace(chunks=(*self.chunks, name), ahead=forest)
            return state._next_tree() if i + 1 == self.n else state
        if self.procedure == BUILD:
            open_ = _annotate(self.open, verb, label, self.current)
            return self._replace(procedure=CHECK, open=open_)
        if name == "Yes":
            return self._replace(procedure=BUILD, current=self.open[-1], open=self.open[:-1])
        return self._next_tree()

    def _next_tree(self):
        return self._replace(procedure=BUILD, current=self.ahead[0], ahead=self.ahead[1:])


def _annotate(trees, verb, label, tree):
    if verb == "Join":
        return (*trees[:-1], trees[-1].with_child(tree))
    return (*trees, phrase(label, tree) if verb == "Start" else tree)


def _at(items, i):
    return items[i] if -len(items) <= i < len(items) else None


class Context:
    """The atoms of a state. `rows` are those of its words."""

    def __init__(self, grammar, rows, state):
        self.grammar, self.rows, self.state = grammar, rows, state
        self.trees = {"sentence": Tree("", (), 0, state.n - 1)}
        self.facts = {}
        if state.procedure == CHUNK:
            for back in (-1, -2):
                self.trees[f"cons({back})"] = _at(state.ahead, back)
                self.facts[f"annotation({back})"] = self._annotation(_at(state.chunks, back))
        elif state.procedure != TAG:
            self._look_around(state)

    def _look_around(self, state):
        stages = [phrase(t.label, *t.children[: i + 1]) for t in state.open
                  for i in range(len(t.children))]  # fmt: skip
        stages = stages[:-1] if state.procedure == CHECK else stages
        for back in (-1, -2):
            stage = _at(stages, back)
            name = stage and f"{'Join' if stage.children[1:] else 'Start'} {stage.label}"
            self.trees[f"cons({back})"] = stage and stage.children[-1]
            self.facts[f"annotation({back})"] = self._annotation(name)
        forest = (state.current, *state.ahead)
        self.trees |= {f"cons({i})": _at(forest, i) for i in range(4)}
        self.trees |= {f"open({i})": _at(state.open, -1 - i) for i in range(3)}
        verbs = (i for i, t in enumerate(forest) if i and self._is_verb(self._head(t)))
        verb = next(verbs, 0)
        self.trees["begin"] = state.open[-1].children[0] if state.open else None
        self.trees["verb"] = forest[verb] if verb else None
        self.trees["preverb"] = forest[verb - 1] if verb > 1 else None
        left, kind = _at(stages, -1), self._kind(state.current)
        kinds = [self._kind(child) for child in left.children] if left else []
        at_end = bool(left) and left.first == 0 and not state.ahead
        self.facts |= {
            "bracketsmatch": int(kind == WordKind.CLOSING and _in_brackets(kinds)),
            "iscomma": int(kind == WordKind.COMMA and WordKind.COMMA in kinds),
            "endofsentence": int(kind == WordKind.STOP and at_end),
            "to_verb": 1 + bucket(verb) if verb else NONE,
            "to_end": bucket(len(forest)),
        }

    def _annotation(self, name):
        if name in (None, "Other"):
            return 2 if name else NONE
        verb, label = name.split()
        return 2 * self.grammar.actions.labels.index(label) + (4 if verb == "Start" else 5)

    def _kind(self, tree):
        return 0 if tree.children else self.rows[tree.first][WordField.KIND]

    def _is_verb(self, position):
        return self.state.tags[position] in self.grammar.verbs

    def _head_child(self, tree):
        node = Node(tree.label, [Node(child.label, word="") for child in tree.children])
        self.grammar.head_rules.mark(node)
        return tree.children[node.head]

    def _head(self, tree):
        return self._head(self._head_child(tree)) if tree.children else tree.first

    def _label(self, tree):
        if tree is None:
            return NONE
        if tree.children:
            return 2 * self.grammar.actions.labels.index(tree.label) + 2
        return 2 * self.grammar.actions.tags.index(tree.label) + 3

    def _field(self, tree, field):
        if tree is None or field == "label":
            return self._label(tree)
        children = tree.children
        if field in ("production", "outline"):
            kept = [c for c in children if field == "production" or self._kind(c) != WordKind.COMMA]
            labels = [self._label(child) for child in kept]
            h = mix(0, self._label(tree)) | 1 if children else self._label(tree)
            for before, label in zip([None, *labels], labels):
                h = h if field == "outline" and label == before else mix(h, label) | 1
            return h
        if field == "head_label":
            return self._label(self._head_child(tree)) if children else NONE
        if field.endswith("_label"):
            return self._label(_at(children, {"first": 0, "last": -1, "previous": -2}[field[:-6]]))
        if field == "marks":
            leaves = [child for child in children or [tree] if not child.children]
            kinds = [self._kind(leaf) for leaf in leaves]
            inside = 8 * _in_brackets(kinds) + 16 * (kinds.count(WordKind.QUOTE) % 2)
            joined = any(leaf.label in self.grammar.conjunctions for leaf in leaves)
            return 1 + 2 * (WordKind.COMMA in kinds) + 4 * joined + (inside if children else 0)
        return {
            "length": bucket(tree.last - tree.first + 1),
            "size": min(len(children), 6) or 1,
            "has_verb": 1 + any(map(self._is_verb, range(tree.first, tree.last + 1))),
        }[field]

    def position(self, text):
        """The word that `cons(0).last(+1)` or `word(-1)` names, or None."""
        owner, end, offset = re.fullmatch(r"(?:(.+)\.)?(\w+)(?:\((.+)\))?", text).groups()
        state, tree = self.state, self.trees.get(owner)
        if end == "word":
            base = len(state.tags if state.procedure == TAG else state.chunks)
        elif tree is None:
            return None
        else:
            base = self._head(tree) if end == "head" else getattr(tree, end)
        position = base + int(offset or 0)
        return position if 0 <= position < state.n else None

    def atom(self, text):
        text = text.replace("+", "")
        if text in self.facts:
            return self.facts[text]
        owner, _, field = text.rpartition(".")
        if owner in self.trees:
            return self._field(self.trees[owner], field)
        if (i := self.position(owner)) is None:
            return NONE
        if field == "tag":
            return self._label(Tree(self.state.tags[i], (), i, i))
        return self.rows[i][WordField[field.upper()]]

    def keys(self):
        """Those of the predicates that are true."""
        keys = []
        for line in self.grammar.templates[self.state.procedure]:
            for child in self.state.open[-1].children[-16:-1] if "child(i)" in line else [None]:
                self.trees["child(i)"] = child
                atoms = [] if line == "bias" else [self.atom(text) for text in line.split()]
                key = text_hash(line)
                for atom in atoms:
                    key = mix(key, atom)
                keys += [key] if all(atoms) else []
        return keys


def _in_brackets(kinds):
    brackets = [kind for kind in kinds if kind in (WordKind.OPENING, WordKind.CLOSING)]
    return brackets[-1:] == [WordKind.OPENING]
