cimport cython
from libc.stdint cimport int64_t as i64


@cython.final
cdef class Budget:
    cdef readonly i64 spent
    cdef i64 limit, next_check
    cdef double deadline
    cdef void _check(self)

    cdef inline int spend(self, i64 work) except -1:
        self.spent += work
        if self.spent > self.next_check:
            self._check()
        return 0
