"""A concordance: a row for each match, with the rest of its sentence to the left and the right."""

from collections.abc import Callable, Iterator, Sequence

from ..documents.passage import free_key
from ..output.tables import Table, TableRow
from ..query.complexity import find_structures
from .matches import label_of
from .patterns import Found, Patterns
from .placed import PlacedTree
from .trees import TreeSource

_PLACE = ("file", "line", "sentence")
_MATCH = ("left", "match", "right", "label")


def concordance(source: TreeSource, patterns: Patterns, functions: bool = False) -> Table:
    kind = "pattern" if patterns.are_named else None
    return _table(source, patterns.find, kind, list(patterns.node_names), functions)


def counted_phrases(source: TreeSource) -> Table:
    """All that `complexity` counts, but for the words."""

    def find(placed: PlacedTree) -> list[Found]:
        return [Found(name, placed.phrase(n), {}) for name, n in find_structures(placed.tree)]

    return _table(source, find, "structure", [], functions=False)


def _table(
    source: TreeSource,
    find: Callable[[PlacedTree], list[Found]],
    kind: str | None,
    node_names: Sequence[str],
    functions: bool,
) -> Table:
    """`kind` heads the column that has the name of each match's pattern, if there is to be one."""

    def rows() -> Iterator[TableRow]:
        for placed in source.trees():
            for pattern, phrase, named in find(placed):
                node, (start, end) = placed.node(phrase), placed.extent(phrase)
                cells = [
                    *(placed.file, placed.line_of(phrase), placed.number),
                    *([pattern] if kind else []),
                    placed.text_between(0, start),
                    placed.text_between(start, end),
                    placed.text_between(end),
                    node.label if functions else label_of(node),
                    *(placed.text_of(named[n]) if n in named else None for n in node_names),
                ]
                yield TableRow(cells, placed.passage.other_columns if placed.passage else {}, [])

    columns = [*_PLACE, *([kind] if kind else []), *_MATCH]
    for name in node_names:
        columns.append(free_key(name, columns, "node_"))
    return Table(columns, [], rows())
