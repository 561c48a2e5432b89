"""The loops that move rows about: to their partitions, and back into the order of the log (compiled)."""

from __future__ import annotations

from array import array
from collections.abc import Sequence

import cython
from cython.cimports.libc.stdint import INT32_MAX
from cython.cimports.libc.stdint import int64_t as i64
from cython.cimports.libc.string import memcpy
from cython.cimports.ualign_cli.native.buffers import Heap
from cython.cimports.ualign_cli.native.column import Column, Text, hash_of
from cython.cimports.ualign_cli.readers.logs.stamps import NO_ZONE, Stamps, Time, is_read

from ualign_cli.readers.logs.codes import zeros

HELD_BYTES = cython.declare(i64, 16 << 20)  # of an array that is rearranged; the rest of its copy waits on disk


def partitions_of(ids: Column, partitions: i64) -> array[int]:
    """By a hash of each id that is the same in every process."""
    found = zeros(ids.size)
    into: cython.int[::1] = found
    stripped: bytes
    for row in range(ids.size):
        text = ids.cell(row)
        if text.size and not (_is_visible(text.begin[0]) and _is_visible(text.begin[text.size - 1])):
            stripped = ids.text(row).encode()  # of white space that is not ASCII's
            text = Text(cython.cast(cython.p_const_uchar, stripped), len(stripped))
        into[row] = hash_of(text) % partitions
    return found


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _is_visible(byte: cython.uchar) -> cython.bint:
    return ord(" ") < byte <= ord("~")


def joined_columns(columns: Sequence[Column]) -> Column:
    column: Column
    rows: i64 = 0
    size: i64 = 0
    for column in columns:
        rows += column.size
        size += column.at[column.size] - column.at[0]
    if size > INT32_MAX:
        raise MemoryError
    offsets = zeros(rows + 1)
    content = bytearray(size)
    at: cython.int[::1] = offsets
    into: cython.p_char = content
    rows = 0
    for column in columns:
        begin: i64 = at[rows]
        memcpy(into + begin, column.data + column.at[0], column.at[column.size] - column.at[0])
        for row in range(1, column.size + 1):
            at[rows + row] = begin + column.at[row] - column.at[0]
        rows += column.size
    return Column(offsets, content)


@cython.cfunc
def _new_stamps(size: i64, layout: str, storage: bytearray | None) -> Stamps:
    """With no failure. Its times are still to be set, unless they are in the `storage`."""
    stamps: Stamps = Stamps.__new__(Stamps)
    stamps.size = size
    stamps.layout = layout
    needed: i64 = (cython.sizeof(Time) + cython.sizeof(cython.short)) * (size + 1)
    stamps.storage = bytearray(needed) if storage is None else storage
    if len(stamps.storage) != needed:
        raise ValueError("the times differ in number")
    stamps.times = cython.cast(cython.pointer[Time], cython.cast(cython.p_char, stamps.storage))
    stamps.offsets = cython.cast(cython.p_short, stamps.times + size)
    return stamps


def stamps_as_bytes(stamps: Stamps) -> tuple[int, str, bytearray]:
    return stamps.size, stamps.layout, stamps.storage


def stamps_from_bytes(size: i64, layout: str, storage: bytearray) -> Stamps:
    stamps = _new_stamps(size, layout, storage)
    for row in range(size):
        if is_read(stamps.times[row]):
            stamps.zoned += stamps.offsets[row] != NO_ZONE
            stamps.unzoned += stamps.offsets[row] == NO_ZONE
    return stamps


def joined_stamps(parts: Sequence[Stamps]) -> Stamps:
    """This and `taken_stamps` leave the counts of zones to `stamps_from_bytes`."""
    part: Stamps
    joined = _new_stamps(sum([own.size for own in parts]), parts[0].layout, None)
    at: i64 = 0
    for part in parts:
        memcpy(joined.times + at, part.times, cython.sizeof(Time) * part.size)
        memcpy(joined.offsets + at, part.offsets, cython.sizeof(cython.short) * part.size)
        at += part.size
    return joined


def taken_stamps(stamps: Stamps, rows: cython.int[::1]) -> Stamps:
    taken = _new_stamps(len(rows), stamps.layout, None)
    for i in range(len(rows)):
        taken.times[i] = stamps.times[rows[i]]
        taken.offsets[i] = stamps.offsets[rows[i]]
    return taken


def sorted_by(positions: i64[::1]) -> array[int]:
    """The indices of these distinct numbers, from that of the least. It merges their rising runs, which are few."""
    heads = Heap()
    for i in range(len(positions)):
        if i == 0 or positions[i] < positions[i - 1]:
            heads.push(positions[i], 0, i)
    order = zeros(len(positions))
    into: cython.int[::1] = order
    for rank in range(len(positions)):
        least = heads.pop()
        into[rank] = least
        if least + 1 < len(positions) and positions[least + 1] >= positions[least]:
            heads.push(positions[least + 1], 0, least + 1)
    return order


def shifted(count: i64, first: i64) -> array[int]:
    """So many numbers in a row."""
    found = array("q", [0]) * count
    into: i64[::1] = found
    for i in range(count):
        into[i] = first + i
    return found


def picked(numbers: i64[::1], rows: cython.int[::1]) -> array[int]:
    found = array("q", [0]) * len(rows)
    into: i64[::1] = found
    for i in range(len(rows)):
        into[i] = numbers[rows[i]]
    return found


def rearrange(items: array[int], width: i64, bounds: i64[::1], new_begins: i64[::1], new_size: i64) -> None:
    """Move each run of `items` to its new beginning, or drop it where that is negative, with no second array.

    Run r is from `bounds[r]` up to `bounds[r + 1]`. These count in rows of `width` items.
    """
    from tempfile import SpooledTemporaryFile  # which takes as long to load as a small log to read

    row_bytes: i64 = width * items.itemsize
    with SpooledTemporaryFile(HELD_BYTES) as copy:
        view = memoryview(items).cast("B")
        for at in range(0, len(view), HELD_BYTES):
            copy.write(view[at : at + HELD_BYTES])
        copy.seek(0)
        into: cython.uchar[::1] = view
        run: i64 = 0
        while run < len(new_begins):
            first = run
            while run < len(new_begins) and (run == first or (bounds[run] - bounds[first]) * row_bytes < HELD_BYTES):
                run += 1
            chunk: bytes = copy.read((bounds[run] - bounds[first]) * row_bytes)
            source: cython.p_const_char = chunk
            for own in range(first, run):
                size = (bounds[own + 1] - bounds[own]) * row_bytes
                if size and new_begins[own] >= 0:
                    begin = (bounds[own] - bounds[first]) * row_bytes
                    memcpy(cython.address(into[new_begins[own] * row_bytes]), source + begin, size)
        into = None
        view.release()
    del items[new_size * width :]
