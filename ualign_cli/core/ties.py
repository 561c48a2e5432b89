# cython: boundscheck=True
"""Where one step of a case ends at the very instant at which another starts (compiled).

A p-trace takes two such steps as concurrent, but their times do not prove that they overlapped. They always meet in
one slot, the last of the one and the first of the other, and a slot has at most one such instant. So two flags for
each event say all there is to know.
"""

import cython
from cython.cimports.libc.stdint import int64_t as i64
from cython.cimports.ualign_cli.native.buffers import Vector

TIED_START = 1
TIED_END = 2

Ties = bytes
"""The flags of each event of a case. It may be empty where none is set. Cases with equal ties have one verdict."""


def ties_of(first: tuple[int, ...], last: tuple[int, ...], points: cython.int[::1]) -> Ties:
    """For a p-trace with these slots. `points[2 * e]` stands for the start of event e, and the next for its end.

    Points rise with time, equal ones are the same instant, and 0 is one that nothing shares.
    """
    count: i64 = len(first)
    if len(points) != 2 * count:
        raise ValueError("a case needs two points for each event")
    # By slot: its latest start, and its earliest end. Where they are equal, that is its instant.
    latest_start, earliest_end = Vector(), Vector()
    latest_start.fill(count, 0)
    earliest_end.fill(count, 0)
    slot: i64
    for event in range(count):
        start, end = points[2 * event], points[2 * event + 1]
        if start:
            slot = first[event]
            latest_start.data[slot] = max(latest_start.data[slot], start)
        if end:
            slot = last[event]
            if not 0 < earliest_end.data[slot] < end:
                earliest_end.data[slot] = end
    flags = bytearray(count)
    tied_start: i64 = TIED_START
    tied_end: i64 = TIED_END
    for event in range(count):
        start, end = points[2 * event], points[2 * event + 1]
        own_flags: i64 = 0
        if start and start == earliest_end.data[cython.cast(i64, first[event])]:
            own_flags |= tied_start
        if end and end == latest_start.data[cython.cast(i64, last[event])]:
            own_flags |= tied_end
        flags[event] = own_flags
    return bytes(flags)


def ends_as_starts(one: i64, other: i64, first: tuple[int, ...], last: tuple[int, ...], ties: bytes) -> cython.bint:
    """Whether the one event ends just as the other starts, where the p-trace has them as concurrent."""
    return len(ties) > 0 and last[one] == first[other] and bool(ties[one] & TIED_END) and bool(ties[other] & TIED_START)
