"""The output formats of `search`: a sentence's matches as text."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum
from typing import Any

from ..doc.drawing import visible
from ..output.files import json_line
from ..store.versions import SEARCH_LINES
from ..treebank.function_tags import function_tags
from ..treebank.node import Node
from ..treebank.profiles import category
from .patterns import Found, Patterns
from .placed import PlacedTree
from .trees import TreeSource


class MatchFormat(str, Enum):
    penn = "penn"
    text = "text"
    jsonl = "jsonl"
    csv = "csv"  # which `concordance` makes


MATCH_SUFFIXES = {
    ".jsonl": MatchFormat.jsonl,
    ".ndjson": MatchFormat.jsonl,
    ".csv": MatchFormat.csv,
    ".xlsx": MatchFormat.csv,
}


@dataclass(frozen=True)
class MatchPrinter:
    format: MatchFormat
    where: bool  # a line starts with the match's place
    names_pattern: bool
    functions: bool

    def search(self, source: TreeSource, patterns: Patterns) -> Iterator[str]:
        for placed in source.trees():
            if found := patterns.find(placed):
                yield self._render(placed, found)

    def _render(self, sentence: PlacedTree, matches: list[Found]) -> str:
        if self.format is MatchFormat.jsonl:
            return "".join(json_line(self._record(sentence, found)) for found in matches)
        return "".join(self._line(sentence, found) for found in matches)

    def _line(self, sentence: PlacedTree, found: Found) -> str:
        phrase = found.phrase
        columns = []
        if self.where:
            columns.append(f"{visible(sentence.file)}:{sentence.line_of(phrase)}:{sentence.number}")
        if self.names_pattern:
            columns.append(found.pattern)
        if self.format is MatchFormat.text:
            columns.append(sentence.text_of(phrase))
        else:
            columns.append(sentence.brackets(phrase, self.functions))
        return "\t".join(columns) + "\n"

    def _record(self, sentence: PlacedTree, found: Found) -> dict[str, Any]:
        passage = sentence.passage
        record = {
            "search_format": SEARCH_LINES.current,
            "file": sentence.file,
            "line": sentence.line_of(found.phrase),
            "sentence": sentence.number,
            "sentence_text": sentence.text_of(sentence.top),
            **({"pattern": found.pattern} if self.names_pattern else {}),
            **self._describe(sentence, found.phrase),
            "named": {name: self._describe(sentence, own) for name, own in found.named.items()},
        }
        if passage and passage.is_record:
            record["record"] = passage.fields
        return record

    def _describe(self, sentence: PlacedTree, phrase: Any) -> dict[str, Any]:
        node, (start, end) = sentence.node(phrase), sentence.extent(phrase)
        described: dict[str, Any] = {"label": label_of(node)}
        if self.functions:
            described["functions"] = () if node.is_leaf else function_tags(node.label)
        text, tree = sentence.text_of(phrase), sentence.brackets(phrase, self.functions)
        return {**described, "text": text, "start": start, "end": end, "tree": tree}


def label_of(node: Node) -> str:
    """Without function tags."""
    return node.label if node.is_leaf else category(node.label)
