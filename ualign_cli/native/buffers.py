"""Containers of 64-bit integers for the compiled modules, with one memory account per process."""

# The fields and the inline methods are in buffers.pxd, which Cython checks and mypy cannot read.
# mypy: disable-error-code="attr-defined, has-type"

from collections.abc import Iterable

import cython
from cython.cimports.libc.stdint import int64_t as i64
from cython.cimports.libc.stdint import uint64_t as u64
from cython.cimports.libc.stdlib import free, qsort, realloc
from cython.cimports.libc.string import memcmp, memcpy

_allocated = cython.declare(i64, 0)
_allowed = cython.declare(i64, 0)


def limit_memory(size: int) -> None:
    """Make the containers of this process raise `MemoryError` past `size` bytes in all; 0 lifts the limit."""
    global _allowed
    _allowed = size


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _compare(left: cython.p_const_void, right: cython.p_const_void) -> cython.int:
    a = cython.cast(cython.pointer[i64], left)[0]
    b = cython.cast(cython.pointer[i64], right)[0]
    return 1 if a > b else -1 if a < b else 0


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _mix(value: u64) -> i64:
    """A non-negative hash whose low bits depend on every bit of the value."""
    value = (value ^ (value >> 31)) * cython.cast(u64, 0x5851F42D4C957F2D)
    return (value ^ (value >> 29)) >> 1


@cython.final
@cython.cclass
class Vector:
    """A growing array. Growth moves `data`, so no pointer into it may be kept across one."""

    def __dealloc__(self) -> None:
        global _allocated
        _allocated -= 8 * self.capacity
        free(self.data)

    @cython.cfunc
    def reserve(self, size: i64) -> cython.void:
        global _allocated
        if size <= self.capacity:
            return
        capacity: i64 = max(size, self.capacity + self.capacity // 2, 16)
        more: i64 = 8 * (capacity - self.capacity)
        if _allowed and _allocated + more > _allowed:
            raise MemoryError
        data = cython.cast(cython.pointer[i64], realloc(self.data, 8 * capacity))
        if not data:
            raise MemoryError
        _allocated += more
        self.data = data
        self.capacity = capacity

    @cython.cfunc
    @cython.exceptval(check=False)
    def sort(self) -> cython.void:
        """Most vectors here are nearly sorted, so this inserts until that proves slow."""
        data, shifts = self.data, 0
        for i in range(1, self.size):
            value, hole = data[i], i
            while hole and data[hole - 1] > value:
                data[hole] = data[hole - 1]
                hole -= 1
            data[hole] = value
            shifts += i - hole
            if shifts > 16 * self.size:
                qsort(data, self.size, 8, _compare)
                return


def vector_of(values: Iterable[int]) -> Vector:
    vector = Vector()
    for value in values:
        vector.push(value)
    return vector


@cython.final
@cython.cclass
class Lists:
    """Fixed lists, end to end: list k is `item[at[k]]` up to `item[at[k + 1]]`."""

    def __init__(self, lists: Iterable[Iterable[int]]) -> None:
        self.offsets = Vector()
        self.values = Vector()
        self.offsets.push(0)
        for values in lists:
            for value in values:
                self.values.push(value)
            self.offsets.push(self.values.size)
        self.at = self.offsets.data
        self.item = self.values.data


@cython.final
@cython.cclass
class Map:
    """A hash map from non-negative keys to values, with open addressing."""

    def __init__(self) -> None:
        self.cells = Vector()
        self.cells.fill(2 * 64, -1)
        self.count = 0
        self.mask = 63

    @cython.cfunc
    def entry(self, key: i64) -> cython.pointer[i64]:
        """Where the key's value is kept, until the next call. A new key has the value -1."""
        if 2 * self.count > self.mask:
            self._double()
        cells = self.cells.data
        cell: i64 = _mix(key) & self.mask
        while cells[2 * cell] != key:
            if cells[2 * cell] < 0:
                cells[2 * cell] = key
                self.count += 1
                break
            cell = (cell + 1) & self.mask
        return cells + 2 * cell + 1

    @cython.cfunc
    @cython.exceptval(check=False)
    def get(self, key: i64) -> i64:
        """The key's value, or -1."""
        cells = self.cells.data
        cell: i64 = _mix(key) & self.mask
        while cells[2 * cell] != key and cells[2 * cell] >= 0:
            cell = (cell + 1) & self.mask
        return cells[2 * cell + 1]

    @cython.cfunc
    def _double(self) -> cython.void:
        old, new = self.cells, Vector()
        new.fill(2 * old.size, -1)
        self.cells = new
        self.mask = 2 * self.mask + 1
        self.count = 0
        for i in range(0, old.size, 2):
            if old.data[i] >= 0:
                self.entry(old.data[i])[0] = old.data[i + 1]


@cython.final
@cython.cclass
class Interner:
    """Numbers distinct rows of any length 0, 1, 2, ... as it first sees them."""

    def __init__(self) -> None:
        self.values = Vector()
        self.at = Vector()
        self.hashes = Vector()
        self.cells = Vector()
        self.clear()

    @cython.cfunc
    def clear(self) -> cython.void:
        self.values.size = self.hashes.size = self.count = 0
        self.at.fill(1, 0)
        self.cells.fill(32, -1)

    @cython.cfunc
    def number(self, row: Vector) -> i64:
        if 2 * self.count >= self.cells.size:
            self._double()
        code: i64 = row.size
        for i in range(row.size):
            code = _mix(code ^ row.data[i]) ^ i
        mask: i64 = self.cells.size - 1
        cell: i64 = code & mask
        while self.cells.data[cell] >= 0:
            known = self.cells.data[cell]
            same: cython.bint = self.hashes.data[known] == code and self.length(known) == row.size
            if same and (row.size == 0 or memcmp(self.row(known), row.data, 8 * row.size) == 0):
                return known
            cell = (cell + 1) & mask
        self.values.reserve(self.values.size + row.size + 1)
        self.at.reserve(self.count + 2)  # all room first, so that running out of it changes nothing
        self.hashes.push(code)
        for i in range(row.size):
            self.values.data[self.values.size + i] = row.data[i]
        self.values.size += row.size
        self.at.push(self.values.size)
        self.cells.data[cell] = self.count
        self.count += 1
        return self.count - 1

    @cython.cfunc
    def _double(self) -> cython.void:
        self.cells.reserve(2 * self.cells.size)
        self.cells.fill(2 * self.cells.size, -1)
        mask: i64 = self.cells.size - 1
        for number in range(self.count):
            cell: i64 = self.hashes.data[number] & mask
            while self.cells.data[cell] >= 0:
                cell = (cell + 1) & mask
            self.cells.data[cell] = number


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _before(a: cython.pointer[i64], b: cython.pointer[i64]) -> cython.bint:
    if a[0] != b[0]:
        return a[0] < b[0]
    return a[1] < b[1] if a[1] != b[1] else a[2] > b[2]


@cython.final
@cython.cclass
class Heap:
    """A priority queue: least key first, then least tie, then greatest item.

    Cell 0 holds the entry that is being placed, and the binary heap starts at cell 1.
    """

    def __init__(self) -> None:
        self.cells = Vector()
        self.size = 0

    @cython.cfunc
    def push(self, key: i64, tie: i64, item: i64) -> cython.void:
        if 3 * self.size + 6 > self.cells.capacity:
            self.cells.reserve(3 * self.size + 6)
        self.size += 1
        cells = self.cells.data
        cells[0], cells[1], cells[2] = key, tie, item
        hole: i64 = self.size
        while hole > 1 and _before(cells, cells + 3 * (hole >> 1)):
            memcpy(cells + 3 * hole, cells + 3 * (hole >> 1), 24)
            hole >>= 1
        memcpy(cells + 3 * hole, cells, 24)

    @cython.cfunc
    @cython.exceptval(check=False)
    def pop(self) -> i64:
        """Remove the first item and return it; `key` and `tie` then hold its priority."""
        cells = self.cells.data
        self.key, self.tie, item = cells[3], cells[4], cells[5]
        memcpy(cells, cells + 3 * self.size, 24)
        self.size -= 1
        hole: i64 = 1
        while 2 * hole <= self.size:
            child: i64 = 2 * hole
            if child < self.size and _before(cells + 3 * child + 3, cells + 3 * child):
                child += 1
            if not _before(cells + 3 * child, cells):
                break
            memcpy(cells + 3 * hole, cells + 3 * child, 24)
            hole = child
        memcpy(cells + 3 * hole, cells, 24)
        return item
