# One extractor serves training and parsing. A state points each Anchor at a Node; a Program
# (templates.py) then copies the atoms that its templates name, and hashes them into keys.

cpdef enum Anchor:
    HERE, SENTENCE, STATE, CONS_M2, CONS_M1, CONS_0, CONS_1, CONS_2, CONS_3
    OPEN_0, OPEN_1, OPEN_2, BEGIN, CHILD, NEXT_VERB, BEFORE_VERB

cpdef enum StateField:
    ANNOTATION_1, ANNOTATION_2, BRACKETSMATCH, ISCOMMA, ENDOFSENTENCE, TO_VERB, TO_END

cdef enum:
    N_ANCHORS = 16
    MAX_CHILDREN = 16  # child(i) stops here, which keeps the time linear on long lists
    MAX_TERMS = 64
    MEMO_SIZE = 256


cdef struct Program:
    const int32_t* tokens
    const int32_t* tree_atoms
    const int32_t* word_atoms
    const int32_t* tag_atoms
    const int32_t* dense_tokens
    const int32_t* dense_atoms
    int n_tokens, n_tree_atoms, n_word_atoms, n_tag_atoms, n_dense_tokens, n_dense_atoms
    int n_atoms
    const uint32_t* groups[3]
    int group_sizes[3]
    const float* masks
    int width  # of a row of masks
    Table table
    const float* bias  # the dense term: hidden, atoms x n_rows x hidden, hidden x the table's width
    const float* embeddings
    const float* output


cdef const void* address(array) except? NULL:
    cdef const uint8_t[::1] view = array.reshape(-1).view(np.uint8)
    return &view[0] if view.shape[0] else NULL


@cython.final
cdef class Procedures:
    """A Grammar's arrays in compiled form, with the weights that score its actions, if any.

    Its callers have checked every shape and index. It never changes, so threads may share it.
    """

    cdef Grammar grammar
    cdef Program programs[4]
    cdef int hidden, n_rows, n_projections, widest, most_atoms, most_keys
    cdef float sparse_weight
    cdef object owners

    def __init__(self, grammar, programs, tables=None, dense=None, float sparse_weight=1):
        actions = grammar.actions
        self.owners = grammar, programs, tables, dense
        self.sparse_weight = sparse_weight
        self.grammar = Grammar(
            len(actions.tags), len(actions.labels), grammar.head_ranks.shape[1], actions.stride,
            actions.max_unary, <int32_t*>address(grammar.head_ranks),
            <int32_t*>address(grammar.tag_classes), <int32_t*>address(grammar.settled_tags),
        )
        cdef Program* p
        for i, source in enumerate(programs):
            p = &self.programs[<int>i]
            p.tokens, p.n_tokens = <int32_t*>address(source.tokens), len(source.tokens)
            p.tree_atoms = <int32_t*>address(source.tree_atoms)
            p.word_atoms = <int32_t*>address(source.word_atoms)
            p.tag_atoms = <int32_t*>address(source.tag_atoms)
            p.dense_tokens = <int32_t*>address(source.dense_tokens)
            p.dense_atoms = <int32_t*>address(source.dense_atoms)
            p.n_tree_atoms, p.n_word_atoms = len(source.tree_atoms), len(source.word_atoms)
            p.n_tag_atoms = len(source.tag_atoms)
            p.n_atoms = 1 + p.n_tree_atoms + p.n_word_atoms + p.n_tag_atoms
            p.n_dense_tokens, p.n_dense_atoms = len(source.dense_tokens), len(source.dense_atoms)
            if p.n_dense_tokens + p.n_dense_atoms >= MAX_TERMS:
                raise ValueError(f"a procedure's dense term has under {<int>MAX_TERMS} slots")
            for group in range(3):
                p.groups[<int>group] = <uint32_t*>address(source.groups[group])
                p.group_sizes[<int>group] = source.group_sizes[group]
            p.masks, p.width = <float*>address(grammar.masks[i]), grammar.masks[i].shape[1]
            if tables is not None:
                p.table = view_table(tables[i])
            if dense is not None:
                p.bias = <float*>address(dense.biases[i])
                p.embeddings = <float*>address(dense.embeddings[i])
                p.output = <float*>address(dense.outputs[i])
                self.hidden, self.n_rows = dense.hidden, dense.n_rows
                self.n_projections = dense.n_projections
            self.widest = max(self.widest, p.width)
            self.most_atoms = max(self.most_atoms, p.n_tokens + p.n_atoms)
            self.most_keys = max(self.most_keys, sum(source.group_sizes) * MAX_CHILDREN + LANES)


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
    cdef int32_t* recent_tags  # TAG's view of its own history
    cdef uint32_t[::1] atoms, keys
    cdef int32_t[::1] tokens
    cdef float[::1] scores, fixed_scores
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
        self.sentence.grammar = &model.grammar
        self.atoms = np.ones(max(model.most_atoms, <int>MIN_ATOMS), np.uint32)
        self.tokens = np.zeros(model.most_atoms, np.int32)
        self.keys = np.zeros(model.most_keys, np.uint32)
        self.scores = np.zeros(model.widest + 1, np.float32)
        self.fixed_scores = np.zeros(model.widest, np.float32)
        self.memo_keys = np.zeros(MEMO_SIZE, np.uint64)
        self.memo = np.empty((MEMO_SIZE, model.widest + 1), np.float32)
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
    cdef State* begin_sentence(self, int index) except NULL nogil:
        cdef Sentence* s = &self.sentence
        cdef int n = self.starts[index + 1] - self.starts[index], i
        empty_arena(&s.arena)
        cdef uint32_t* words = <uint32_t*>allocate(&s.arena, (n + 1) * N_WORD_FIELDS * 4)
        memcpy(words, &self.words[self.starts[index], 0], n * N_WORD_FIELDS * 4)
        for i in range(N_WORD_FIELDS):
            words[n * N_WORD_FIELDS + i] = NONE
        s.n, s.words = n, words
        self.recent_tags = <int32_t*>allocate(&s.arena, (n + 1) * sizeof(int32_t))
        self.recent_tags[n] = NONE
        self.whole.f[<int>FIRST], self.whole.f[<int>LAST] = 0, n - 1
        self.fixed_for = -1
        self.memo_salt += 0x9E3779B97F4A7C15ULL
        return begin(s)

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
        cdef const int32_t* tags = self.recent_tags if state.procedure == TAG else state.tags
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
        self.k.hash_templates(p.groups[group], p.group_sizes[group], &self.atoms[0], p.n_atoms,
                              &self.keys[0] + n_keys)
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
        """log q(a | b) for each action, followed by the largest of them.

        Hypotheses often differ only in what the templates cannot see. So if `may_recur`, the
        result is looked for among recent contexts.
        """
        cdef const Program* p = &self.model.programs[<int>state.procedure]
        cdef float* scores = &self.scores[0]
        cdef uint64_t key
        self.look_around(state)
        self.fill_atoms(p, state)
        if may_recur and not p.group_sizes[2]:
            key = self.context_key(p, 4 * mask + state.procedure)
            scores = &self.memo[key >> 56, 0]
            if self.memo_keys[key >> 56] == key:
                return scores
            self.memo_keys[key >> 56] = key
        memset(scores, 0, p.width * sizeof(float))
        cdef float* sums = scores + YES if state.procedure == CHECK else scores
        if self.projections != NULL:
            self.add_dense_term(p, sums)
        if self.model.sparse_weight:
            self.add_sparse_term(p, state, may_recur, sums)
        scores[p.width] = self.k.log_softmax(scores, p.masks + <size_t>mask * p.width, p.width)
        return scores

    @cython.final
    cdef inline uint64_t context_key(self, const Program* p, int kind) noexcept nogil:
        cdef Py_ssize_t n = p.n_atoms, i
        cdef uint64_t key = self.memo_salt + self.multipliers[0] * kind
        for i in range(1, n):
            key += self.multipliers[i] * self.atoms[i]
        for i in range(p.n_dense_tokens):
            key += self.multipliers[n + i] * self.tokens[p.dense_tokens[2 * i]]
        return key | 1

    @cython.final
    cdef inline void add_sparse_term(self, const Program* p, const State* state,
                                     bint may_recur, float* sums) noexcept nogil:
        cdef float weight = self.model.sparse_weight
        cdef float* fixed = &self.fixed_scores[0]
        cdef int n_keys, i
        if p.group_sizes[0] and may_recur:
            if self.fixed_for != 2 * state.position + state.procedure:
                self.fixed_for = 2 * state.position + state.procedure
                memset(fixed, 0, p.width * sizeof(float))
                n_keys = self.hash_group(p, 0, 0)
                self.k.add_predicates(&p.table, &self.keys[0], n_keys, weight, fixed)
            for i in range(p.width):
                sums[i] += fixed[i]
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
