cimport cython
from libc.stdint cimport int64_t as i64
from libc.stdint cimport uint64_t as u64

from ualign_cli.native.buffers cimport Vector
from ualign_cli.engines.flat.budget cimport Budget
from ualign_cli.engines.unfold.product cimport Product

cdef extern from *:
    int lowest_bit "__builtin_ctzll"(unsigned long long) noexcept


@cython.final
cdef class Prefix:
    cdef Product product
    cdef Budget budget
    cdef Vector move, level, preset_at, presets, marks
    cdef Vector place, producer, co, common
    cdef Vector latest, earlier, filed, tried, chosen
    cdef i64 stride, mark
    cdef i64 add_event(self, i64 move, i64* preset)
    cdef void gather(self, i64 event, i64 spared, Vector found)
    cdef void extend(self, i64 event, Vector extensions)
    cdef void _make_room(self, i64 conditions)
    cdef void _relate(self, i64 event, i64 begin)
    cdef void _file(self, i64 condition, i64 event)
    cdef void _choose(self, i64 move, i64 depth, Vector extensions)
    cdef inline u64* row(self, i64 condition) noexcept
