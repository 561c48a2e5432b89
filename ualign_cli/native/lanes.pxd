cdef extern from *:
    """
    typedef float ualign_lanes __attribute__((vector_size(16), aligned(4), may_alias));
    typedef int ualign_flags __attribute__((vector_size(16)));
    static inline ualign_lanes ualign_spread(float x) { return (ualign_lanes){x, x, x, x}; }
    static inline ualign_lanes ualign_positive(ualign_lanes x) {
        return (ualign_lanes)((ualign_flags)x & (x > ualign_spread(0)));
    }
    static inline ualign_lanes ualign_shifted(ualign_lanes x, float first) {
        return (ualign_lanes){first, x[0], x[1], x[2]};
    }
    static inline ualign_lanes ualign_without_last(ualign_lanes x) { x[3] = 0; return x; }
    static inline int ualign_has_any(ualign_lanes x) {
        typedef long long halves __attribute__((vector_size(16)));
        return (((halves)x)[0] | ((halves)x)[1]) != 0;
    }
    static inline float ualign_last(ualign_lanes x) { return x[3]; }
    static inline ualign_lanes ualign_step(ualign_lanes *flow, ualign_lanes anchor, ualign_lanes change, float keep) {
        ualign_lanes plain = ualign_positive(*flow - change), reflected = plain + plain - *flow;
        if (keep >= 0) plain = keep * reflected + (1 - keep) * anchor;
        *flow = plain;
        return reflected;
    }
    """
    # Four floats that the C compiler works on at once. Cython takes them for one.
    ctypedef float Lanes "ualign_lanes"
    Lanes spread "ualign_spread"(float value) noexcept nogil
    Lanes shifted "ualign_shifted"(Lanes values, float first) noexcept nogil
    Lanes without_last "ualign_without_last"(Lanes values) noexcept nogil
    bint has_any "ualign_has_any"(Lanes values) noexcept nogil
    float last_of "ualign_last"(Lanes values) noexcept nogil
    # Lower four flows, not below 0, and return their reflection. They keep a share of that, and take the rest from
    # the anchor; a negative share asks for the plain step.
    Lanes stepped "ualign_step"(Lanes* flows, Lanes anchor, Lanes change, float keep) noexcept nogil
