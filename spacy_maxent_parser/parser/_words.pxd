# A word is a row of atoms: small numbers or 32-bit hashes, in which 0 means absent.
# All but the last, its entry in the tag dictionary, can be named in templates.
cpdef enum WordField:
    FORM, LOWER, SHAPE, CLUSTER, CLUSTER6, CLUSTER10
    PREFIX1, PREFIX2, PREFIX3, PREFIX4, SUFFIX1, SUFFIX2, SUFFIX3, SUFFIX4
    RARE, COMMON, DIGIT, CAPITAL, HYPHEN, TAGS, KIND, TAG_SET

cdef enum:
    N_WORD_FIELDS = 22

cpdef enum WordKind:
    PLAIN = 1, COMMA, OPENING, CLOSING, QUOTE, STOP, SPACE
