cimport cython
from libc.stdint cimport int64_t as i64

from ualign_cli.native.buffers cimport Interner, Vector
from ualign_cli.engines.flat.budget cimport Budget
from ualign_cli.engines.flat.trace cimport FlatTrace


cdef class Positions:
    cdef Vector begin, end, event, target


@cython.final
cdef class Ideals(Positions):
    cdef FlatTrace trace
    cdef Budget budget
    cdef Vector events, reach, scratch, current
    cdef Interner rows
    cdef bint twins_only
    cdef void load(self, FlatTrace trace, Vector events, Budget budget)
    cdef void expand(self, i64 ideal)
    cdef bint _yields(self, i64 event, i64 begin) noexcept
    cdef i64 _with(self, i64 index)
    cdef bint expand_all(self, i64 limit)
    cdef i64 step(self, i64 ideal, i64 event)

    cdef inline i64 done(self, i64 ideal) noexcept:
        return self.rows.row(ideal)[0] + self.rows.length(ideal) - 1
