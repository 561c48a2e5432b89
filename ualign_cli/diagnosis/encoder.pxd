cimport cython
from libc.stdint cimport int64_t as i64

from ualign_cli.diagnosis.findings cimport Found
from ualign_cli.native.buffers cimport Vector
from ualign_cli.native.json_buffer cimport JsonBuffer


@cython.final
cdef class Encoder:
    cdef JsonBuffer json
    cdef object costs
    cdef dict numbers, told
    cdef list names, quoted, sync_moves, model_moves, log_moves, openings
    cdef Vector label, model_costs, log_costs, roles, activities
    cdef i64 cost
    cdef i64 _number(self, object activity) except -1
    cdef tuple moves(self, Vector transition, Vector event, tuple activities)
    cdef tuple findings(self, Found* found, i64 count, i64 last_event)
