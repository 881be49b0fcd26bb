"""The parsed sentences of a Doc, for code that reads whole parses and needs no `Tree`."""

from ._lookup import all_sentences as all_sentences
from ._lookup import sentence_around as sentence_around
from ._sentence import ParsedSentence as ParsedSentence
from ._sentence import unchecked_brackets as unchecked_brackets
