"""`spacy maxent draw`."""

import re
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Annotated

import typer

from ..corpus.placed import PlacedTree
from ..documents.kinds import TreePolicy, suffix_of
from ..output.files import format_for, write_all
from ..output.pictures import PICTURE_SUFFIXES, PictureFormat, draw_trees
from ..treebank.profiles import strip_annotations
from . import _options as options
from ._source import tree_source

_RANGE = re.compile(r"\s*(\d{1,12})(?:\s*-\s*(\d{1,12}))?\s*")
_OTHER_PICTURES = {".png", ".jpg", ".jpeg", ".gif", ".pdf", ".eps"}


def draw(
    context: typer.Context,
    sources: options.Sources = None,
    output_format: Annotated[
        PictureFormat | None,
        typer.Option("--format", "-f", help="How to draw. Default: by the name of -o, or pretty."),
    ] = None,
    output: options.Output = None,
    sentences: Annotated[
        str | None, typer.Option(help="Draw only these trees, counted from 1, as in 2,5-7.")
    ] = None,
    functions: Annotated[
        bool | None,
        typer.Option(help="Show function tags. Default: those of a tree file.", show_default=False),
    ] = None,
    model: options.Model = None,
    preset: options.Preset = None,
    encoder: options.Encoder = None,
    system: options.System = None,
    threads: options.Threads = None,
    newlines: options.Newlines = None,
    tokenized: options.Tokenized = False,
    input_format: options.AnyInput = options.AUTO,
    text_key: options.TextKey = "text",
    profile: options.Profile = "penn",
    lemmas: options.Lemmas = None,
    encoding: options.Encoding = None,
    skip_broken: options.SkipRecords = False,
) -> None:
    """Draw the trees of tree files, or of text, which is parsed first."""
    suffix = suffix_of(output or Path())
    if suffix in _OTHER_PICTURES:
        raise ValueError(f"-o {output}: cannot write {suffix}; name a .svg, .html or .tex file")
    form = format_for(output, output_format, PICTURE_SUFFIXES, PictureFormat.pretty)
    source = tree_source(context, sources, output, bool(functions))
    source.policy = TreePolicy.PREFER
    trees = source.trees() if sentences is None else _chosen(source.trees(), _ranges(sentences))
    shown = (
        (
            f"{p.file}:{p.line_of(p.top)}",
            strip_annotations(p.tree) if functions is False else p.tree,
        )
        for p in trees
    )
    write_all(draw_trees(shown, form), output, source.files)
    source.report()


def _ranges(text: str) -> list[range]:
    found = [_RANGE.fullmatch(part) for part in text.split(",")]
    ranges = [range(int(m[1]), int(m[2] or m[1]) + 1) if m else range(0) for m in found]
    if not all(numbers and numbers[0] > 0 for numbers in ranges):
        raise ValueError(f"--sentences {text}: expected numbers from 1 and ranges, as in 2,5-7")
    return ranges


def _chosen(trees: Iterator[PlacedTree], ranges: list[range]) -> Iterator[PlacedTree]:
    number = 0
    for number, placed in enumerate(islice(trees, max(numbers[-1] for numbers in ranges)), 1):
        if any(number in numbers for numbers in ranges):
            yield placed
    if (needed := max(numbers[0] for numbers in ranges)) > number:
        raise ValueError(f"--sentences: there is no tree {needed}; the input has {number}")
