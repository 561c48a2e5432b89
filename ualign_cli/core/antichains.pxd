from ualign_cli.native.buffers cimport Vector


cdef void assign_slots(Vector starts, Vector ends, bint touching_ordered, Vector points, Vector first, Vector last)
