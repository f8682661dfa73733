# Plans applied to stacks of signals, without copying them.

cdef extern from "numerics/products.h" nogil:
    int secf_all_finite(const double *, size_t)

ctypedef int (*stack_function)(const void *, const double *, size_t, double *) noexcept nogil


cdef bint view_doubles(object array, Py_buffer *view, int flags):
    try:
        PyObject_GetBuffer(array, view, PyBUF_C_CONTIGUOUS | PyBUF_FORMAT | flags)
    except (TypeError, ValueError, BufferError):
        return False
    if strcmp(view.format, "d") == 0 and <size_t>view.buf % sizeof(double) == 0:
        return True
    PyBuffer_Release(view)
    return False


def is_finite_float64(array):
    """True only for a contiguous array of float64 with no NaN or infinity."""
    cdef Py_buffer view
    if not view_doubles(array, &view, 0):
        return False
    cdef bint finite = secf_all_finite(<const double *>view.buf, view.len // 8)
    PyBuffer_Release(&view)
    return finite


cdef object real_array(object values):
    try:
        array = np.asarray(values)
    except ValueError:
        raise InputError("the signals must be rows of one length") from None
    if array.dtype.kind not in "fiub":
        raise InputError(f"the signals must be real numbers, not {array.dtype}")
    return np.array(array, np.float64, order="C")


cdef object run_stack(
    stack_function function, const void *plan, object signals, object out,
    Py_ssize_t length, Py_ssize_t out_length,
):
    """Apply a plan along the last axis. Raw buffers cost a fraction of what memoryviews do."""
    cdef Py_buffer source, target
    cdef int axis, status, last
    cdef bint matches
    if not view_doubles(signals, &source, 0):
        PyObject_GetBuffer(real_array(signals), &source, PyBUF_C_CONTIGUOUS)
    try:
        last = source.ndim - 1
        if last < 0 or source.shape[last] != length:
            raise InputError(f"each signal must have {length} points, along the last axis")
        if out is None:
            out = np.empty([source.shape[axis] for axis in range(last)] + [out_length])
        if not view_doubles(out, &target, PyBUF_WRITABLE):
            raise InputError("out must be a writable, C-contiguous array of float64")
        try:
            matches = target.ndim == source.ndim and target.shape[last] == out_length
            for axis in range(last):
                matches = matches and target.shape[axis] == source.shape[axis]
            if not matches:
                raise InputError(f"out must hold one row of {out_length} points for each signal")
            if (<char *>source.buf < <char *>target.buf + target.len
                    and <char *>target.buf < <char *>source.buf + source.len):
                raise InputError("out must not share memory with the signals")
            with nogil:
                status = function(
                    plan, <const double *>source.buf, source.len // (8 * length),
                    <double *>target.buf)
        finally:
            PyBuffer_Release(&target)
    finally:
        PyBuffer_Release(&source)
    check(status)
    return out
