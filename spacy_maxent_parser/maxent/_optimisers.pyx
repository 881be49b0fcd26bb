"""The inner loops of AdaGrad."""

import numpy as np

from libc.math cimport fabsf, sqrtf
from libc.stdint cimport int32_t, int64_t, uint32_t, uint64_t
from libc.stdlib cimport calloc, free, realloc
from libc.string cimport memcpy, memset

from ..kernels._kernels cimport LANES, kernels, prefetch

cdef float NEGLIGIBLE = 0.002  # a gradient not worth its cache misses
cdef float SURPRISE = 0.15  # the error from which an event may bring in new predicates
cdef float SMOOTHING = 0.05  # keeps a weight's first steps in proportion to their gradient


cdef struct Entry:
    uint32_t key
    int32_t row  # -1 for a predicate that has been in one surprising event


cdef class OnlineWeights:
    """A growing table of weights and their squared gradients.

    Most predicates are seen once, or only where the model is right already. So a predicate gets
    a row at its second surprising event, which keeps the table a tenth of the size.
    """

    cdef Entry* entries
    cdef size_t n_entries, n_used, n_rows, capacity
    cdef uint32_t* keys
    cdef float* weights
    cdef float* history
    cdef int width
    cdef float dropout
    cdef public float learn_rate
    cdef public bint is_closed  # to new predicates
    cdef uint64_t random

    def __cinit__(self, float learn_rate, float dropout, uint64_t seed):
        self.learn_rate, self.dropout, self.random = learn_rate, dropout, 2 * seed + 1
        self.width = LANES
        self.reserve(1)

    def __dealloc__(self):
        free(self.entries)
        free(self.keys)
        free(self.weights)
        free(self.history)

    cdef inline Entry* find(self, uint32_t key) noexcept nogil:
        cdef size_t i = key & (self.n_entries - 1)
        while self.entries[i].key != key and self.entries[i].key != 0:
            i = (i + 1) & (self.n_entries - 1)
        return &self.entries[i]

    cdef int reserve_entries(self, size_t extra) except -1:
        cdef Entry* old = self.entries
        cdef size_t i, n_old = self.n_entries, size = max(n_old, <size_t>1024)
        while 2 * (self.n_used + extra) > size:
            size *= 2
        if size != n_old:
            self.entries = <Entry*>checked(calloc(size, sizeof(Entry)))
            self.n_entries = size
            for i in range(n_old):
                if old[i].key:
                    self.find(old[i].key)[0] = old[i]
            free(old)
        return 0

    cdef int reserve(self, size_t extra) except -1:
        """Makes room for this many more predicates."""
        cdef size_t size
        self.reserve_entries(extra)
        if self.n_rows + extra > self.capacity:
            size = (self.n_rows + extra) * 3 // 2
            self.keys = <uint32_t*>checked(realloc(self.keys, size * sizeof(uint32_t)))
            self.resize(size, self.width)
        return 0

    cdef int resize(self, size_t capacity, int width) except -1:
        self.weights = <float*>checked(realloc(self.weights, capacity * width * sizeof(float)))
        self.history = <float*>checked(realloc(self.history, capacity * width * sizeof(float)))
        self.capacity = capacity
        return 0

    def widen(self, int n_actions):
        """Gives every row a column for each action."""
        cdef int width = (n_actions + LANES - 1) // LANES * LANES, j
        cdef Py_ssize_t row
        if width <= self.width:
            return
        self.resize(self.capacity, width)
        for row in reversed(range(<Py_ssize_t>self.n_rows)):
            for j in reversed(range(width)):
                if j < self.width:
                    self.weights[row * width + j] = self.weights[row * self.width + j]
                    self.history[row * width + j] = self.history[row * self.width + j]
                else:
                    self.weights[row * width + j] = self.history[row * width + j] = 0
        self.width = width

    cdef inline void add_row(self, Entry* entry) noexcept nogil:
        entry.row = self.n_rows
        self.keys[self.n_rows] = entry.key
        memset(self.weights + self.n_rows * self.width, 0, self.width * sizeof(float))
        memset(self.history + self.n_rows * self.width, 0, self.width * sizeof(float))
        self.n_rows += 1

    def assign(self, const uint32_t[::1] keys, const float[:, ::1] rows, float history):
        cdef Entry* entry
        cdef Py_ssize_t i, j
        self.widen(rows.shape[1])
        self.reserve(keys.shape[0])
        for i in range(keys.shape[0]):
            entry = self.find(keys[i])
            entry.key = keys[i]
            self.n_used += 1
            self.add_row(entry)
            for j in range(rows.shape[1]):
                self.weights[<size_t>entry.row * self.width + j] = rows[i, j]
                self.history[<size_t>entry.row * self.width + j] = history

    def learn(self, events, const int64_t[::1] order):
        """One step for each event in `order`. Returns their loss."""
        cdef const uint32_t[::1] keys = events.keys if len(events.keys) else np.zeros(1, np.uint32)
        cdef const int64_t[::1] offsets = events.offsets
        cdef const int32_t[::1] actions = events.actions, mask_ids = events.mask_ids
        cdef const float[:, ::1] masks = events.masks
        cdef int longest = np.diff(offsets).max(initial=1), n, width = masks.shape[1]
        cdef uint32_t[::1] seen = np.empty(longest, np.uint32)
        cdef int32_t[::1] rows = np.empty(longest, np.int32)
        cdef float[::1] p = np.empty(max(width, self.width), np.float32)
        cdef double loss = 0
        cdef int64_t i, event, j
        for i in range(order.shape[0]):
            event = order[i]
            if i + 1 < order.shape[0]:
                for j in range(offsets[order[i + 1]], offsets[order[i + 1] + 1], 16):
                    prefetch(&keys[j])
            self.reserve(longest)
            n = self.look_up(&keys[0] + offsets[event], offsets[event + 1] - offsets[event],
                             &seen[0], &rows[0])
            memset(&p[0], 0, p.shape[0] * sizeof(float))
            kernels().gather_add(self.weights, self.width, &rows[0], n, &p[0])
            for j in range(width):
                p[j] /= 1 - self.dropout
            kernels().log_softmax(&p[0], &masks[mask_ids[event], 0], width)
            loss -= p[actions[event]]
            kernels().exponentiate(&p[0], width)
            p[actions[event]] -= 1
            if p[actions[event]] < -SURPRISE and not self.is_closed:
                self.admit(&seen[0], &rows[0], n)
            if p[actions[event]] < -NEGLIGIBLE:
                self.step(&rows[0], n, &p[0], min(width, self.width))
        return loss

    cdef int look_up(self, const uint32_t* keys, int n_keys, uint32_t* seen,
                     int32_t* rows) noexcept nogil:
        """Finds the rows of the keys that dropout leaves."""
        cdef int n = 0, i
        cdef uint32_t threshold = <uint32_t>(self.dropout * 4294967296.0)
        cdef Entry* entry
        for i in range(n_keys):
            self.random = self.random * 6364136223846793005ULL + 1442695040888963407ULL
            seen[n] = keys[i]
            n += (keys[i] != 0) & (self.random >> 32 >= threshold)
        for i in range(n):
            prefetch(&self.entries[seen[i] & (self.n_entries - 1)])
        for i in range(n):
            entry = self.find(seen[i])
            rows[i] = entry.row if entry.key else -1
            if rows[i] >= 0:
                prefetch(self.weights + <size_t>rows[i] * self.width)
                prefetch(self.weights + <size_t>(rows[i] + 1) * self.width - 1)
        return n

    cdef void admit(self, const uint32_t* keys, int32_t* rows, int n) noexcept nogil:
        cdef Entry* entry
        cdef int i
        for i in range(n):
            if rows[i] < 0:
                entry = self.find(keys[i])
                if entry.key == 0:
                    entry[0] = Entry(keys[i], -1)
                    self.n_used += 1
                elif entry.row < 0:
                    self.add_row(entry)
                    rows[i] = entry.row

    cdef void step(self, const int32_t* rows, int n, const float* g, int width) noexcept nogil:
        # G += g^2;  w -= rate * g / sqrt(G)
        cdef int action, i
        cdef size_t at
        for action in range(width):
            if fabsf(g[action]) < NEGLIGIBLE:
                continue
            for i in range(n):
                if rows[i] >= 0:
                    at = <size_t>rows[i] * self.width + action
                    self.history[at] += g[action] * g[action]
                    self.weights[at] -= (
                        self.learn_rate * g[action] / sqrtf(self.history[at] + SMOOTHING)
                    )

    def importance(self, float least_history):
        """For each row, the sum of G w^2: to second order, the likelihood that it holds."""
        cdef float[::1] sums = np.zeros(self.n_rows, np.float32)
        cdef size_t row, at
        cdef float history
        for row in range(self.n_rows):
            for at in range(row * self.width, (row + 1) * self.width):
                history = max(self.history[at], least_history)
                sums[row] += history * self.weights[at] * self.weights[at]
        return np.asarray(sums)

    def state(self):
        """All that training depends on, as arrays for `restore`."""
        cdef size_t i, n = self.n_rows * self.width
        cdef uint32_t[::1] keys = np.empty(self.n_rows + 1, np.uint32)
        cdef uint32_t[::1] waiting = np.empty(self.n_entries, np.uint32)
        cdef float[:, ::1] numbers = np.empty((2, n + 1), np.float32)
        memcpy(&keys[0], self.keys, self.n_rows * sizeof(uint32_t))
        memcpy(&numbers[0, 0], self.weights, n * sizeof(float))
        memcpy(&numbers[1, 0], self.history, n * sizeof(float))
        for i in range(self.n_entries):
            waiting[i] = self.entries[i].key if self.entries[i].row < 0 else 0
        weights, history = np.asarray(numbers)[:, :n].reshape(2, self.n_rows, self.width)
        return {
            "keys": np.asarray(keys)[:self.n_rows],
            "waiting": np.asarray(waiting)[np.flatnonzero(waiting)],
            "weights": weights,
            "history": history,
            "random": np.array([self.random], np.uint64),
        }

    def restore(self, const uint32_t[::1] keys, const uint32_t[::1] waiting,
                const float[:, ::1] weights, const float[:, ::1] history, random):
        """For an empty table."""
        cdef Py_ssize_t i
        if self.n_used or not len(keys) == len(weights) == len(history) or (
            weights.shape[1] != history.shape[1] or weights.shape[1] % LANES
        ):
            raise ValueError("the arrays' shapes do not agree")
        self.assign(keys, weights, 0)
        for i in range(keys.shape[0]):
            memcpy(self.history + i * self.width, &history[i, 0], history.shape[1] * sizeof(float))
        self.reserve_entries(waiting.shape[0])
        for i in range(waiting.shape[0]):
            self.find(waiting[i])[0] = Entry(waiting[i], -1)
        self.n_used += waiting.shape[0]
        self.random = random[0]

    def __len__(self):
        return self.n_rows

    @property
    def n_waiting(self):
        return self.n_used - self.n_rows

    def rows(self, const int64_t[::1] wanted):
        """The keys and a copy of the weights of these rows."""
        cdef uint32_t[::1] keys = np.empty(len(wanted), np.uint32)
        cdef float[:, ::1] rows = np.empty((len(wanted), self.width), np.float32)
        cdef Py_ssize_t i
        for i in range(wanted.shape[0]):
            keys[i] = self.keys[wanted[i]]
            memcpy(&rows[i, 0], self.weights + wanted[i] * self.width, self.width * sizeof(float))
        return np.asarray(keys), np.asarray(rows)


cdef void* checked(void* memory) except NULL:
    if memory == NULL:
        raise MemoryError("no memory is left for the model's weights")
    return memory
