"""Containers of 64-bit integers for the compiled modules, with one memory account per process.

Only a `Vector` allocates. The other containers are made of vectors, so the account covers them all.
"""

# The fields and the inline methods are in buffers.pxd, which Cython checks and mypy cannot read.
# mypy: disable-error-code="attr-defined, has-type"

from collections.abc import Iterable

import cython
from cython.cimports.libc.stdint import int64_t as i64
from cython.cimports.libc.stdint import uint64_t as u64
from cython.cimports.libc.stdlib import free, qsort, realloc
from cython.cimports.libc.string import memcmp
from cython.cimports.ualign_cli.native.buffers import NONE, WORD_BYTES, HeapCell, MapCell

# Small containers begin at these sizes, so that they are not moved again and again. A table's is a power of two.
FIRST_VECTOR_ITEMS = cython.declare(i64, 16)
FIRST_MAP_CELLS = cython.declare(i64, 64)
FIRST_INTERNER_CELLS = cython.declare(i64, 128)
# Past so many shifts per item, a vector is not nearly sorted, and insertion sort would take quadratic time.
MAX_SHIFTS_PER_ITEM = cython.declare(i64, 16)
ODD_FACTOR = cython.declare(u64, 0x5851F42D4C957F2D)  # for hashing: the multiplier of Knuth's MMIX generator

_allocated_bytes = cython.declare(i64, 0)
_allowed_bytes = cython.declare(i64, 0)


def limit_memory(size: int) -> None:
    """Make the containers of this process raise `MemoryError` past `size` bytes in all; 0 lifts the limit."""
    global _allowed_bytes
    _allowed_bytes = size


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _compare(left: cython.p_const_void, right: cython.p_const_void) -> cython.int:
    """The order of two items, as `qsort` asks for it."""
    a = cython.cast(cython.pointer[i64], left)[0]
    b = cython.cast(cython.pointer[i64], right)[0]
    if a == b:
        return 0
    return 1 if a > b else -1


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _mix(value: u64) -> i64:
    """A non-negative hash whose low bits depend on every bit of the value.

    A large odd factor carries each bit upwards, and shifts by about half a word bring the high bits down.
    """
    value = (value ^ (value >> 31)) * ODD_FACTOR
    return (value ^ (value >> 29)) >> 1


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _hash_of(items: cython.pointer[i64], count: i64) -> i64:
    """Rotate, combine and multiply for each item, as rustc's FxHash does, and mix well only once."""
    state: u64 = count
    for i in range(count):
        state = ((state << 29 | state >> 35) ^ cython.cast(u64, items[i])) * ODD_FACTOR
    return _mix(state)


@cython.final
@cython.cclass
class Vector:
    """A growing array. Growth moves `data`, so no pointer into it may be kept across one."""

    def __dealloc__(self) -> None:
        global _allocated_bytes
        _allocated_bytes -= WORD_BYTES * self.capacity
        free(self.data)

    @cython.cfunc
    def reserve(self, size: i64) -> cython.void:
        """Make room for `size` items. It grows by half at least, so a push takes constant time on average."""
        global _allocated_bytes
        if size <= self.capacity:
            return
        capacity: i64 = max(size, self.capacity + self.capacity // 2, FIRST_VECTOR_ITEMS)
        more_bytes: i64 = WORD_BYTES * (capacity - self.capacity)
        if _allowed_bytes and _allocated_bytes + more_bytes > _allowed_bytes:
            raise MemoryError
        data = cython.cast(cython.pointer[i64], realloc(self.data, WORD_BYTES * capacity))
        if not data:
            raise MemoryError
        _allocated_bytes += more_bytes
        self.data = data
        self.capacity = capacity

    @cython.cfunc
    @cython.exceptval(check=False)
    def sort(self) -> cython.void:
        """Most vectors here are nearly sorted, so this is insertion sort until that proves slow."""
        data = self.data
        shifts: i64 = 0
        most_shifts: i64 = MAX_SHIFTS_PER_ITEM * self.size
        for i in range(1, self.size):
            value = data[i]
            hole = i
            while hole > 0 and data[hole - 1] > value:
                data[hole] = data[hole - 1]
                hole -= 1
            data[hole] = value
            shifts += i - hole
            if shifts > most_shifts:
                qsort(data, self.size, WORD_BYTES, _compare)
                return


def vector_of(values: Iterable[int]) -> Vector:
    vector = Vector()
    for value in values:
        vector.push(value)
    return vector


@cython.final
@cython.cclass
class Lists:
    """Fixed lists, end to end: list k is `item[at[k]]` up to `item[at[k + 1]]`.

    A list of pairs is stored as key, value, key, value, ..., so a loop over it takes steps of 2.
    """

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


def lists_of_pairs(lists: Iterable[Iterable[tuple[int, int]]]) -> Lists:
    """`Lists` to be read with `key` and `value`."""
    return Lists([[number for pair in pairs for number in pair] for pairs in lists])


@cython.final
@cython.cclass
class Map:
    """A hash map from non-negative keys to values, with linear probing. It is kept at most half full."""

    def __init__(self) -> None:
        self.cells = Vector()
        self.cells.fill(FIRST_MAP_CELLS * cython.sizeof(MapCell) // WORD_BYTES, NONE)
        self.count = 0
        self.mask = FIRST_MAP_CELLS - 1

    @cython.cfunc
    def entry(self, key: i64) -> cython.pointer[i64]:
        """Where the key's value is kept, until the next call. A new key has the value `NONE`."""
        if 2 * self.count > self.mask:
            self._double()
        cells = cython.cast(cython.pointer[MapCell], self.cells.data)
        at: i64 = _mix(key) & self.mask
        while cells[at].key != key:
            if cells[at].key == NONE:
                cells[at].key = key
                self.count += 1
                break
            at = (at + 1) & self.mask
        return cython.address(cells[at].value)

    @cython.cfunc
    @cython.exceptval(check=False)
    def get(self, key: i64) -> i64:
        """The key's value, or `NONE`."""
        cells = cython.cast(cython.pointer[MapCell], self.cells.data)
        at: i64 = _mix(key) & self.mask
        while cells[at].key != key and cells[at].key != NONE:
            at = (at + 1) & self.mask
        return cells[at].value

    @cython.cfunc
    def _double(self) -> cython.void:
        old = self.cells
        old_cells = cython.cast(cython.pointer[MapCell], old.data)
        old_length: i64 = self.mask + 1
        new = Vector()
        new.fill(2 * old.size, NONE)
        self.cells = new
        self.mask = 2 * old_length - 1
        self.count = 0
        for at in range(old_length):
            if old_cells[at].key != NONE:
                self.entry(old_cells[at].key)[0] = old_cells[at].value


@cython.final
@cython.cclass
class Interner:
    """Numbers distinct rows of any length 0, 1, 2, ... as it first sees them. Its table is at most half full."""

    def __init__(self) -> None:
        self.values = Vector()
        self.at = Vector()
        self.hashes = Vector()
        self.cells = Vector()
        self.clear()

    @cython.cfunc
    def clear(self) -> cython.void:
        self.count = 0
        self.values.clear()
        self.hashes.clear()
        self.at.fill(1, 0)
        self.cells.fill(FIRST_INTERNER_CELLS, NONE)

    @cython.cfunc
    def number(self, row: Vector) -> i64:
        """The number of the row, which is copied if it is new."""
        if 2 * self.count >= self.cells.size:
            self._double()
        row_hash = _hash_of(row.data, row.size)
        mask: i64 = self.cells.size - 1
        cell: i64 = row_hash & mask
        while self.cells.data[cell] != NONE:
            known = self.cells.data[cell]
            is_alike: cython.bint = self.hashes.data[known] == row_hash and self.length(known) == row.size
            if is_alike and (row.size == 0 or memcmp(self.row(known), row.data, WORD_BYTES * row.size) == 0):
                return known
            cell = (cell + 1) & mask

        # All room comes first, so that running out of it changes nothing. Even an empty row needs an address.
        self.values.reserve(self.values.size + row.size + 1)
        self.at.reserve(self.at.size + 1)
        self.hashes.push(row_hash)
        for i in range(row.size):
            self.values.data[self.values.size + i] = row.data[i]
        self.values.size += row.size
        self.at.push(self.values.size)
        self.cells.data[cell] = self.count
        self.count += 1
        return self.count - 1

    @cython.cfunc
    def _double(self) -> cython.void:
        self.cells.reserve(2 * self.cells.size)  # before `fill` empties the table, in case there is no room
        self.cells.fill(2 * self.cells.size, NONE)
        mask: i64 = self.cells.size - 1
        for number in range(self.count):
            cell: i64 = self.hashes.data[number] & mask
            while self.cells.data[cell] != NONE:
                cell = (cell + 1) & mask
            self.cells.data[cell] = number


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _comes_before(a: HeapCell, b: HeapCell) -> cython.bint:
    if a.key != b.key:
        return a.key < b.key
    if a.tie != b.tie:
        return a.tie < b.tie
    return a.item > b.item


@cython.final
@cython.cclass
class Heap:
    """A priority queue: least key first, then least tie, then greatest item.

    It is a binary heap whose root is cell 1, so the children of cell i are 2i and 2i + 1.
    """

    def __init__(self) -> None:
        self.cells = Vector()
        self.size = 0

    @cython.cfunc
    def push(self, key: i64, tie: i64, item: i64) -> cython.void:
        hole: i64 = self.size + 1
        words: i64 = (hole + 1) * cython.sizeof(HeapCell) // WORD_BYTES
        if words > self.cells.capacity:
            self.cells.reserve(words)
        self.size += 1
        cells = cython.cast(cython.pointer[HeapCell], self.cells.data)
        new: HeapCell = HeapCell(key, tie, item)
        while hole > 1 and _comes_before(new, cells[hole // 2]):
            cells[hole] = cells[hole // 2]
            hole //= 2
        cells[hole] = new

    @cython.cfunc
    @cython.exceptval(check=False)
    def pop(self) -> i64:
        """Remove the first item and return it; `key` and `tie` then hold its priority."""
        cells = cython.cast(cython.pointer[HeapCell], self.cells.data)
        first: HeapCell = cells[1]
        last: HeapCell = cells[self.size]
        self.size -= 1
        hole: i64 = 1
        while 2 * hole <= self.size:
            child: i64 = 2 * hole
            if child < self.size and _comes_before(cells[child + 1], cells[child]):
                child += 1
            if not _comes_before(cells[child], last):
                break
            cells[hole] = cells[child]
            hole = child
        cells[hole] = last
        self.key = first.key
        self.tie = first.tie
        return first.item
