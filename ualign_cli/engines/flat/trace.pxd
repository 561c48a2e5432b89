cimport cython
from libc.stdint cimport int64_t as i64

from ualign_cli.native.buffers cimport Vector


@cython.final
cdef class FlatTrace:
    cdef readonly i64 count, slots, dropped_weight
    cdef Vector activity, first, last, weight, origin, events
