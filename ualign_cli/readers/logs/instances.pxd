cimport cython
from libc.stdint cimport int64_t as i64

from ualign_cli.native.buffers cimport Vector
from ualign_cli.readers.logs.events cimport Event, Events
from ualign_cli.readers.logs.stamps cimport Time


cdef struct Point:
    Time time
    i64 tie
    i64 index


@cython.final
cdef class Pairing:
    cdef Events events
    cdef object options
    cdef readonly dict ignored
    cdef readonly i64 untimed_cases
    cdef bint by_file, skips, falls_back, keeps_unfinished, was_timed, by_time
    cdef i64 grain
    cdef Vector ties, rows, steps, ranks, points, waiting, orphans, dropped
    cdef Vector opener, closer, starts, ends, activity
    cdef void pair(self, Vector rows, bint is_open)
    cdef void _order_by_time(self, bint keep_unfinished)
    cdef void _match(self, bint keep_unfinished)
    cdef i64 _waiting_for(self, Event* event, i64 paused) noexcept
    cdef void _emit(self, i64 opener, i64 closer, i64 start, i64 end)
    cdef bint _ends_early(self, i64 position)
    cdef void _rank(self, i64 count)
    cdef void _coarsen(self)
    cdef void _bad_time(self, i64 position, str fault)
    cdef void _drop(self, str reason)
    cdef Time start_of(self, i64 instance, short* offset) noexcept
    cdef Time end_of(self, i64 instance, short* offset) noexcept
    cdef inline Event* at(self, i64 position) noexcept
