cimport cython
from libc.stdint cimport int64_t as i64


cdef inline i64 pack(i64 high, i64 low) noexcept:
    """Two numbers from 0 to 2**31 as one, which sorts as the pair does."""
    return high << 32 | low


cdef inline i64 high_half(i64 pair) noexcept:
    return pair >> 32


cdef inline i64 low_half(i64 pair) noexcept:
    return <unsigned int>pair


@cython.final
cdef class Vector:
    cdef i64* data
    cdef i64 size, capacity
    cdef void reserve(self, i64 size)
    cdef void sort(self) noexcept

    cdef inline int push(self, i64 value) except -1:
        if self.size == self.capacity:
            self.reserve(self.size + 1)
        self.data[self.size] = value
        self.size += 1
        return 0

    cdef inline int fill(self, i64 size, i64 value) except -1:
        """Hold `size` copies of the value and nothing else."""
        self.size = 0
        return self.grow(size, value)

    cdef inline int grow(self, i64 size, i64 value) except -1:
        """Append the value until there are at least `size` items."""
        if size > self.capacity:
            self.reserve(size)
        cdef i64* data = self.data
        cdef i64 i
        for i in range(self.size, size):
            data[i] = value
        self.size = max(self.size, size)
        return 0


@cython.final
cdef class Lists:
    cdef Vector offsets, values
    cdef i64* at
    cdef i64* item

    cdef inline i64 key(self, i64 at) noexcept:
        """In a list of pairs, the first of the pair that begins at `item[at]`."""
        return self.item[at]

    cdef inline i64 value(self, i64 at) noexcept:
        return self.item[at + 1]


@cython.final
cdef class Map:
    cdef Vector cells
    cdef i64 count, mask
    cdef i64* entry(self, i64 key)
    cdef i64 get(self, i64 key) noexcept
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
