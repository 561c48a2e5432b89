cimport cython
from libc.stdint cimport int64_t as i64

from ualign_cli.native.buffers cimport Vector
from ualign_cli.native.column cimport Names
from ualign_cli.readers.logs.stamps cimport Time


cdef enum Phase:
    WHOLE, START, COMPLETE, RUN, ABORT, PAUSE, IDLE


cdef enum Unnamed:
    # In place of an activity's number.
    EMPTY = -1
    DROPPED = -2


cdef struct Event:
    Time start
    Time end
    i64 instance  # a hash of its id, or 0
    int case
    int activity
    short start_offset
    short end_offset
    short phase
    short reason  # why it makes no instance, as an index of `reasons`


@cython.final
cdef class Events:
    cdef Event* rows
    cdef readonly i64 size
    cdef i64 capacity
    cdef readonly Names activities, reasons
    cdef Names written, words
    cdef Vector activity_of, phase_of, reason_of
    cdef readonly list unread
    cdef object name_of
    cdef bint keeps_unread
    cdef void _time(self, object column, object stamps, i64 begin, bint is_start)
