cimport cython
from libc.stdint cimport int64_t as i64

from ualign_cli.native.buffers cimport Lists, Vector
from ualign_cli.engines.flat.problem cimport Problem


@cython.final
cdef class Product:
    cdef Problem problem
    cdef readonly list trace_places
    cdef list presets, postsets
    cdef Lists pre, post, consumers
    cdef Vector transition, event, weight
    cdef i64 places, first_target
    cdef void _add(self, list preset, list postset, i64 transition, i64 event, i64 weight)
