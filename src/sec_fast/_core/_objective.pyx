# cython: language_level=3, boundscheck=False, wraparound=False, auto_pickle=False
"""The objective J over a grid, with the GIL released."""

from sec_fast._core._kernels cimport check
from sec_fast_h cimport sec_fast_objective_stack, sec_fast_objective_stack_workspace


def workspace_bytes(size_t points, size_t before, size_t after, size_t rank, size_t pairs=1):
    cdef size_t size = 0
    check(sec_fast_objective_stack_workspace(pairs, points, before, after, rank, &size))
    return size


def objective(
    const double[:, ::1] first, const double[:, ::1] second, const double[::1] weight, double step,
    size_t before, size_t after, double cutoff, size_t rank, const double[::1] sigmas,
    const double[::1] taus, double[:, :, ::1] out, unsigned char[::1] workspace,
):
    cdef size_t pairs = first.shape[0], points = first.shape[1]
    cdef int status
    if (
        second.shape[0] != first.shape[0]
        or second.shape[1] != first.shape[1]
        or <size_t>weight.shape[0] + before + after != points
        or out.shape[0] != first.shape[0]
        or out.shape[1] != sigmas.shape[0]
        or out.shape[2] != taus.shape[0]
    ):
        raise ValueError("the arrays' lengths do not agree")
    with nogil:
        status = sec_fast_objective_stack(
            &first[0, 0], &second[0, 0], pairs, &weight[0], points, step, before, after, cutoff,
            rank, &sigmas[0], sigmas.shape[0], &taus[0], taus.shape[0], &out[0, 0, 0],
            &workspace[0], workspace.shape[0])
    check(status)
