from libc.stdint cimport int32_t


cdef struct Row:  # a node, as treebank/nbest.py lays it out
    int32_t symbol, start, end, children, head
