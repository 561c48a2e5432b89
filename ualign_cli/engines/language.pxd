cimport cython
from libc.stdint cimport int64_t as i64

from ualign_cli.engines.astar.stubborn cimport StubbornSets
from ualign_cli.engines.flat.budget cimport Budget
from ualign_cli.engines.flat.markings cimport Markings
from ualign_cli.engines.flat.net cimport FlatNet
from ualign_cli.native.buffers cimport Interner, Map, Vector


@cython.final
cdef class Language:
    cdef readonly FlatNet net
    cdef public Budget budget
    cdef object can_finish
    cdef StubbornSets stubborn
    cdef Markings markings
    cdef Interner states
    cdef Map steps
    cdef dict by_marking, by_state
    cdef Vector found, stack, seen, marked, tried
    cdef i64 stamp
    cdef i64 after(self, i64 state, i64 activity)
    cdef object allowed(self, i64 state)
    cdef object _allowed_in(self, i64 marking)
    cdef void _reach(self, i64 marking, i64 activity, bint all_ways)
    cdef bint _is_new(self, i64 marking)
    cdef list _candidates(self, i64 marking)
