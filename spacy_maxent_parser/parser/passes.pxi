# A group of sentences goes through the first pass together, then the second, then the third. So
# each pass has the processor's caches to itself, and no parse changes.

cdef int GROUP = 8000  # words, times the width of the beam


@cython.final
cdef class Parser(Output):
    """Parses one batch of sentences. See `search` in search.py."""

    cdef const float[:, ::1] dense
    cdef const int32_t[::1] tags, derivations, derivation_starts, roots, span_starts
    cdef const int32_t[:, ::1] spans

    def __cinit__(self):
        self.tags = self.derivations = self.roots = None

    def run(self, double margin, projections, given):
        """`given` is a checked Given, or None."""
        cdef int first = 0, end, n = self.starts.shape[0] - 1
        self.dense = projections
        if (projections is None) != (self.model.hidden == 0) or projections is not None and (
            self.dense.shape[0] != self.words.shape[0]
            or self.dense.shape[1] < self.model.hidden * self.model.n_projections
        ):
            raise ValueError("the token vectors do not fit the words or the model")
        if given is not None:
            self.tags, self.roots = given.tags, given.roots
            self.derivations, self.derivation_starts = given.actions, given.action_starts
            self.spans, self.span_starts = given.spans, given.span_starts
        with nogil:
            while first < n:
                end = first + 1
                while end < n and (
                    self.starts[end + 1] - self.starts[first] <= GROUP // self.beam_width
                ):
                    end += 1
                self.parse_group(first, end, margin)
                first = end
        return self.arrays()

    cdef int parse_group(self, int first, int end, double margin) except -1 nogil:
        cdef Arena* arena = &self.sentence.arena
        cdef int i
        empty_arena(arena)
        cdef Paused* paused = <Paused*>allocate(arena, (end - first) * sizeof(Paused))
        for i in range(first, end):
            self.take_up(i, margin)
            self.start()
            self.search(self.sentence.n)
            self.pause(&paused[i - first])
        for i in range(first, end):
            self.take_up(i, margin)
            self.resume(&paused[i - first])
            self.search(2 * self.sentence.n)
            self.pause(&paused[i - first])
        for i in range(first, end):
            self.take_up(i, margin)
            self.resume(&paused[i - first])
            self.finish()
        return 0

    cdef void take_up(self, int i, double margin) noexcept nogil:
        self.turn_to(i)
        self.margin = margin
        if self.dense is not None:
            self.projections = &self.dense[self.starts[i], 0]
            self.projection_stride = self.dense.shape[1]
        if self.tags is not None:
            self.given_tags = &self.tags[self.starts[i]]
        if self.derivations is not None:
            self.given_actions = &self.derivations[self.derivation_starts[i]]
        if self.roots is not None:
            self.constraints.root = self.roots[i]
            self.constraints.n_spans = self.span_starts[i + 1] - self.span_starts[i]
            if self.constraints.n_spans:
                self.constraints.spans = <const Span*>&self.spans[self.span_starts[i], 0]

    cdef int finish(self) except -1 nogil:
        self.search(INT_MAX)
        if self.completed.size < self.wanted and self.margin < INFINITY:
            self.margin = INFINITY  # so clear a sentence that its runners-up were all pruned
            self.start()
            self.search(INT_MAX)
        if self.completed.size == 0:
            with gil:
                raise ValueError("the search found no parse: the model's scores are not finite")
        return self.write_parses()
