cimport cython
from libc.stdint cimport int64_t as i64

from ualign_cli.native.buffers cimport Vector


cdef struct Text:
    const unsigned char* begin
    i64 size


@cython.final
cdef class Column:
    cdef const int[::1] offsets
    cdef const unsigned char[::1] content
    cdef const int* at
    cdef const unsigned char* data
    cdef readonly i64 size
    cdef public object cache

    cdef inline Text cell(self, i64 row) noexcept nogil:
        """A row's bytes, less the ASCII white space around them."""
        cdef i64 begin = self.at[row], end = self.at[row + 1]
        while begin < end and (self.data[begin] == 32 or 9 <= self.data[begin] <= 13):
            begin += 1
        while begin < end and (self.data[end - 1] == 32 or 9 <= self.data[end - 1] <= 13):
            end -= 1
        return Text(self.data + begin, end - begin)


cdef i64 hash_of(Text text) noexcept nogil


@cython.final
cdef class Names:
    cdef readonly list texts
    cdef dict codes
    cdef list recent
    cdef Vector recent_codes
    cdef i64 code(self, Text text) except -1
    cpdef i64 number(self, str text) except -1
