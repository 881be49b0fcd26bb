"""Parsing passages in batches, in constant memory."""

import gc
import re
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, nullcontext
from typing import Any, TypeVar

from spacy.attrs import LANG
from spacy.language import Language
from spacy.tokens import Doc
from tqdm import tqdm

from ..documents.passage import TextPassage
from .docs import make_doc

_BATCH = 60_000  # characters
_BATCH_OF_A_THREAD = 500_000  # where there are several, since all wait at a batch's end
# Beyond this many word types, new ones are forgotten after each batch. Not from the start, because
# the tokenizer caches nothing while it forgets.
_MAX_VOCABULARY = 100_000

_LETTERS = re.compile("[A-Za-z]+")

_Result = TypeVar("_Result")


def streamlined(nlp: Language) -> Language:
    """Halves the time to tokenize, with the same tokens. Only for the pipeline that a command makes
    around the bundled model, which nobody else will use or save."""
    tokenizer: Any = nlp.tokenizer
    vocab: Any = nlp.vocab
    # Special cases come first, and none of spaCy's other English rules cuts a run of letters.
    tokenizer.token_match = _LETTERS.fullmatch
    if len(nlp.pipeline) == 1:  # the parser reads no attribute of a word but its text
        vocab.lex_attr_getters = {LANG: vocab.lex_attr_getters[LANG]}
    return nlp


def batch_size(threads: int | None) -> int:
    return _BATCH_OF_A_THREAD * threads if threads and threads > 1 else _BATCH


def parse_batch(
    nlp: Language,
    batch: list[TextPassage],
    tokenized: bool,
    use: Callable[[Doc, TextPassage], _Result],
) -> list[_Result]:
    """What `use` makes of each parsed Doc. It must keep no Doc, whose words may be forgotten."""
    zone = nlp.memory_zone() if len(nlp.vocab) > _MAX_VOCABULARY else nullcontext()
    with zone, _without_collections():
        inputs = (make_doc(nlp, passage, tokenized) for passage in batch)
        return [use(doc, passage) for doc, passage in zip(nlp.pipe(inputs), batch)]


@contextmanager
def _without_collections() -> Iterator[None]:
    """Nearly all of a batch's objects are freed by its end. Python's collector would meanwhile take
    them for old ones, and so be led to visit every object of the model again and again."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def batches(
    passages: Iterable[TextPassage], size: int, first_size: int
) -> Iterator[list[TextPassage]]:
    """Batches that grow to `size` characters. Those read before an error are not lost."""
    batch: list[TextPassage] = []
    held, limit = 0, first_size
    try:
        for passage in passages:
            batch.append(passage)
            held += len(passage.text) + 1
            if held >= limit:
                yield batch
                batch, held, limit = [], 0, min(4 * limit, size)
    except (ValueError, OSError):
        # Batches of one size are shards, and a short shard would not match the mended input.
        if batch and first_size < size:
            yield batch
        raise
    if batch:
        yield batch


def streamed(
    passages: Iterable[TextPassage], threads: int | None = None
) -> Iterator[list[TextPassage]]:
    """Small batches at first, so that output starts at once; at a keyboard, single passages."""
    is_typed = sys.stdin is not None and sys.stdin.isatty() and sys.stdout.isatty()
    return batches(passages, 1 if is_typed else batch_size(threads), 1)


def with_progress(parts: Iterable[list[TextPassage]], prints: bool) -> Iterator[list[TextPassage]]:
    """Count the input on a terminal, unless the results are printed there too."""
    is_hidden = not sys.stderr.isatty() or (prints and sys.stdout.isatty())
    with tqdm(unit=" characters", unit_scale=True, disable=is_hidden) as progress:
        for part in parts:
            yield part
            progress.update(sum(len(passage.text) for passage in part))
