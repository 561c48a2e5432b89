from libc.stdint cimport int64_t as i64

from ualign_cli.engines.flat.markings cimport Markings
from ualign_cli.engines.flat.positions cimport Ideals
from ualign_cli.engines.flat.problem cimport Problem


cdef class Bound:
    cdef readonly Problem problem
    cdef readonly Markings markings
    cdef Ideals ideals
    cdef i64 estimate(self, i64 marking, i64 ideal)
    cdef i64 reconsider(self, i64 marking, i64 ideal)
    cdef i64 strays(self, i64 transition, i64 event)
