# A symbol is a phrase label if it is even and a tag if it is odd. Those that the models treat
# specially have fixed numbers; a treebank's others are numbered from FIRST_LEARNED on. Saved
# models hold these numbers, so they never change.

cpdef enum Symbol:
    STOP = 0  # also where there is no symbol
    TOP = 2
    TRACE = 4
    UNSEEN_LABEL = 6
    NP = 8
    NPB = 10
    COORDINATE_NP = 12
    S = 14
    SG = 16
    SBAR = 18
    RELATIVE = 20  # an SBAR that binds a gap: the paper's SBAR(+gap)
    VP = 22
    COORDINATE_VP = 24
    CONJP = 26

    COMMA = 1
    COLON = 3
    PERIOD = 5
    OPEN_QUOTE = 7
    CLOSE_QUOTE = 9
    UNSEEN_TAG = 11
    CC = 13
    POS = 15
    AUX = 17
    AUXG = 19

    FIRST_LEARNED = 28


cdef inline bint is_tag(int symbol) noexcept nogil:
    return symbol & 1


cdef struct Token:
    int word  # 0 if the model treats it as unknown
    int spelling  # its own number, however rare it is; 0 if it was never seen
    int shape
    int ending
    int auxiliary  # AUX or AUXG if it is one when tagged as a verb, else 0


cdef class Symbols:
    cdef readonly int size
    cdef const short[:, ::1] ranks
    cdef const unsigned char[::1] verbs
    cdef bint wins(self, int parent, int earlier, int later) noexcept nogil


cdef class Trees:
    cdef Symbols symbols
    cdef const int[::1] symbol  # of each node, in preorder
    cdef const int[::1] arity
    cdef const int[::1] offsets  # of each tree's nodes
    cdef const int[::1] first_token  # of each tree
    cdef int[::1] length  # of each tree, in tokens
    cdef const int[:, ::1] token_rows
    cdef const Token* tokens
    cdef int size
    cdef int most_nodes
