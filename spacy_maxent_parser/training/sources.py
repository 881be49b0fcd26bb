"""Gold trees from treebank files, from .spacy corpora and from Docs alike."""

import hashlib
import zlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain, islice
from os import PathLike
from pathlib import Path
from typing import Any

from spacy.tokens import Doc
from spacy.util import get_lang_class
from spacy.vocab import Vocab, create_vocab

from ..doc.gold import gold_trees, make_gold_doc
from ..treebank.node import Node
from ..treebank.notes import BrokenTreeError, Notes, Skipped
from ..treebank.reader import read_trees, tree_files
from .corpus import read_docs
from .messages import counted, say
from .tree_files import TreeFile

Paths = str | PathLike[str] | Iterable[str | PathLike[str]]
PathsOrDocs = Paths | Doc | Iterable[Doc]

_BLOCK = 1 << 20  # bytes


@dataclass(frozen=True)
class ReadOptions:
    """How a treebank's files are read. docs/treebanks.md describes each."""

    profile: str = "penn"
    encoding: str | None = None
    skip_broken: bool = False
    lemmas: bool | None = None


def read_treebank(
    paths: Paths,
    *,
    profile: str = "penn",
    lang: str = "en",
    encoding: str | None = None,
    skip_broken: bool = False,
    lemmas: bool | None = None,
    vocab: Vocab | None = None,
) -> Iterator[Doc]:
    """A Doc for each tree of a file, a folder or a list of them, as `spacy maxent convert` makes.

    The Docs share `vocab`, or else a new one for `lang`.
    """
    trees = GoldTrees(paths, ReadOptions(profile, encoding, skip_broken, lemmas))
    return gold_docs(trees, new_vocab(lang) if vocab is None else vocab)


def gold_docs(trees: Iterable[Node], vocab: Vocab) -> Iterator[Doc]:
    return (make_gold_doc(vocab, tree) for tree in trees)


def new_vocab(lang: str) -> Vocab:
    return create_vocab(lang, get_lang_class(checked_language(lang)).Defaults)


def checked_language(lang: Any) -> str:
    try:
        get_lang_class(str(lang))
    except ImportError:
        raise ValueError(
            f"spaCy has no language {lang!r}. Give its ISO code with --lang, or xx for a language "
            "that spaCy does not know"
        ) from None
    return str(lang)


class GoldTrees(Iterable[Node]):
    """At least one tree, with any function tags and traces. It can be read many times.

    Files are only listed at first. Docs may come from a generator, so their trees are copied.
    """

    def __init__(self, sources: PathsOrDocs, options: ReadOptions = ReadOptions()) -> None:
        items: Any = iter([sources] if isinstance(sources, str | PathLike | Doc) else sources)
        first = list(islice(items, 1))
        self._options, self._copied = options, TreeFile()
        self.files: list[Path] = []
        self._paths: list[Path] = []
        self.count = self._n_skipped = 0
        self.lang = (first[0].lang_ or None) if first and isinstance(first[0], Doc) else None
        if first and isinstance(first[0], str | PathLike):
            self._paths = [Path(path) for path in chain(first, items)]
            self.name, self.files = ", ".join(map(str, self._paths)), tree_files(self._paths)
        else:
            self.name = "the Docs"
            for tree in _trees_of(chain(first, items)):
                self._copied.append(tree)

    def __iter__(self) -> Iterator[Node]:
        self.count = 0
        for tree in chain(self._copied, self._read()):
            self.count += 1
            yield tree
        if not self.count:
            raise ValueError(f"{self.name}: found no trees")

    def one_for_each_path(self) -> "list[GoldTrees]":
        """Docs stay together."""
        return [GoldTrees(path, self._options) for path in self._paths] or [self]

    def _read(self) -> Iterator[Node]:
        options, notes, skipped = self._options, Notes(), Skipped()
        on_broken = skipped if options.skip_broken else None
        try:
            for path in self.files:
                if path.suffix == ".spacy":
                    yield from _read_corpus(path)
                else:
                    yield from read_trees(
                        path, options.profile, options.encoding, on_broken, annotated=True,
                        lemmas=options.lemmas, notes=notes,
                    )  # fmt: skip
        except BrokenTreeError as error:
            advice = "Mend it, or pass --skip-broken to go on without it."
            raise ValueError(f"{error}. {advice}") from None
        notes.report()
        skipped.report()
        self._n_skipped = skipped.count

    def report(self, verb: str, place: str) -> None:
        """As in "Wrote 2 trees to a.spacy; skipped 1 broken"."""
        broken = f"; skipped {self._n_skipped} broken" if self._n_skipped else ""
        say(f"{verb} {counted(self.count, 'tree')} {place}{broken}")

    def reported(self) -> Iterator[Node]:
        """The trees, and then a line that counts them."""
        yield from self
        self.report("Read", f"from {self.name}")

    def digest(self) -> str:
        """The same for the same trees, read in the same way."""
        digest = hashlib.sha256(repr((self._options, digest_of(self.files))).encode())
        for tree in self._copied:
            digest.update(str(tree).encode("utf-8", "surrogatepass"))
        return digest.hexdigest()


def digest_of(paths: Iterable[Path]) -> str:
    """Of the files' contents. A pipe can be read only once, so it does not count."""
    digest = hashlib.sha256()
    for path in filter(Path.is_file, paths):
        with path.open("rb") as stream:
            while block := stream.read(_BLOCK):
                digest.update(block)
    return digest.hexdigest()


def _trees_of(docs: Iterable[Doc]) -> Iterator[Node]:
    for number, doc in enumerate(docs, 1):
        if not isinstance(doc, Doc):
            kind = type(doc).__name__
            raise TypeError(f"Trees are given as paths or as Docs, and item {number} is a {kind}")
        sentences = gold_trees(doc)
        if not sentences and doc.text.strip():
            raise ValueError(
                f"Doc {number} has no trees; `spacy maxent convert`, `read_treebank` and "
                "`read_brackets` store them"
            )
        yield from (gold.annotated for gold in sentences)


def _read_corpus(path: Path) -> Iterator[Node]:
    try:
        yield from _trees_of(read_docs(path, Vocab()))
    except (ValueError, KeyError, IndexError, TypeError, zlib.error) as error:
        raise ValueError(f"{path}: cannot be read as a corpus of trees: {error}") from None
