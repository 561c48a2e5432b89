cimport cython
from libc.stdint cimport int64_t as i64

from ualign_cli.native.buffers cimport Vector


cdef enum Role:
    # What a move counts as. One that costs nothing, or is silent, is NEUTRAL.
    NEUTRAL, SYNC, LOG, MODEL


cdef enum Kind:
    # In the order of `KINDS`.
    NONE = -1
    OUT_OF_ORDER, SKIPPED, REPEATED, INSERTED, OVERLAP


cdef struct Found:
    i64 kind
    i64 activity
    i64 other  # an activity, or -1
    i64 move
    i64 partner  # its second move, or -1


@cython.final
cdef class Finder:
    cdef Vector roles, activities, log_order, model_order
    cdef Vector rows, deviating, logged, modelled, in_log, in_model, pairs, merged
    cdef Found* found
    cdef i64 find(self, Vector overlaps) except -1
    cdef void _classify(self, i64 activity)
    cdef bint _is_synchronous(self, i64 activity) noexcept
    cdef void _pair_nearest(self, i64 activity)
    cdef i64 _crossed(self, i64 logged, i64 modelled) except -2
    cdef void _name_stand_ins(self)
    cdef void _neighbours(self, i64 kind, Vector order, Vector into)
