"""The inner loops of Generalized Iterative Scaling.

A predicate has features for few of the actions, and some of those are illegal in any one event. So
each event's features are listed once, and every iteration reads that list and no rows of weights.
"""

import numpy as np

from libc.stdint cimport int32_t, int64_t
from libc.string cimport memset

from ._kernels cimport Kernels, kernels, prefetch

cdef int AHEAD = 48  # features, the time of a cache miss or two

FEATURE = np.dtype([("action", np.int32), ("weight", np.float32), ("expected", np.float64)])


cdef struct Feature:
    int32_t action
    float weight
    double expected


cdef class ActiveFeatures:
    """For each event, the features that are 1 for one of its legal actions.

    `rows` numbers the predicate of each of the events' keys, or is -1. Predicate i has
    `features[firsts[i]:firsts[i + 1]]`. `most` is the most that one action has in one event.
    """

    cdef object events
    cdef Feature[::1] features
    cdef int32_t[::1] active
    cdef int64_t[::1] offsets
    cdef readonly int most

    def __init__(self, events, const int32_t[::1] rows, const int64_t[::1] firsts, features):
        self.events, self.features = events, features
        self.offsets = np.zeros(len(events) + 1, np.int64)
        self.find(rows, firsts, NULL)
        self.active = np.zeros(self.offsets[len(events)] + AHEAD, np.int32)
        self.find(rows, firsts, &self.active[0])

    cdef int find(self, const int32_t[::1] rows, const int64_t[::1] firsts,
                  int32_t* active) except -1:
        """Sets `offsets` and `most`, and fills `active` if there is room for it yet."""
        cdef const int64_t[::1] bounds = self.events.offsets
        cdef const int32_t[::1] mask_ids = self.events.mask_ids
        cdef const float[:, ::1] masks = self.events.masks
        cdef int32_t[::1] counts = np.empty(masks.shape[1], np.int32)
        cdef const float* mask
        cdef int64_t event, key, f, n = 0
        cdef int action, is_legal, most = 0
        for event in range(mask_ids.shape[0]):
            mask = &masks[mask_ids[event], 0]
            memset(&counts[0], 0, counts.shape[0] * sizeof(int32_t))
            for key in range(bounds[event], bounds[event + 1]):
                if rows[key] < 0:
                    continue
                for f in range(firsts[rows[key]], firsts[rows[key] + 1]):
                    action = self.features[f].action
                    is_legal = mask[action] == 0
                    if active:
                        active[n] = f
                        counts[action] += is_legal
                        most = max(most, counts[action])
                    n += is_legal
            self.offsets[event + 1] = n
        self.most = most
        return 0

    def add_expectations(self):
        """Adds p(a | b) to `expected` wherever a feature is 1. Returns the events' loss."""
        cdef const int32_t[::1] taken = self.events.actions, mask_ids = self.events.mask_ids
        cdef const float[:, ::1] masks = self.events.masks
        cdef float[::1] scratch = np.empty(masks.shape[1], np.float32)
        cdef float* p = &scratch[0]
        cdef Feature* features = &self.features[0]
        cdef const int32_t* active = &self.active[0]
        cdef const Kernels* k = kernels()
        cdef int width = masks.shape[1]
        cdef double loss = 0
        cdef int64_t event, i
        with nogil:
            for event in range(taken.shape[0]):
                memset(p, 0, width * sizeof(float))
                for i in range(self.offsets[event], self.offsets[event + 1]):
                    prefetch(&features[active[i + AHEAD]])
                    p[features[active[i]].action] += features[active[i]].weight
                k.log_softmax(p, &masks[mask_ids[event], 0], width)
                loss -= p[taken[event]]
                k.exponentiate(p, width)
                for i in range(self.offsets[event], self.offsets[event + 1]):
                    features[active[i]].expected += p[features[active[i]].action]
        return loss
