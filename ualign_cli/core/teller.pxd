cimport cython
from libc.stdint cimport int64_t as i64

from ualign_cli.native.buffers cimport Vector


cdef enum Side:
    # Which sides of the alignment a move is on. A silent move is on neither.
    NEITHER = 0
    IN_LOG = 1
    IN_MODEL = 2
    IN_BOTH = 3


@cython.final
cdef class Teller:
    cdef dict shared

    # The alignment at hand.
    cdef Vector sides  # by move
    cdef Vector activities  # by move: the number of its activity, unless it is silent
    cdef list names  # by that number
    cdef Vector log_order, model_order
    cdef object last_activities  # None until they are needed

    # By move.
    cdef Vector event_before  # the event that it came directly after, or NONE
    cdef Vector has_event_after  # in the log
    cdef Vector leads_to_event  # in the model run
    cdef Vector model_before, model_after  # a direct neighbour in the model run, or NONE
    cdef Vector block_kind  # in which kind of block it can be
    cdef Vector block_parent  # a forest, whose roots have NONE and are the first moves of the blocks
    cdef Vector stands_alone  # empty until it is needed
    cdef Vector joined_in_log, joined_in_model

    cdef void load(self, Vector sides, Vector activities, list[str] names, Vector log_order, Vector model_order)
    cdef tuple tell(self, list findings)
    cdef void _find_neighbours(self)
    cdef object _find_blocks(self, list findings)
    cdef void _join(self, i64 one, i64 other) noexcept
    cdef i64 _first_of_block(self, i64 move) noexcept
    cdef object _after(self, i64 move)
    cdef object _last_activities(self)
    cdef str _crossing(self, i64 logged, i64 modelled, object other)
    cdef bint _stands_alone(self, i64 move)
    cdef bint _is_in_a_row(self, i64 move)
