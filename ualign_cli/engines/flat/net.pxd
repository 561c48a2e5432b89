cimport cython
from libc.stdint cimport int64_t as i64

from ualign_cli.native.buffers cimport Lists, Vector


@cython.final
cdef class FlatNet:
    cdef readonly object source, costs
    cdef readonly dict activity_numbers
    cdef readonly list weights, log_weights
    cdef readonly i64 places, transitions, activities
    cdef Vector label, weight, ceiling
    cdef Lists needs, gives, effect, consumers, raisers, labelled
