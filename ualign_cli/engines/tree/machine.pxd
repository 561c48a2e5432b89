cimport cython
from libc.stdint cimport int64_t as i64

from ualign_cli.native.buffers cimport Lists, Vector


@cython.final
cdef class Machine:
    cdef i64 states
    cdef Vector source, target, transition, label, weight, distance, via
    cdef list branches
    cdef void _explore(self, i64 start, Lists leaving)
    cdef void walk(self, i64 start, i64 end, Vector backwards)

    cdef inline i64 idle_weight(self) noexcept:
        return self.distance.data[1]
