"""Tables of counts, with a row for each file or for each record."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

from ..output.tables import Table, TableRow
from ..query.complexity import COUNTS, RATIOS, measure
from ..treebank.words import unescape
from .patterns import Patterns
from .placed import PlacedTree
from .trees import TreeSource, WritingSample


def count_matches(source: TreeSource, patterns: Patterns, by_record: bool) -> Table:
    def count(trees: Iterable[PlacedTree]) -> list[int]:
        totals = [0] * (2 + len(patterns.texts))
        for tree in trees:
            counts = [sum(map(_is_word, tree.words())), 1, *patterns.count(tree)]
            totals = [total + count for total, count in zip(totals, counts)]
        return totals

    return _table(source, by_record, ["words", "sentences", *patterns.texts], count)


def measure_complexity(source: TreeSource, by_record: bool) -> Table:
    def count(trees: Iterable[PlacedTree]) -> list[Any]:
        return list(measure(placed.tree for placed in trees).values())

    return _table(source, by_record, [*COUNTS, *RATIOS], count)


def _table(
    source: TreeSource,
    by_record: bool,
    columns: Sequence[str],
    count: Callable[[Iterable[PlacedTree]], Sequence[Any]],
) -> Table:
    def row(sample: WritingSample) -> TableRow:
        record = sample.record.other_columns if sample.record else {}
        if sample.record and not record:  # nothing else would tell the rows apart
            record = {"line": sample.record.line}
        return TableRow([sample.file], record, count(sample.trees))

    return Table(["file"], columns, map(row, source.samples(by_record)), has_records=by_record)


def _is_word(token: str) -> bool:
    """Measures of length leave punctuation out."""
    return token.isalnum() or any(map(str.isalnum, unescape(token)))
