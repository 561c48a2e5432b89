cimport cython
from libc.stdint cimport INT64_MIN
from libc.stdint cimport int64_t as i64


cdef struct Time:
    i64 seconds
    i64 fine  # attoseconds; of an unread time, where its text is kept


cdef enum:
    NO_ZONE = -32768


cdef inline Time missing() noexcept nogil:
    return Time(INT64_MIN, 0)


cdef inline Time unread(i64 text) noexcept nogil:
    return Time(INT64_MIN + 1, text)


cdef inline bint is_given(Time time) noexcept nogil:
    return time.seconds != INT64_MIN


cdef inline bint is_read(Time time) noexcept nogil:
    return time.seconds > INT64_MIN + 1


cdef inline bint is_before(Time a, Time b) noexcept nogil:
    return a.seconds < b.seconds or (a.seconds == b.seconds and a.fine < b.fine)


@cython.final
cdef class Stamps:
    cdef bytearray storage
    cdef Time* times
    cdef short* offsets
    cdef readonly i64 size, failures, zoned, unzoned
    cdef readonly str layout
