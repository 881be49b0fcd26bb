"""Symbols, words and trees as the compiled models read them. All are checked once, here."""

import numpy as np


cdef class Symbols:
    """What the models know of each symbol: how it ranks as a head, and whether it is a verb.

    `ranks[parent // 2, child]` is twice the rank, plus one if the later of two equals wins.
    """

    def __cinit__(
        self, const short[:, ::1] ranks not None, const unsigned char[::1] verbs not None
    ):
        self.ranks, self.verbs, self.size = ranks, verbs, verbs.shape[0]
        if self.size < FIRST_LEARNED or not 2 * ranks.shape[0] == ranks.shape[1] == self.size:
            raise ValueError("the head ranks do not fit the symbols")

    cdef bint wins(self, int parent, int earlier, int later) noexcept nogil:
        """Whether the later child makes a better head than the earlier."""
        cdef int first = self.ranks[parent >> 1, earlier], second = self.ranks[parent >> 1, later]
        return second < first or (second == first and second & 1)


cdef class Trees:
    """Trees in preorder. Those of an n-best list share their tokens."""

    def __cinit__(
        self,
        Symbols symbols not None,
        const int[::1] symbol not None,
        const int[::1] arity not None,
        const int[::1] offsets not None,
        const int[::1] first_token not None,
        const int[:, ::1] tokens not None,
    ):
        cdef int tree, node, wanted
        self.symbols, self.symbol, self.arity, self.offsets = symbols, symbol, arity, offsets
        self.first_token, self.token_rows, self.size = first_token, tokens, first_token.shape[0]
        if (
            offsets.shape[0] != self.size + 1
            or symbol.shape[0] != arity.shape[0]
            or not tokens.shape[0]
            or tokens.shape[1] * sizeof(int) != sizeof(Token)
        ):
            raise ValueError("the trees' arrays do not fit together")
        self.tokens = <const Token*>&tokens[0, 0]
        self.length = np.zeros(self.size, np.int32)
        for tree in range(self.size):
            if not 0 <= offsets[tree] < offsets[tree + 1] <= symbol.shape[0]:
                raise ValueError(f"tree {tree} lies outside the nodes")
            self.most_nodes = max(self.most_nodes, offsets[tree + 1] - offsets[tree])
            if not arity[offsets[tree]]:
                raise ValueError(f"tree {tree} is a bare word, with no phrase above it")
            wanted = 1
            for node in range(offsets[tree], offsets[tree + 1]):
                if (
                    wanted < 1
                    or not 0 <= arity[node] <= offsets[tree + 1] - node - wanted
                    or not 0 < symbol[node] < symbols.size
                    or is_tag(symbol[node]) != (arity[node] == 0)
                ):
                    raise ValueError(f"tree {tree} is malformed")
                wanted += arity[node] - 1
                self.length[tree] += arity[node] == 0
            if not 0 <= first_token[tree] <= tokens.shape[0] - self.length[tree]:
                raise ValueError(f"tree {tree} has more leaves than there are words")
