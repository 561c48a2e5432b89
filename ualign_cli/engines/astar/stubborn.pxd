cimport cython
from libc.stdint cimport int64_t as i64

from ualign_cli.native.buffers cimport Lists, Map, Vector
from ualign_cli.engines.flat.markings cimport Markings
from ualign_cli.engines.flat.net cimport FlatNet


@cython.final
cdef class StubbornSets:
    cdef FlatNet net
    cdef readonly Markings markings
    cdef Map known
    cdef Vector steps, members, stamps, enabled, every
    cdef i64 stamp
    cdef i64 find(self, i64 marking, i64 activity)
    cdef void _list_enabled(self, i64 marking)
    cdef i64 _write(self, i64 marking)
    cdef void _aim_at(self, i64 final)
    cdef void _include(self, Lists lists, i64 which)
