"""Reading the input as a stream of passages, each of which becomes one Doc."""

import json
import re
from collections.abc import Iterable, Iterator
from enum import Enum
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

from ..treebank.files import read_lines

# A paragraph is cut after the first length where a line ends a sentence, and after the second at
# any line's end, so that a file without blank lines is read in constant memory too.
_LONG, _ENDLESS = 20_000, 1_000_000
_SENTENCE_END = re.compile(r"""(?:[^\W\d_]{5}\.|[\d\W]\.|[!?。])["'”’)\]]*\s*$""")
_JSON_START = re.compile(r'\s*\{\s*"(?:[^"\\]|\\.)*"\s*:')
_SURROGATE = re.compile("[\ud800-\udfff]")
_BINARY_STARTS = {"%PDF-": "PDF", "{\\rtf": "RTF"}


class InputFormat(str, Enum):
    auto = "auto"
    text = "text"
    lines = "lines"
    jsonl = "jsonl"


class Passage(NamedTuple):
    text: str
    fields: dict[str, Any]  # what JSON output says of it: its input record, or where it was found


def read_passages(
    files: list[Path],
    input_format: str,
    tokenized: bool,
    encoding: str | None,
    text_key: str = "text",
) -> Iterator[Passage]:
    for path in files:
        lines = read_lines(path, encoding)
        yield from passages_in(lines, path, len(files) > 1, input_format, tokenized, text_key)


def passages_in(
    lines: Iterator[str],
    path: Path,
    name_file: bool,
    input_format: str,
    tokenized: bool,
    text_key: str = "text",
) -> Iterator[Passage]:
    name = display_name(path)
    if input_format == "auto":
        first, lines = _peek(lines)
        for start, kind in _BINARY_STARTS.items():
            if first.startswith(start):
                raise ValueError(f"{name}: this file is {kind}; save it as plain text")
        is_named = {".jsonl", ".ndjson", ".json"} & {
            suffix.lower() for suffix in path.suffixes[-2:]
        }
        is_json = is_named or (not tokenized and _JSON_START.match(first))
        input_format = "jsonl" if is_json else "text"
    numbered = enumerate(lines, 1)
    if input_format == "jsonl":
        yield from (
            _record(line, text_key, f"{name}, line {n}") for n, line in numbered if line.strip()
        )
        return
    origin = {"file": name} if name_file else {}
    for number, text in numbered if tokenized or input_format == "lines" else _paragraphs(numbered):
        yield Passage(text, {**origin, "line": number, "text": text})


def display_name(path: Path) -> str:
    return "standard input" if str(path) == "-" else str(path)


def _peek(lines: Iterator[str]) -> tuple[str, Iterator[str]]:
    """The first line that is not blank, and all the lines still."""
    seen = []
    for line in lines:
        seen.append(line)
        if line.strip() or len(seen) > 1000:
            break
    return "".join(seen[-1:]), chain(seen, lines)


def _paragraphs(lines: Iterable[tuple[int, str]]) -> Iterator[tuple[int, str]]:
    held: list[str] = []
    first = size = 0
    for number, line in lines:
        is_blank = not line.strip()
        if not is_blank:
            first = first if held else number
            held.append(line)
            size += len(line)
        is_long = size > _ENDLESS or (size > _LONG and _SENTENCE_END.search(line[-40:]))
        if held and (is_blank or is_long):
            yield first, "\n".join(held)
            held, size = [], 0
    if held:
        yield first, "\n".join(held)


def _record(line: str, text_key: str, where: str) -> Passage:
    try:
        record = json.loads(line)
    except (ValueError, RecursionError) as error:
        cause = "it is nested too deeply" if isinstance(error, RecursionError) else error
        if isinstance(error, json.JSONDecodeError):
            cause = f"{error.msg.removesuffix(' at')} at column {error.colno}"
        raise ValueError(
            f"{where}: not valid JSON ({cause}). JSON Lines has one whole object a line; "
            "for plain text, pass --input-format text."
        ) from None
    if not isinstance(record, dict):
        raise ValueError(f'{where}: expected one object a line, such as {{"{text_key}": "Hello."}}')
    if text_key not in record:
        keys = ", ".join(map(repr, list(record)[:10])) or "none"
        raise ValueError(f"{where}: no key {text_key!r} (it has {keys}); name one with --text-key")
    if not isinstance(text := record[text_key], str):
        raise ValueError(f"{where}: {text_key!r} is {json.dumps(text)[:40]}, not a string")
    # JSON can spell half of a surrogate pair, which spaCy cannot store.
    return Passage(_SURROGATE.sub("\ufffd", text), record)


def batches(passages: Iterable[Passage], size: int, first_size: int) -> Iterator[list[Passage]]:
    """Batches that grow to `size` characters. Those read before an error are not lost."""
    batch: list[Passage] = []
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
