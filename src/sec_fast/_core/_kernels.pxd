from sec_fast_h cimport sec_fast_matrix


cdef class Matrix:
    cdef sec_fast_matrix *plan


cpdef int check(int status) except -1
