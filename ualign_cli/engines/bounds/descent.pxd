cimport cython
from libc.stdint cimport int64_t as i64

from ualign_cli.engines.flat.net cimport FlatNet
from ualign_cli.engines.flat.problem cimport Problem
from ualign_cli.native.buffers cimport Vector


cdef struct Unknowns:
    # Each has a value, where it stood at the latest restart, and its step size.
    float* value
    float* anchor
    float* step


@cython.final
cdef class Descent:
    cdef Problem problem
    cdef FlatNet net
    cdef i64 slices, width, begin, groups, columns
    cdef float unit, caution
    cdef Vector storage, at, rows, coefficients, log_costs
    cdef Unknowns moves, waits, others, prices
    cdef float* balance
    cdef float* given
    cdef float* weights
    cdef float* row
    cdef float* costs
    cdef float* factors
    cdef i64 size
    cdef i64 work(self) noexcept
    cdef void aim(self, i64* marking, i64 marked, i64 when, Vector left)
    cdef void iterate(self, i64 count, float caution)
    cdef void _move(self, float keep) noexcept
    cdef void _wait(self, float keep) noexcept
    cdef void _take_events(self, float keep) noexcept
    cdef void _price(self, float keep) noexcept
    cdef void _entry(self, i64 row, i64 coefficient)
