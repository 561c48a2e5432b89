cimport cython
from libc.stdint cimport int64_t as i64

from ualign_cli.native.buffers cimport Lists, Vector


@cython.final
cdef class FlatNet:
    cdef readonly object source, costs, can_finish
    cdef readonly dict activity_numbers
    cdef readonly list weights, log_weights, blames, log_blames
    cdef readonly i64 places, transitions, activities, heaviest
    cdef Vector label, weight, log_weight, hidden, blame, log_blame, ceiling
    cdef bint has_sources
    cdef Lists finals, needs, gives, effect, consumers, raisers, labelled
    cdef dict foreign
    cdef i64 foreign_weight(self, object activity) except -1
