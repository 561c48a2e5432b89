cimport cython
from libc.stdint cimport int64_t as i64

from ualign_cli.native.buffers cimport Lists, Vector


@cython.final
cdef class FlatNet:
    cdef readonly object source  # the PetriNet
    cdef readonly object costs
    cdef readonly object can_finish  # None, unless the net is for open cases
    cdef readonly dict activity_numbers  # by name, in the order of the names
    cdef readonly i64 places, transitions, activities  # how many there are
    cdef readonly i64 heaviest  # the most tokens in one preset, postset or final marking
    cdef bint has_sources  # whether some transition has an empty preset

    # By transition.
    cdef Vector label  # the number of its activity, or NONE if it is silent
    cdef Vector weight, blame  # of its model move
    cdef list unmatched  # its pair in a `Run` where it fires with no event; runs share these
    cdef Vector hidden  # how many silent steps are fused into it
    cdef Lists needs  # its preset, as pairs of place and tokens, sorted by place
    cdef Lists gives  # its postset, likewise
    cdef Lists effect  # its column of the incidence matrix, likewise and without the zeros

    # By place.
    cdef Lists consumers  # the transitions that have it in their preset
    cdef Lists raisers  # the transitions that add to it on balance
    cdef Vector ceiling  # a marking with more tokens on it can never become final

    # By activity.
    cdef Vector log_weight, log_blame  # of its log move
    cdef Lists labelled  # the transitions that have it as their label

    cdef Lists finals  # the final markings, as pairs of place and tokens
    cdef readonly list weights, blames, log_weights, log_blames  # the four vectors above, for Python code
    cdef dict foreign_weights  # by the name of an activity that the net lacks
    cdef i64 foreign_weight(self, object activity) except -1
