"""A tree of a user's file, and where it and its phrases are in that file."""

from abc import ABC, abstractmethod
from functools import cached_property
from typing import Generic, TypeVar

from ..doc.sentences import ParsedSentence
from ..documents.passage import TextPassage
from ..query.index import IndexedTree
from ..treebank.node import Node
from ..treebank.profiles import strip_annotations
from ..treebank.words import unescape

Phrase = TypeVar("Phrase")  # what a search of `indexed()` gives for a phrase, or for a leaf


class PlacedTree(ABC, Generic[Phrase]):
    """A clean tree with any function tags on its labels: the `number`th of its file."""

    passage: TextPassage | None = None  # if the tree is from text
    file, number = "", 0
    top: Phrase

    @property
    def tree(self) -> Node:
        return self.node(self.top)

    @abstractmethod
    def node(self, phrase: Phrase) -> Node: ...

    @abstractmethod
    def phrase(self, node: Node) -> Phrase: ...

    @abstractmethod
    def words(self) -> list[str]: ...

    @abstractmethod
    def indexed(self) -> IndexedTree: ...

    @abstractmethod
    def extent(self, phrase: Phrase) -> tuple[int, int]:
        """Its first word and its end, among the sentence's words."""

    @abstractmethod
    def line_of(self, phrase: Phrase) -> int: ...

    @abstractmethod
    def text_between(self, start: int, end: int | None = None) -> str:
        """These words on one line: as they were typed, if the tree is from text."""

    @abstractmethod
    def brackets(self, phrase: Phrase, functions: bool) -> str: ...

    def text_of(self, phrase: Phrase) -> str:
        return self.text_between(*self.extent(phrase))


class ReadTree(PlacedTree[Node]):
    """From a file of trees."""

    def __init__(self, tree: Node, line: int) -> None:
        self.top, self._line = tree, line

    @cached_property
    def _places(self) -> dict[Node, int]:
        return {leaf: place for place, leaf in enumerate(self.top.leaves())}

    @cached_property
    def _words(self) -> list[str]:
        return [unescape(word) for word in self.top.words()]

    def node(self, phrase: Node) -> Node:
        return phrase

    def phrase(self, node: Node) -> Node:
        return node

    def words(self) -> list[str]:
        return self._words

    def indexed(self) -> IndexedTree:
        return IndexedTree(self.top)

    def extent(self, phrase: Node) -> tuple[int, int]:
        first = last = phrase
        while first.children:
            first = first.children[0]
        while last.children:
            last = last.children[-1]
        return self._places[first], self._places[last] + 1

    def line_of(self, phrase: Node) -> int:
        return self._line

    def text_between(self, start: int, end: int | None = None) -> str:
        return " ".join(self._words[start:end])

    def brackets(self, phrase: Node, functions: bool) -> str:
        return str(phrase if functions else strip_annotations(phrase))


class ParsedTree(PlacedTree[int]):
    """From text. A phrase is a row of the parse's Layout, since making Nodes would take longer
    than parsing does."""

    passage: TextPassage
    top = 0

    def __init__(self, sentence: ParsedSentence, passage: TextPassage) -> None:
        self._sentence, self._layout, self.passage = sentence, sentence.layout(0), passage

    @cached_property
    def _nodes(self) -> list[Node]:
        return self._sentence.nodes(functions=True)

    @cached_property
    def _rows(self) -> dict[Node, int]:
        return {node: row for row, node in enumerate(self._nodes)}

    @cached_property
    def _offsets(self) -> list[tuple[int, int]]:
        """Of each word in the passage's text."""
        return self._sentence.offsets()

    def node(self, phrase: int) -> Node:
        return self._nodes[phrase]

    def phrase(self, node: Node) -> int:
        return self._rows[node]

    def words(self) -> list[str]:
        return self._sentence.words

    def indexed(self) -> IndexedTree:
        return self._sentence.indexed()

    def extent(self, phrase: int) -> tuple[int, int]:
        return self._layout.starts[phrase], self._layout.ends[phrase]

    def line_of(self, phrase: int) -> int:
        return self.passage.line_of(self._offsets[self._layout.starts[phrase]][0])

    def text_between(self, start: int, end: int | None = None) -> str:
        if not (offsets := self._offsets[start:end]):
            return ""
        return " ".join(self.passage.text[offsets[0][0] : offsets[-1][1]].split())

    def brackets(self, phrase: int, functions: bool) -> str:
        labels = self._sentence.tagged_labels(0) if functions else None
        return self._layout.brackets(phrase, self._sentence.spelled(), labels)
