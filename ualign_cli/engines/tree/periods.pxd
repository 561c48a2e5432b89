cimport cython
from libc.stdint cimport int64_t as i64

from ualign_cli.native.buffers cimport Vector
from ualign_cli.engines.flat.budget cimport Budget
from ualign_cli.engines.flat.positions cimport Positions
from ualign_cli.engines.flat.trace cimport FlatTrace


@cython.final
cdef class Periods(Positions):
    cdef Vector of_slot, slot
    cdef void load(self, FlatTrace trace, Vector events, Budget budget)
