from collections.abc import Sequence
from enum import IntEnum
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .lexicon import Lexicon

class WordField(IntEnum):
    FORM = 0
    LOWER = 1
    SHAPE = 2
    CLUSTER = 3
    CLUSTER6 = 4
    CLUSTER10 = 5
    PREFIX1 = 6
    PREFIX2 = 7
    PREFIX3 = 8
    PREFIX4 = 9
    SUFFIX1 = 10
    SUFFIX2 = 11
    SUFFIX3 = 12
    SUFFIX4 = 13
    RARE = 14
    COMMON = 15
    DIGIT = 16
    CAPITAL = 17
    HYPHEN = 18
    TAGS = 19
    KIND = 20
    TAG_SET = 21

class WordKind(IntEnum):
    PLAIN = 1
    COMMA = 2
    OPENING = 3
    CLOSING = 4
    QUOTE = 5
    STOP = 6
    SPACE = 7

def hash_text(text: str) -> int: ...
def hash_lower(text: str) -> int: ...

class WordAtoms:
    def __init__(self, lexicon: Lexicon) -> None: ...
    def of_ids(self, ids: NDArray[np.uint64], strings: Any) -> NDArray[np.uint32]: ...
    def of_words(self, words: Sequence[str]) -> NDArray[np.uint32]: ...
