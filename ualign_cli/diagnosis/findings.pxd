from libc.stdint cimport int64_t as i64

from ualign_cli.native.buffers cimport Vector


cdef enum Role:
    # What a move counts as. One that costs nothing, or is silent, is NEUTRAL.
    NEUTRAL, SYNC, LOG, MODEL


cdef list find(Vector roles, list activities, Vector log_order, Vector model_order, Vector overlaps)
