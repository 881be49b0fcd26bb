"""The three spellings of a word: as typed, as a treebank writes it, and as models see it."""

import re
import unicodedata

BRACKETS = {"(": "-LRB-", ")": "-RRB-", "[": "-LSB-", "]": "-RSB-", "{": "-LCB-", "}": "-RCB-"}

_TO_TREEBANK = str.maketrans(BRACKETS)
_SPACE = re.compile(r"\s")
_TYPED = {name: bracket for bracket, name in BRACKETS.items()} | {"\\/": "/", "\\*": "*"}
_ESCAPE = re.compile("|".join(map(re.escape, _TYPED)))
_QUOTES = {"``": '"', "''": '"', "`": "'"}
_PLAIN = str.maketrans(
    dict.fromkeys("“”„‟«»＂", '"')
    | dict.fromkeys("‘’‚‛‹›ʼ´`", "'")
    | dict.fromkeys("–—―‒", "--")
    | dict.fromkeys("‐‑−", "-")
    | {"…": "...", "（": "(", "）": ")"}
)


def escape(text: str) -> str:
    """A token's text as a leaf of a bracket string: `f(x)` is `f-LRB-x-RRB-`."""
    if text.isalnum():
        return text
    return _SPACE.sub("_", text.translate(_TO_TREEBANK))


def unescape(word: str) -> str:
    """A treebank's word as people type it."""
    if word.isalnum():
        return word
    return _QUOTES.get(word) or _ESCAPE.sub(lambda match: _TYPED[match[0]], word)


def normalize(text: str) -> str:
    """The form that models see, in training and parsing alike, given either spelling."""
    if text.isascii() and text.isalnum():
        return text
    composed = unicodedata.normalize("NFC", unescape(text))
    return _SPACE.sub("_", composed.translate(_PLAIN)).replace("''", '"')
