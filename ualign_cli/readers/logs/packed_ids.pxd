cimport cython
from libc.stdint cimport int64_t as i64

from ualign_cli.native.column cimport Text


@cython.final
cdef class PackedIds:
    cdef bytes content  # their UTF-8, end to end
    cdef object bounds  # an array: id i is the bytes from bounds[i] up to bounds[i + 1]
    cdef i64[::1] at  # a view of it
    cdef Text _bytes_of(self, i64 case) noexcept
    cdef str text(self, i64 case)
