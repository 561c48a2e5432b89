cimport cython
from libc.stdint cimport int64_t as i64


cdef inline i64 low_half(i64 pair) noexcept:
    """The b of a << 32 | b."""
    return <unsigned int>pair


@cython.final
cdef class Vector:
    cdef i64* data
    cdef i64 size, capacity
    cdef void reserve(self, i64 size)
    cdef void fill(self, i64 size, i64 value)
    cdef void grow(self, i64 size, i64 value)
    cdef void sort(self) noexcept

    cdef inline int push(self, i64 value) except -1:
        if self.size == self.capacity:
            self.reserve(self.size + 1)
        self.data[self.size] = value
        self.size += 1
        return 0


@cython.final
cdef class Lists:
    cdef Vector offsets, values
    cdef i64* at
    cdef i64* item


@cython.final
cdef class Map:
    cdef Vector cells
    cdef i64 count, mask
    cdef i64* entry(self, i64 key)
    cdef void _double(self)


@cython.final
cdef class Interner:
    cdef Vector values, at, hashes, cells
    cdef i64 count
    cdef void clear(self)
    cdef i64 number(self, Vector row)
    cdef void _double(self)

    cdef inline i64* row(self, i64 number) noexcept:
        return self.values.data + self.at.data[number]

    cdef inline i64 length(self, i64 number) noexcept:
        return self.at.data[number + 1] - self.at.data[number]


@cython.final
cdef class Heap:
    cdef Vector cells
    cdef i64 size, key, tie
    cdef void push(self, i64 key, i64 tie, i64 item)
    cdef i64 pop(self) noexcept
