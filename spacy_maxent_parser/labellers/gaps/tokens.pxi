# What is known of a token by itself. Saved models depend on every value here.

cdef enum:  # the fields of a word
    LOWER, SUFFIX, SHAPE, KIND
    TAGS, CASE, DOTS  # from the model's WordTable; 1 for a word that it lacks
    ROLE
    SPACE  # before the token, and so not the type's
    N_FIELDS

FIELD_NAMES = ("lower", "suffix", "shape", "kind", "tags", "case", "dots", "role", "space")

cdef enum Kind:
    EDGE = 1  # stands for the words beyond the paragraph
    WORD
    DOTTED  # a word that has kept its stop: U.S.
    STOP, WIDE_STOP  # the second needs no space after it: 。
    ELLIPSIS, COMMA, COLON, DASH, OPENING, CLOSING
    QUOTE  # layout.pxi makes it OPENING or CLOSING
    SYMBOL, BLANK

cdef enum Shape:
    LOWER_CASE = 2, CAPITALISED, CAPITALS, ONE_CAPITAL, ONE_SMALL, UNCASED
    SHORT_NUMBER, YEAR, NUMBER, ADDRESS, MIXED

cdef enum Role:
    NO_ROLE = 1
    SPEECH_VERB  # said, asked
    EMOJI  # or a face such as :-)
    NOTED  # a word, its stop and a note's number, in one token: known.12
    DATE  # or a time of day
    # items.pxi finds the markers of a list's items, such as `2.` and `b)`:
    LONE_MARKER, FIRST_MARKER, LATER_MARKER

cdef enum Space:
    ATTACHED = 1, ONE_SPACE, WIDE_SPACE, LINE_BREAK, PARAGRAPH_BREAK

cdef struct TokenType:
    uint32_t fields[N_FIELDS]
    int32_t length  # in characters. For a BLANK, those after its last line break
    int32_t line_breaks
    uint8_t is_verb
    uint8_t is_odd  # it has letters or digits, and other characters
    uint8_t quote  # the Kind that its form suggests, or QUOTE for a straight one. Else 0
    uint8_t is_margin  # the > before a line of quoted mail
    int32_t ordinal  # if it can number an item: one more than the previous item's. Else 0

cdef int CACHE_BITS = 16
cdef int SHORT_NUMBER_DIGITS = 2
cdef uint32_t FULL_STOP = hash_lower(".")
cdef str LINE_ENDS = "\n\r\v\f\x85\u2028"
cdef int FIRST_LETTER_ORDINAL = 1000  # clear of the numbers'
cdef Py_UCS4 FIRST_PICTURE = 0x2600  # before it lie signs and bullets, such as ™ and ▪
cdef str PICTURE_JOINERS = "\u200d\ufe0f"
cdef object FACE = re.compile(r"[:;=][-'^o]?([()\[\]/|*DPpOo3])\1*|[(]-?[:;]|</?3+|([-^])_+\2")
cdef object WITH_NOTE = re.compile(r"[^\W\d_]{4,}\.[\"']?\[?\d[-\d,\[\]]*|[^\W\d_]+\.\[\w+")
cdef object DATE_OR_TIME = re.compile(r"\d{1,4}([-/.])\d\d?\1\d{2,4}|\d\d?(:\d\d){1,2}")
cdef dict KINDS = {
    **dict.fromkeys(",，、،", COMMA), **dict.fromkeys(":;：；؛", COLON),
    **dict.fromkeys("¿¡", OPENING), **dict.fromkeys("\"'", QUOTE),
}
cdef dict KINDS_OF_CATEGORIES = {"Ps": OPENING, "Pe": CLOSING, "Pd": DASH}
cdef dict QUOTES = {
    **dict.fromkeys([*"“‘„‚«‹`", "``"], OPENING), **dict.fromkeys([*"”’»›", "''"], CLOSING),
}


cdef class TokenTypes:
    """Describes tokens. Its cache has a fixed size, one type to a slot."""

    cdef str stops
    cdef const uint32_t[::1] words, tags
    cdef const uint8_t[::1] cases, dots, verbs, speech_verbs
    cdef uint64_t* cached_ids
    cdef TokenType* cached

    def __cinit__(self, str stops, table):
        self.stops, self.words = stops, np.zeros(0, np.uint32)
        if table is not None:
            self.words, self.tags, self.verbs = table.words, table.tags, table.verbs
            self.cases, self.dots, self.speech_verbs = table.cases, table.dots, table.speech_verbs
        self.cached_ids = <uint64_t*>allocate(1 << CACHE_BITS, sizeof(uint64_t))
        self.cached = <TokenType*>allocate(1 << CACHE_BITS, sizeof(TokenType))

    def __dealloc__(self):
        free(self.cached_ids)
        free(self.cached)

    cdef inline int get(self, uint64_t orth, strings, TokenType* found) except -1:
        cdef size_t slot = orth & ((1 << CACHE_BITS) - 1)
        if orth and self.cached_ids[slot] == orth:
            found[0] = self.cached[slot]
        else:
            # Describing may yield to another thread, so the slot is written afterwards.
            self.describe(strings[orth], found)
            self.cached[slot], self.cached_ids[slot] = found[0], orth
        return 0

    cdef int describe(self, str text, TokenType* found) except -1:
        found.line_breaks = found.is_verb = found.quote = found.is_margin = found.ordinal = 0
        if not text or text.isspace():
            describe_blank(text, found)
            return 0
        cdef bint is_plain = text.isascii() and text.isalnum()
        cdef str form = text if is_plain else normalize(text)
        cdef Kind kind = WORD if is_plain else self.kind_of(form)
        found.is_odd = not is_plain and (kind == WORD or kind == DOTTED) and not text.isalnum()
        if kind == QUOTE:
            found.quote = QUOTES.get(text, QUOTE)
        cdef str stem = form[: len(form) - 1] if kind == DOTTED else form
        cdef uint32_t lower = hash_lower(stem)
        cdef Py_ssize_t row = position(self.words, lower)
        found.length = len(form)
        found.fields[KIND], found.fields[LOWER] = kind, lower
        found.fields[SUFFIX] = hash_lower(stem[len(stem) - 3 :]) if len(stem) > 3 else lower
        found.fields[SHAPE] = shape_of(stem) if kind == WORD or kind == DOTTED else MIXED + kind
        found.fields[TAGS] = self.tags[row] + 1 if row >= 0 else 1
        found.fields[CASE] = self.cases[row] + 1 if row >= 0 else 1
        found.fields[DOTS] = self.dots[row] + 1 if row >= 0 else 1
        found.is_verb = row >= 0 and self.verbs[row]
        found.fields[ROLE] = (SPEECH_VERB if row >= 0 and self.speech_verbs[row]
                              else NO_ROLE if is_plain else role_of(form))
        found.is_margin = kind == SYMBOL and not form.strip(">")
        found.ordinal = ordinal_of(stem, found.fields[SHAPE])
        return 0

    cdef Kind kind_of(self, str form) except *:
        cdef Py_UCS4 last = form[len(form) - 1]
        if has_alphanumeric(form):
            if form[0] in ":;=" and len(form) <= 3:  # :D
                return SYMBOL
            return DOTTED if last in self.stops else WORD
        if len(form) > 1 and not form.strip("."):
            return ELLIPSIS
        if not form.strip(self.stops):
            return WIDE_STOP if unicodedata.east_asian_width(last) in "WFH" else STOP
        if form.strip(last):
            return SYMBOL
        return KINDS.get(last) or KINDS_OF_CATEGORIES.get(unicodedata.category(last), SYMBOL)


cdef Role role_of(str form) except *:
    cdef Py_UCS4 first = form[0]
    if first.isalpha():
        return NOTED if "." in form and WITH_NOTE.fullmatch(form) else NO_ROLE
    if first.isdigit():
        return DATE if DATE_OR_TIME.fullmatch(form) else NO_ROLE
    if first >= FIRST_PICTURE and unicodedata.category(first) in ("So", "Sk"):
        return EMOJI
    return EMOJI if first in PICTURE_JOINERS or FACE.fullmatch(form) else NO_ROLE


cdef int ordinal_of(str stem, uint32_t shape) except -1:
    if shape == SHORT_NUMBER and stem.isdecimal():
        return int(stem)
    if (shape == ONE_SMALL or shape == ONE_CAPITAL) and stem.isascii():
        return FIRST_LETTER_ORDINAL + ord(stem)
    return 0


cdef bint has_alphanumeric(str text) noexcept:
    cdef Py_UCS4 character
    for character in text:
        if character.isalnum():
            return True
    return False


cdef void describe_blank(str text, TokenType* found) noexcept:
    cdef Py_UCS4 character, previous = 0
    found.fields[KIND], found.length = BLANK, 0
    for character in text:
        found.length += 1
        if character == "\u2029":  # the paragraph separator
            found.line_breaks, found.length = found.line_breaks + 2, 0
        elif character in LINE_ENDS:
            found.line_breaks += not (previous == "\r" and character == "\n")
            found.length = 0
        previous = character


cdef uint32_t shape_of(str word) noexcept:
    cdef Py_UCS4 first = 0, character
    cdef Py_ssize_t capitals = 0, small = 0, digits = 0
    for character in word:
        if character == "@" or character == "/" and len(word) > 12:
            return ADDRESS
        if not first and character.isalnum():
            first = character
        capitals += character.isupper()
        small += character.islower()
        digits += character.isdigit()
    if digits == len(word):
        return SHORT_NUMBER if digits <= SHORT_NUMBER_DIGITS else YEAR if digits == 4 else NUMBER
    if first.isdigit():
        return MIXED if capitals or small else NUMBER
    if first.isupper():
        return ONE_CAPITAL if len(word) == 1 else CAPITALISED if small else CAPITALS
    if first.islower():
        return ONE_SMALL if len(word) == 1 else MIXED if capitals or digits else LOWER_CASE
    return UNCASED


cdef void* allocate(size_t count, size_t size) except NULL:
    cdef void* memory = calloc(count, size)
    if memory == NULL:
        raise MemoryError("no memory is left for finding sentences")
    return memory
