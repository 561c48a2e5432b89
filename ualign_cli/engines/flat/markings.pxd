cimport cython
from libc.stdint cimport int64_t as i64

from ualign_cli.native.buffers cimport Interner, Vector, high_half, low_half
from ualign_cli.engines.flat.net cimport FlatNet


cdef inline i64 place_of(i64 entry) noexcept:
    return high_half(entry)


cdef inline i64 tokens_of(i64 entry) noexcept:
    return low_half(entry)


@cython.final
cdef class Markings:
    cdef FlatNet net
    cdef Interner rows
    cdef Vector scratch, tokens
    cdef i64 finals, initial, opened
    cdef i64 number(self, object marking)
    cdef i64 fire(self, i64 marking, i64 transition)
    cdef void open(self, i64 marking) noexcept
    cdef i64 lacking(self, i64 transition) noexcept
    cdef bint is_dead(self, i64 marking) noexcept
