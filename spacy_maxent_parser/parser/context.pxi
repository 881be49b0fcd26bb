# One extractor serves training and parsing. A state points each Anchor at a Node; a Program
# (templates.py) then copies the atoms that its templates name, and hashes them into keys.

cpdef enum Anchor:
    HERE, SENTENCE, STATE, CONS_M2, CONS_M1, CONS_0, CONS_1, CONS_2, CONS_3
    OPEN_0, OPEN_1, OPEN_2, BEGIN, CHILD, NEXT_VERB, BEFORE_VERB

cpdef enum StateField:
    ANNOTATION_1, ANNOTATION_2, BRACKETSMATCH, ISCOMMA, ENDOFSENTENCE, TO_VERB, TO_END

cdef enum:
    N_ANCHORS = 16
    MEMO_SIZE = 256

cdef float LOG_SETTLED = log(0.998), LOG_UNSETTLED = log(0.002)  # saved models depend on these


cdef class Context:
    """One thread's scratch space, and the sentence that it is working on."""

    cdef Procedures model
    cdef const Kernels* k
    cdef Sentence sentence
    cdef const uint32_t[:, ::1] words
    cdef const int32_t[::1] starts
    cdef const float* projections  # the sentence's rows
    cdef Py_ssize_t projection_stride
    cdef const Node* anchors[N_ANCHORS]
    cdef Node here, whole, facts
    cdef uint32_t[:, ::1] own_words
    cdef int32_t[::1] recent_tags  # TAG's view of its own history
    cdef uint32_t[::1] atoms, keys
    cdef int32_t[::1] tokens
    cdef float[::1] scores, fixed_scores, shared
    cdef int fixed_for
    cdef uint64_t[::1] memo_keys, multipliers
    cdef float[:, ::1] memo
    cdef uint64_t memo_salt

    def __init__(self, Procedures model not None, words, starts):
        lengths = np.diff(starts)
        if words.shape[1] != N_WORD_FIELDS or starts[0] != 0 or starts[len(lengths)] != len(words):
            raise ValueError("the sentences do not fit the words")
        if lengths.min(initial=1) < 1:
            raise ValueError("every sentence needs a word")
        self.model, self.k, self.words, self.starts = model, kernels(), words, starts
        self.own_words = np.empty((lengths.max(initial=0) + 1, N_WORD_FIELDS), np.uint32)
        self.recent_tags = np.empty(self.own_words.shape[0], np.int32)
        self.sentence.grammar, self.sentence.words = &model.grammar, &self.own_words[0, 0]
        self.atoms = aligned((max(model.most_atoms, <int>MIN_ATOMS),), np.uint32)
        self.atoms[:] = 1
        self.tokens = np.zeros(model.most_atoms, np.int32)
        self.keys = aligned((model.most_keys,), np.uint32)
        self.scores = aligned((model.widest + 1,))
        self.shared = np.empty(model.widest + 1, np.float32)
        self.fixed_scores = np.zeros(model.widest, np.float32)
        self.memo_keys = np.zeros(MEMO_SIZE, np.uint64)
        self.memo = aligned((MEMO_SIZE, model.widest + LANES))
        self.multipliers = np.empty(model.most_atoms, np.uint64)
        cdef uint64_t random = 1
        cdef int i
        for i in range(model.most_atoms):
            random = random * 6364136223846793005ULL + 1442695040888963407ULL
            self.multipliers[i] = (random ^ random >> 29) | 1
        self.here = self.whole = self.facts = nothing
        for i in range(N_ANCHORS):
            self.anchors[i] = &nothing
        self.anchors[<int>HERE], self.anchors[<int>SENTENCE] = &self.here, &self.whole
        self.anchors[<int>STATE] = &self.facts

    def __dealloc__(self):
        empty_arena(&self.sentence.arena)
        free(self.sentence.arena.block)

    @cython.final
    cdef void turn_to(self, int index) noexcept nogil:
        cdef int n = self.starts[index + 1] - self.starts[index], i
        memcpy(&self.own_words[0, 0], &self.words[self.starts[index], 0], n * N_WORD_FIELDS * 4)
        for i in range(N_WORD_FIELDS):
            self.own_words[n, i] = NONE
        self.sentence.n, self.recent_tags[n] = n, NONE
        self.whole.f[<int>FIRST], self.whole.f[<int>LAST] = 0, n - 1
        self.fixed_for = -1
        self.memo_salt += 0x9E3779B97F4A7C15ULL

    @cython.final
    cdef inline void look_around(self, const State* state) noexcept nogil:
        """Points the anchors at the state's surroundings."""
        cdef const Node** at = self.anchors
        cdef int32_t* facts = self.facts.f
        cdef const State* step = state
        cdef int i
        if state.procedure == TAG:
            self.here.f[<int>FIRST] = state.position
            for i in range(state.position - 1, max(state.position - 4, -1), -1):
                self.recent_tags[i] = tag_atom(step.action)
                step = step.parent
            return
        if state.procedure == CHUNK:
            self.here.f[<int>FIRST] = state.position
            at[<int>CONS_M1], at[<int>CONS_M2] = state.current, state.open
            facts[<int>ANNOTATION_1] = annotation(state.current)
            facts[<int>ANNOTATION_2] = annotation(state.parent.current) if state.position else NONE
            return
        cdef const Node* open = state.open
        cdef const Node* left = open if state.procedure == BUILD else open.before
        cdef const Item* item = &state.items[state.position - 1]
        cdef uint32_t kind = leaf_kind(&self.sentence, state.current)
        at[<int>CONS_M2], at[<int>CONS_M1] = left.before.child, left.child
        at[<int>CONS_0], at[<int>CONS_1] = state.current, item[1].node
        at[<int>CONS_2], at[<int>CONS_3] = item[2].node, item[3].node
        at[<int>OPEN_0], at[<int>OPEN_1], at[<int>OPEN_2] = open, open.below, open.below.below
        at[<int>BEGIN], at[<int>CHILD] = open.first_child, &nothing
        at[<int>NEXT_VERB] = item[item.next_verb].node
        at[<int>BEFORE_VERB] = item[item.next_verb - 1].node if item.next_verb > 1 else &nothing
        facts[<int>ANNOTATION_1] = annotation(left)
        facts[<int>ANNOTATION_2] = annotation(left.before)
        facts[<int>BRACKETSMATCH] = kind == CLOSING and left.f[<int>MARKS] & IN_BRACKETS != 0
        facts[<int>ISCOMMA] = kind == COMMA and left.f[<int>MARKS] & HAS_COMMA != 0
        facts[<int>ENDOFSENTENCE] = kind == STOP and left.f[<int>FIRST] == 0 and not can_no(state)
        facts[<int>TO_VERB] = item.to_verb
        facts[<int>TO_END] = bucket(state.n_items - state.position + 1)

    @cython.final
    cdef inline void fill_atoms(self, const Program* p, const State* state) noexcept nogil:
        """Fills `tokens` with positions, where n is no word, and `atoms`."""
        cdef const Node** at = self.anchors
        cdef const int32_t* recent = &self.recent_tags[0]
        cdef const int32_t* tags = recent if state.procedure == TAG else state.tags
        cdef const uint32_t* words = self.sentence.words
        cdef uint32_t* atom = &self.atoms[1]
        cdef int32_t* tokens = &self.tokens[0]
        cdef const int32_t* spec = p.tokens
        cdef uint32_t n = self.sentence.n
        cdef Py_ssize_t i  # as wide as a pointer, so that the loops need no conversions
        for i in range(p.n_tokens):
            tokens[i] = min(<uint32_t>(at[spec[3 * i]].f[spec[3 * i + 1]] + spec[3 * i + 2]), n)
        spec = p.tree_atoms
        for i in range(p.n_tree_atoms):
            atom[i] = at[spec[2 * i]].f[spec[2 * i + 1]]
        atom += p.n_tree_atoms
        spec = p.word_atoms
        for i in range(p.n_word_atoms):
            atom[i] = words[tokens[spec[2 * i]] * N_WORD_FIELDS + spec[2 * i + 1]]
        atom += p.n_word_atoms
        spec = p.tag_atoms
        for i in range(p.n_tag_atoms):
            atom[i] = tags[tokens[spec[i]]]

    @cython.final
    cdef inline int hash_group(self, const Program* p, int group, int n_keys) noexcept nogil:
        if p.group_sizes[group]:
            self.k.hash_templates(p.groups[group], p.group_sizes[group], &self.atoms[0],
                                  p.n_atoms, &self.keys[0] + n_keys)
        return n_keys + p.group_sizes[group]

    @cython.final
    cdef int hash_children(self, const Program* p, const State* state, int n_keys) noexcept nogil:
        """Appends the keys of child(i), for each child before the last."""
        cdef const Node* stage = state.open
        for _ in range(min(stage.n_children, <int>MAX_CHILDREN) - 1):
            stage = stage.before
            self.anchors[<int>CHILD] = stage.child
            self.fill_atoms(p, state)
            n_keys = self.hash_group(p, 2, n_keys)
        return n_keys

    @cython.final
    cdef inline const float* log_probs(self, const State* state, int mask,
                                       bint may_recur) noexcept nogil:
        """log q(a | b) for each action, followed by the largest of them. `look_around` first.

        Hypotheses often differ only in what the templates cannot see. So if `may_recur`, the
        result is looked for among recent contexts.
        """
        cdef const Program* p = &self.model.programs[<int>state.procedure]
        cdef float* scores = &self.scores[0]
        cdef uint64_t key
        self.fill_atoms(p, state)
        if may_recur and not p.group_sizes[2]:
            key = self.context_key(p, 4 * mask + state.procedure)
            scores = &self.memo[key >> 56, 0]
            if self.memo_keys[key >> 56] == key:
                return scores
            self.memo_keys[key >> 56] = key
        cdef float odds = 0
        cdef float* sums = &odds if state.procedure == CHECK else scores
        if state.procedure != CHECK:
            memset(scores, 0, p.width * sizeof(float))
        if self.projections != NULL:
            self.add_dense_term(p, sums)
        if self.model.sparse_weight:
            self.add_sparse_term(p, state, may_recur, sums)
        if state.procedure == CHECK:
            scores[2] = -logf(1 + expf(-fabsf(odds)))
            scores[NO], scores[YES] = scores[2] - max(odds, 0.0), scores[2] + min(odds, 0.0)
        else:
            scores[p.width] = self.k.log_softmax(scores, p.masks + <size_t>mask * p.width, p.width)
        return scores

    @cython.final
    cdef inline int settled_action(self, const State* state, const float* barred) noexcept nogil:
        """The action that a coarse context settles (settled.py), or -1. `look_around` first."""
        cdef const Program* p = &self.model.coarse[<int>state.procedure]
        cdef const uint32_t* slots = self.model.settled + state.procedure * SETTLED_SLOTS
        cdef uint32_t key, action, n_scores = self.model.programs[<int>state.procedure].n_scores
        cdef int group, i
        self.fill_atoms(p, state)
        for group in range(2):
            for i in range(p.group_sizes[group]):
                key = key_of(p.groups[group], i, &self.atoms[0])
                action = (slots[key % SETTLED_SLOTS] ^ (key - key % SETTLED_SLOTS)) - 1
                if action < n_scores and key:
                    return -1 if barred[action] else <int>action
        return -1

    @cython.final
    cdef const float* favouring(self, int settled, const Program* p, const float* scores,
                                const float* barred) noexcept nogil:
        """A settled action has a fixed probability. The others share the rest as the model would,
        so a narrow search can take that action without scoring any."""
        cdef float* shared = &self.shared[0]
        cdef int i
        for i in range(p.width):
            shared[i] = scores[i] if i < p.n_scores and i != settled else ILLEGAL
        self.k.log_softmax(shared, barred, p.width)
        for i in range(p.n_scores):
            shared[i] += LOG_UNSETTLED
        shared[settled] = shared[p.n_scores] = LOG_SETTLED
        return shared

    @cython.final
    cdef inline uint64_t context_key(self, const Program* p, int kind) noexcept nogil:
        cdef Py_ssize_t n = p.n_atoms, i
        cdef uint64_t key = self.memo_salt + self.multipliers[n + p.n_dense_tokens] * kind
        memset(&self.atoms[n], 0, 8 * sizeof(uint32_t))
        key += self.k.fingerprint(&self.atoms[0], n, &self.multipliers[0])
        for i in range(p.n_dense_tokens):
            key += self.multipliers[n + i] * self.tokens[p.dense_tokens[2 * i]]
        return key | 1

    @cython.final
    cdef inline void add_sparse_term(self, const Program* p, const State* state,
                                     bint may_recur, float* sums) noexcept nogil:
        cdef float weight = self.model.sparse_weight
        cdef float* fixed = &self.fixed_scores[0]
        cdef float addend[ROW]
        cdef Py_ssize_t row, i
        cdef int n_keys
        if p.group_sizes[0] and may_recur:
            if self.fixed_for != 2 * state.position + <int>state.procedure:
                self.fixed_for = 2 * state.position + <int>state.procedure
                memset(fixed, 0, p.width * sizeof(float))
                n_keys = self.hash_group(p, 0, 0)
                self.k.add_predicates(&p.table, &self.keys[0], n_keys, weight, fixed)
            for row in range(p.width // ROW):  # a constant length lets the compiler use vectors
                memcpy(addend, fixed + row * ROW, sizeof(addend))
                for i in range(ROW):
                    sums[row * ROW + i] += addend[i]
            n_keys = self.hash_group(p, 1, 0)
        else:
            n_keys = self.hash_group(p, 1, self.hash_group(p, 0, 0))
        if p.group_sizes[2]:
            n_keys = self.hash_children(p, state, n_keys)
        self.k.add_predicates(&p.table, &self.keys[0], n_keys, weight, sums)

    @cython.final
    cdef inline void add_dense_term(self, const Program* p, float* sums) noexcept nogil:
        cdef const float* terms[MAX_TERMS]
        cdef size_t hidden = self.model.hidden, n_rows = self.model.n_rows, row
        cdef int n = 1, i, token
        terms[0] = p.bias
        for i in range(p.n_dense_tokens):
            token = self.tokens[p.dense_tokens[2 * i]]
            if token < self.sentence.n:
                terms[n] = (self.projections + token * self.projection_stride
                            + p.dense_tokens[2 * i + 1] * hidden)
                n += 1
        for i in range(p.n_dense_atoms):
            row = min(<size_t>self.atoms[p.dense_atoms[i]], n_rows - 1)
            terms[n + i] = p.embeddings + (i * n_rows + row) * hidden
        self.k.add_dense(terms, n + p.n_dense_atoms, hidden, p.output, p.table.width, sums)


cdef inline int32_t annotation(const Node* stage) noexcept nogil:
    """Start X or Join X, whichever gave the constituent its last child, as an atom."""
    if stage == &nothing:
        return NONE
    return stage.f[<int>LABEL] + (stage.n_children > 1) + 2 if stage.n_children else 2
