"""One parsed sentence of a Doc: its words, and its parses, which are decoded on first use.

It is cached for as long as the Doc lives, and so must not refer to the Doc.
"""

from bisect import bisect_left

from spacy.attrs import ORTH

cimport cython
from cpython.mem cimport PyMem_Calloc, PyMem_Free
from cpython.unicode cimport Py_UNICODE_ISSPACE

from ..query.index cimport index_layout
from ..treebank._text cimport Text, finished, put, write
from ..treebank.layout cimport read_skeleton
from ._storage cimport is_plain, may_have_functions, orths_in, plain_layout, stored_values

from ..treebank.function_tags import tagged_label
from ..treebank.words import escape
from .gold import functions_of
from .storage import Record, damaged, orths_of, stale

cdef enum:  # the bounds of the table of recent words
    N_RECENT = 1 << 15
    MAX_RECENT_LENGTH = 40

cdef uint64_t recent_orths[N_RECENT]
cdef list recent_texts = [""] * N_RECENT


@cython.final
@cython.no_gc
cdef class DecodedParse:
    def __dealloc__(self):
        PyMem_Free(self.views)


@cython.final
@cython.no_gc
cdef class ParsedSentence:
    """`_lookup.pyx` finds them. Ranks count its parses from 0, best first."""

    def __reduce__(self):
        state = {"record": self.record, "doc_length": self.doc_length}
        return ParsedSentence, (), state | {"places": self.places, "words": self.words}

    def __setstate__(self, state):
        """The state has no spacing, so `text_between` will leave the text to the Doc."""
        cdef TokenRow* tokens
        cdef Py_ssize_t i
        self.first_char, self.start, _, orths, self.stored = state["record"]
        self.doc_length, self.n_tokens = state["doc_length"], len(orths) // 8
        self.table = bytes(self.n_tokens * sizeof(TokenRow))
        self.tokens = tokens = <TokenRow*><char*>self.table
        for i in range(self.n_tokens):
            tokens[i].orth = int.from_bytes(orths[8 * i:8 * i + 8], "little")
        words = dict(zip(state["places"], state["words"]))
        self._take_texts(tuple([words.get(i, " ") for i in range(self.n_tokens)]))
        self._text = ""

    cdef int open(self, doc) except -1:
        """Reads the words. A DamagedParseError if the stored string cannot be decoded."""
        if self.texts is None:
            texts = [text_of(doc, self.tokens[i].orth) for i in range(self.n_tokens)]
            self._take_texts(tuple(texts))
        return 0

    cdef int _take_texts(self, tuple texts) except -1:
        if not is_plain(self.stored):
            self._parses = self.record.parses()
        self.word_texts = texts
        for text in texts:
            if (<str>text).isspace():
                self.word_places = tuple([i for i, own in enumerate(texts) if not own.isspace()])
                self.word_texts = tuple([texts[i] for i in self.word_places])
                break
        self.texts = texts
        return 0

    @property
    def end(self):
        return self.start + self.n_tokens

    @property
    def record(self):
        orths = orths_in(self.tokens, self.n_tokens)
        return Record(self.first_char, self.start, self.end, orths, self.stored)

    @property
    def words(self):
        if self._words is None:
            self._words = list(self.word_texts)
        return self._words

    @property
    def places(self):
        """The index of each word among the tokens."""
        if self._places is None:
            self._places = [self.place_of(word) for word in range(len(self.word_texts))]
        return self._places

    @property
    def parses(self):
        if self._parses is None:
            self._parses = self.record.parses()
        return self._parses

    @property
    def n_parses(self):
        return 1 if self._parses is None else len(self._parses)

    def layout(self, rank):
        return self.decoded(rank).layout

    def brackets(self, rank=0):
        """A parse as one line of Penn brackets."""
        return self.decoded(rank).layout.brackets(0, self.spelled())

    def nodes(self, rank=0, top=0, functions=False):
        """A plain copy of a node and of each below it, in preorder."""
        labels = self.tagged_labels(rank) if functions else None
        return self.decoded(rank).layout.nodes(top, self.spelled(), labels)

    def offsets(self):
        """Where each word starts and ends among the Doc's characters."""
        cdef Py_ssize_t word, start
        cdef list offsets = []
        for word in range(len(self.word_texts)):
            start = self.tokens[self.place_of(word)].offset
            offsets.append((start, start + len(<str>self.word_texts[word])))
        return offsets

    def indexed(self, rank=0):
        """A parse for `tregex.search`, whose matches then hold rows of its layout."""
        return index_layout(self.decoded(rank).layout, 0, self.spelled(), self.tagged_labels(rank))

    cdef DecodedParse decoded(self, Py_ssize_t rank):
        cdef DecodedParse found = self.others.get(rank) if rank and self.others else None
        if rank == 0:
            found = self.best
        if found is not None:
            return found
        found = DecodedParse.__new__(DecodedParse)
        found.layout, found.rank = self._read_layout(rank), rank
        found.has_read_functions = self._parses is None and not may_have_functions(self.stored)
        found.views = <PyObject**>PyMem_Calloc(found.layout.n_rows, sizeof(PyObject*))
        if found.views == NULL:
            raise MemoryError()
        if rank == 0:
            self.best = found
        else:
            self.others = self.others or {}
            self.others[rank] = found
        return found

    cdef Layout _read_layout(self, Py_ssize_t rank):
        cdef Layout layout
        if self.texts is None or not 0 <= rank < self.n_parses:
            raise IndexError("the sentence has no such parse")
        try:
            if self._parses is None:
                layout = plain_layout(self.stored)
            else:
                parse = self._parses[rank]
                layout = read_skeleton(parse.skeleton)
                layout.annotate(parse.confidences, parse.complements, parse.traces)
            if layout.n_words != len(self.word_texts):
                raise ValueError("the tree does not fit the words")
        except ValueError as error:
            raise damaged(self.first_char) from error
        return layout

    cpdef list functions(self, Py_ssize_t rank):
        """The function tags of each row. None unless they were predicted or given."""
        cdef DecodedParse parse = self.decoded(rank)
        cdef Layout layout = parse.layout
        cdef list of_phrases
        cdef int32_t row
        if parse.has_read_functions:
            return parse.functions
        try:
            of_phrases = functions_of(self.parses[rank], layout.n_rows - layout.n_words)
        except ValueError as error:
            raise damaged(self.first_char) from error
        if of_phrases is not None:
            parse.functions = [
                of_phrases[layout.rows[row].phrase] if layout.rows[row].n_children else ()
                for row in range(layout.n_rows)
            ]
        parse.has_read_functions = True
        return parse.functions

    cpdef tuple tagged_labels(self, Py_ssize_t rank):
        """The label of each row, with any function tags."""
        cdef DecodedParse parse = self.decoded(rank)
        if self.functions(rank) is None:
            return parse.layout.labels
        if parse.tagged_labels is None:
            parse.tagged_labels = tuple([
                tagged_label(label, tags) if tags else label
                for label, tags in zip(parse.layout.labels, parse.functions)
            ])
        return parse.tagged_labels

    cpdef tuple spelled(self):
        """The words as a treebank writes them."""
        if self._spelled is None:
            self._spelled = tuple([
                escape(word) if has_escapes(word) else word for word in self.word_texts
            ])
        return self._spelled

    cdef Py_ssize_t place_of(self, int32_t word) except -1:
        return word if self.word_places is None else self.word_places[word]

    cpdef Py_ssize_t words_before(self, Py_ssize_t token) except -1:
        """How many of the words precede a token of the Doc."""
        if self.word_places is None:
            return max(min(token - self.start, self.n_tokens), 0)
        return bisect_left(self.word_places, token - self.start)

    cdef Py_ssize_t token_index(self, doc, int32_t word) except -1:
        """Where a word is now: merging tokens in an earlier sentence moves it."""
        cdef Py_ssize_t place = self.place_of(word)
        if len(doc) != self.doc_length or (
            <uint64_t>doc[self.start + place].orth != self.tokens[place].orth
        ):
            self.start, self.doc_length = start_now(doc, self.record), len(doc)
        return self.start + place

    cdef str text_between(self, int32_t start, int32_t end):
        """The words `start:end` as they were typed, or "" if that is not known."""
        if self._text is None:
            self._text = spaced(self.texts, self.tokens)
        cdef Py_ssize_t first = self.tokens[self.place_of(start)].offset - self.first_char
        cdef Py_ssize_t last = self.tokens[self.place_of(end - 1)].offset - self.first_char
        return self._text and self._text[first:last + len(<str>self.word_texts[end - 1])]


cdef ParsedSentence new_sentence(str stored, bytes table, Py_ssize_t start, Py_ssize_t end):
    """The sentence of a sound string, which was written for these of the table's tokens."""
    cdef ParsedSentence sentence = ParsedSentence.__new__(ParsedSentence)
    sentence.stored, sentence.table = stored, table
    sentence.tokens, sentence.n_tokens = <const TokenRow*><const char*>table + start, end - start
    sentence.first_char, sentence.start = sentence.tokens[0].offset, start
    sentence.doc_length = len(table) // sizeof(TokenRow)
    return sentence


cdef str text_of(doc, uint64_t orth):
    """An ORTH is a hash of its text, and so means the same in every StringStore."""
    cdef uint64_t slot = orth % N_RECENT
    if recent_orths[slot] == orth:
        return <str>recent_texts[slot]
    cdef str text = doc.vocab.strings[orth]
    if len(text) <= MAX_RECENT_LENGTH:
        recent_orths[slot], recent_texts[slot] = orth, text
    return text


cdef str spaced(tuple texts, const TokenRow* tokens):
    """The tokens' text. Empty if their offsets disagree with it, as after `Doc.from_array`."""
    cdef Text text = Text(NULL, 0, 0)
    cdef uint64_t offset = tokens[0].offset
    cdef Py_ssize_t i
    try:
        for i in range(len(texts)):
            if tokens[i].offset != offset:
                return ""
            offset += len(<str>texts[i]) + tokens[i].has_space
            write(&text, texts[i])
            if tokens[i].has_space:
                put(&text, b" ")
        return finished(&text)
    finally:
        PyMem_Free(text.data)


cdef bint has_escapes(str word) noexcept:
    """Whether `escape` would change it."""
    cdef Py_UCS4 character
    for character in word:
        if character in "()[]{}" or Py_UNICODE_ISSPACE(character):
            return True
    return False


def unchecked_brackets(doc):
    """Each sentence's parse, for a Doc that is as the parser has just left it: its stored strings
    are in order, and need no checks. None if one has several parses, complements or traces."""
    cdef bytes table = doc.to_array(ORTH).tobytes()
    cdef const uint64_t* orths = <const uint64_t*><const char*>table
    cdef list words = [], trees = []
    cdef Py_ssize_t i, start = 0
    cdef Layout layout
    cdef str text
    for i in range(len(table) // sizeof(uint64_t)):
        text = text_of(doc, orths[i])
        if not has_escapes(text):
            words.append(text)
        elif not text.isspace():
            words.append(escape(text))
    for stored in stored_values(doc).values():
        if not is_plain(stored):
            return None
        layout = plain_layout(stored)
        trees.append(layout.brackets(0, tuple(words[start:start + layout.n_words])))
        start += layout.n_words
    return trees if start == len(words) else None


def start_now(doc, record):
    """The first of the tokens that a record was written for."""
    start = bisect_left(range(len(doc)), record.first_char, key=lambda i: doc[i].idx)
    if orths_of(doc[start:start + record.end - record.start]) != record.orths:
        raise stale(record.first_char)
    return start
