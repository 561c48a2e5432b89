cimport cython
from libc.stdint cimport int64_t as i64

from ualign_cli.native.buffers cimport Vector


@cython.final
cdef class JsonBuffer:
    cdef Vector storage
    cdef i64 size
    cdef char* _room(self, i64 more)
    cdef int text(self, bytes text)
    cdef int end_list(self)
    cdef int numbers(self, bytes opening, Vector values)
    cdef int pairs(self, bytes opening, Vector packed)
    cdef bytes take(self)
