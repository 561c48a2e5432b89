cimport cython
from libc.stdint cimport int64_t as i64

from ualign_cli.native.buffers cimport Vector
from ualign_cli.engines.flat.budget cimport Budget
from ualign_cli.engines.flat.markings cimport Markings
from ualign_cli.engines.flat.net cimport FlatNet
from ualign_cli.engines.flat.trace cimport FlatTrace


@cython.final
cdef class Problem:
    cdef readonly FlatNet net
    cdef readonly FlatTrace trace
    cdef readonly Budget budget
    cdef readonly dict stats, cache
    cdef readonly object start, source
    cdef readonly i64 proven
    cdef public bint is_settled
    cdef bint accepts(self, Markings markings, i64 marking)
    cdef list run(self, Vector backwards)
