"""The trees of users' files and where each is, whether a file holds trees or text to be parsed."""

import io
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import redirect_stderr, suppress
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

from spacy.language import Language
from spacy.tokens import Doc

from ..doc.sentences import all_sentences
from ..documents.kinds import TREES, TreePolicy, named_kind
from ..documents.passage import InputOptions, TextPassage, warn
from ..documents.reader import Document, kind_and_lines, open_documents
from ..model.pipelines import load_pipeline
from ..treebank.files import list_files
from ..treebank.function_tags import function_tags, keep_function_tags
from ..treebank.notes import Notes, Skipped
from ..treebank.reader import read_located, tree_files
from .batches import parse_batch, streamed, streamlined, with_progress
from .placed import ParsedTree, PlacedTree, ReadTree

_ABOUT_THE_FOLDER = re.compile(r"(readme|licen[cs]e|copying|changelog)(\.\w+)?|.*_skel", re.I)


class WritingSample(NamedTuple):
    """What a row of counts is about: a file, or one record of it."""

    file: str
    record: TextPassage | None
    trees: Iterable[PlacedTree]


@dataclass
class TreeSource:
    """Files and folders as trees. The pipeline is loaded only if there is text among them."""

    sources: Sequence[Path]
    reading: InputOptions = InputOptions()
    model: str | None = None
    settings: Mapping[str, Any] = field(default_factory=dict)
    profile: str = "penn"
    lemmas: bool | None = None
    policy: TreePolicy = TreePolicy.ACCEPT
    prints: bool = False  # results go to standard output, where a progress bar would disturb them
    needs_function_tags: bool = False  # so that tree files without any get a warning

    def __post_init__(self) -> None:
        self.files = [path for source in self.sources for path in _files_in(source, self.reading)]
        self._notes = Notes()
        self._skipped = Skipped() if self.reading.skip_broken else None
        self._has_read_trees = self._has_function_tags = False

    def trees(self) -> Iterator[PlacedTree]:
        for document in self._documents():
            for number, placed in enumerate(self._trees_of(document), 1):
                placed.file, placed.number = document.name, number
                yield placed

    def samples(self, by_record: bool) -> Iterator[WritingSample]:
        """One for each file; or with `by_record`, for each record of a file that has records."""
        for document in self._documents():
            if not (by_record and document.has_records):
                yield WritingSample(document.name, None, self._trees_of(document))
                continue
            for passage, trees in self._parsed(document):
                yield WritingSample(document.name, passage, trees)

    def report(self) -> None:
        """Tells the user what was done to the tree files."""
        self._notes.report()
        if self._skipped is not None:
            self._skipped.report()
        if self.needs_function_tags and self._has_read_trees and not self._has_function_tags:
            warn(
                "a pattern names a function tag, but the tree files have none. "
                "`spacy maxent parse --functions` writes trees that have them."
            )

    def _documents(self) -> Iterator[Document]:
        return open_documents(self.files, self.reading, self.policy)

    def _trees_of(self, document: Document) -> Iterator[PlacedTree]:
        if document.kind == TREES:
            return self._read(document)
        return chain.from_iterable(trees for _, trees in self._parsed(document))

    def _read(self, document: Document) -> Iterator[PlacedTree]:
        for _, line, annotated in read_located(
            document.path,
            self.profile,
            self.reading.encoding,
            self._skipped,
            annotated=True,
            lemmas=self.lemmas,
            notes=self._notes,
            lines=document.lines,
        ):
            tree, self._has_read_trees = keep_function_tags(annotated), True
            if self.needs_function_tags and not self._has_function_tags:
                phrases = (node for node in tree.preorder() if not node.is_leaf)
                self._has_function_tags = any(function_tags(node.label) for node in phrases)
            yield ReadTree(tree, line)

    def _parsed(self, document: Document) -> Iterator[tuple[TextPassage, list[PlacedTree]]]:
        batches = streamed(document.passages, self.settings.get("threads"))
        for batch in with_progress(batches, self.prints):
            yield from zip(batch, parse_batch(self._nlp, batch, self.reading.tokenized, _placed))

    @cached_property
    def _nlp(self) -> Language:
        nlp = load_pipeline(self.model, **self.settings)[0]
        return streamlined(nlp) if self.model is None else nlp


def _placed(doc: Doc, passage: TextPassage) -> list[PlacedTree]:
    # Tokenized text may have lost its spacing. Whether its end has moved is the quicker test.
    is_in_place = len(doc) and doc[-1].idx + len(doc[-1]) == len(passage.text.rstrip())
    if not is_in_place and doc.text != passage.text:
        passage = passage._replace(text=doc.text.strip(), line_starts=())
    return [ParsedTree(sentence, passage) for sentence in all_sentences(doc)]


def _files_in(source: Path, reading: InputOptions) -> list[Path]:
    """Markdown in a folder of trees is its documentation. In any other folder it is text."""
    found = list_files(source, keep=lambda name: not _ABOUT_THE_FOLDER.fullmatch(name))
    if source.is_dir() and (pdfs := [path for path in found if path.suffix.lower() == ".pdf"]):
        cause = f"{source}: PDF cannot be read, which leaves out {len(pdfs)} of its files"
        if not (found := [path for path in found if path.suffix.lower() != ".pdf"]):
            raise ValueError(f"{cause}; save them as text")
        warn(f"{cause}, starting with {pdfs[0].name}")
    others = [path for path in found if named_kind(path) != "markdown"]
    is_treebank = len(others) < len(found) and any(_holds_trees(path, reading) for path in others)
    return tree_files(source) if is_treebank else found


def _holds_trees(path: Path, reading: InputOptions) -> bool:
    # The file's faults and warnings are reported when its turn comes.
    with suppress(ValueError, OSError), redirect_stderr(io.StringIO()):
        return path.is_file() and kind_and_lines(path, reading, TreePolicy.ACCEPT)[0] == TREES
    return False
