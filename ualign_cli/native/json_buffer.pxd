cimport cython
from libc.stdint cimport int64_t as i64
from libc.string cimport memcpy

from ualign_cli.native.buffers cimport Vector


@cython.final
cdef class JsonBuffer:
    cdef Vector storage
    cdef i64 size
    cdef int item(self, i64 value)
    cdef int end_list(self)
    cdef int numbers(self, bytes opening, Vector values)
    cdef int pairs(self, bytes opening, Vector packed)
    cdef bytes take(self)

    cdef inline char* _room(self, i64 more) except NULL:
        if self.size + more >= 8 * self.storage.capacity:
            self.storage.reserve((self.size + more) // 8 + 1)
        return <char*>self.storage.data + self.size

    cdef inline int text(self, bytes text) except -1:
        memcpy(self._room(len(text)), <char*>text, len(text))
        self.size += len(text)
        return 0
