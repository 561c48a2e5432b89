cimport cython
from libc.stdint cimport int64_t as i64

from ualign_cli.native.buffers cimport Lists, Vector


@cython.final
cdef class Causality:
    cdef Lists consumes, produces
    cdef Vector initial, oldest, newest, batches
    cdef Vector at, causes, stamps, stack, found, frontier_at, frontier, unsorted
    cdef i64 stamp
    cdef bint is_shared
    cdef void replay(self, Vector transitions)
    cdef void _put(self, i64 place, i64 count, i64 move) noexcept
    cdef bint _take(self, i64 place, i64 count) noexcept
    cdef void covering(self, Vector counted, Vector pairs)
    cdef void _sort(self, Vector pairs, i64 moves)
    cdef void _keep_maximal(self)
