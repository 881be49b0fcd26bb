"""The patterns of `search`: one from the command line, or a file of named ones."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from ..documents.windows_1252 import decode_lines
from ..query import tgrep, tregex
from ..treebank.files import read_lines
from .placed import PlacedTree

TOTALS = ("file", "words", "sentences")  # the columns that a table of counts starts with
UNNAMED = "matches"  # and the column of a pattern from the command line

# In a pattern, `=` has no space before it, and `:` has.
_NAMED = re.compile(r"([^\t]+?) *\t(.*)|(\w[\w\s/.()-]*?)(?:(?<!\s):\s|\s+=\s)(.*)")


class Found(NamedTuple):
    pattern: str  # its name
    phrase: Any  # of a PlacedTree
    named: Mapping[str, Any]


class Patterns:
    """Patterns of one language, by name."""

    def __init__(self, is_tregex: bool) -> None:
        self._is_tregex = is_tregex
        self.texts: dict[str, str] = {}
        self.node_names: dict[str, None] = {}  # those that Tregex patterns give, in order
        self.are_named = self.ask_for_function_tags = False

    def add(self, name: str, text: str) -> None:
        compiled = (tregex if self._is_tregex else tgrep).compile_pattern(text)
        self.ask_for_function_tags |= compiled.asks_for_function_tags
        self.texts[name] = text
        if self._is_tregex:
            names = (name for name in tregex.compile_pattern(text).binds if name[0] != "%")
            self.node_names |= dict.fromkeys(sorted(names, key=lambda n: (text.find(f"={n}"), n)))

    def add_file(self, path: Path) -> None:
        self.are_named = True
        lines = decode_lines(read_lines(path, keep_bytes=True), str(path))
        for number, line in enumerate(map(str.strip, lines), 1):
            if line and not line.startswith("#"):
                try:
                    self._add_line(line)
                except ValueError as error:
                    raise ValueError(f"{path}, line {number}: {error}") from None
        if not self.texts:
            raise ValueError(f"{path}: the file has no patterns")

    def _add_line(self, line: str) -> None:
        if not (named := _NAMED.fullmatch(line)):
            raise ValueError("expected a name and a pattern, with a tab, ': ' or ' = ' between")
        name, text = (part.strip() for part in named.groups() if part is not None)
        name = " ".join(name.split())
        if name in self.texts or name in TOTALS:
            raise ValueError(f"the name {name!r} is taken, by a pattern or by a column of totals")
        self.add(name, text)

    def find(self, placed: PlacedTree) -> list[Found]:
        """Each pattern's matches in turn."""
        texts = self.texts.items()
        if not self._is_tregex:
            return [
                Found(name, placed.phrase(node), {})
                for name, text in texts
                for node in tgrep.search(placed.tree, text)
            ]
        indexed = placed.indexed()
        return [
            Found(name, match.node, match.names)
            for name, text in texts
            for match in tregex.search(indexed, text)
        ]

    def count(self, placed: PlacedTree) -> list[int]:
        if not self._is_tregex:
            return [len(tgrep.search(placed.tree, text)) for text in self.texts.values()]
        indexed = placed.indexed()
        return [tregex.count(indexed, text) for text in self.texts.values()]
