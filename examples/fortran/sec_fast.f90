! The C API for Fortran 2003 and later. sec_fast.h documents each function.
! Plans are type(c_ptr). A stack of signals is an array of shape (points, count).
module sec_fast
  use, intrinsic :: iso_c_binding
  implicit none
  private :: fortran_string

  enum, bind(c)
    enumerator :: SEC_FAST_OK = 0
    enumerator :: SEC_FAST_NULL_POINTER = 1
    enumerator :: SEC_FAST_INVALID_ARGUMENT = 2
    enumerator :: SEC_FAST_TOO_LARGE = 3
    enumerator :: SEC_FAST_OUT_OF_MEMORY = 4
    enumerator :: SEC_FAST_SMALL_WORKSPACE = 5
    enumerator :: SEC_FAST_NOT_CONVERGED = 6
    enumerator :: SEC_FAST_BAD_WIDTH = 7
    enumerator :: SEC_FAST_BAD_CALIBRATION = 8
    enumerator :: SEC_FAST_NOT_FINITE = 9
    enumerator :: SEC_FAST_NO_SIGNAL = 10
    enumerator :: SEC_FAST_EMPTY_BAND = 11
    enumerator :: SEC_FAST_BAD_TAIL = 12
  end enum

  enum, bind(c)
    enumerator :: SEC_FAST_ORIGIN_MODE = 1
    enumerator :: SEC_FAST_SAME_AXIS = 2
    enumerator :: SEC_FAST_D_SIGMA = 4
    enumerator :: SEC_FAST_D_TAU = 8
    enumerator :: SEC_FAST_D_SHARE = 16
    enumerator :: SEC_FAST_D_DECAY = 32
  end enum

  interface
    integer(c_int) function sec_fast_emg(x, n, sigma, tau, out) bind(c)
      import
      real(c_double), intent(in) :: x(*)
      integer(c_size_t), value :: n
      real(c_double), value :: sigma, tau
      real(c_double), intent(out) :: out(*)
    end function

    integer(c_int) function sec_fast_emg_mode(sigma, tau, mode) bind(c)
      import
      real(c_double), value :: sigma, tau
      real(c_double), intent(out) :: mode
    end function

    integer(c_int) function sec_fast_matrix_band(sigma, tau, n, step, tail, flags, before, &
        after) bind(c)
      import
      real(c_double), intent(in) :: sigma(*), tau(*)
      integer(c_size_t), value :: n
      real(c_double), value :: step, tail
      integer(c_int), value :: flags
      integer(c_size_t), intent(out) :: before, after
    end function

    integer(c_int) function sec_fast_matrix_create(sigma, tau, n, points, step, before, after, &
        cutoff, flags, matrix) bind(c)
      import
      real(c_double), intent(in) :: sigma(*), tau(*)
      integer(c_size_t), value :: n, points, before, after
      real(c_double), value :: step, cutoff
      integer(c_int), value :: flags
      type(c_ptr), intent(out) :: matrix
    end function

    ! For a remainder that does not stretch, pass n ones.
    integer(c_int) function sec_fast_matrix_band_tailed(sigma, tau, n, share, decay, offsets, &
        weights, copies, stretch, step, tail, flags, before, after) bind(c)
      import
      real(c_double), intent(in) :: sigma(*), tau(*), offsets(*), weights(*), stretch(*)
      integer(c_size_t), value :: n, copies
      real(c_double), value :: share, decay, step, tail
      integer(c_int), value :: flags
      integer(c_size_t), intent(out) :: before, after
    end function

    integer(c_int) function sec_fast_matrix_create_tailed(sigma, tau, n, share, decay, offsets, &
        weights, copies, stretch, points, step, before, after, cutoff, flags, matrix) bind(c)
      import
      real(c_double), intent(in) :: sigma(*), tau(*), offsets(*), weights(*), stretch(*)
      integer(c_size_t), value :: n, copies, points, before, after
      real(c_double), value :: share, decay, step, cutoff
      integer(c_int), value :: flags
      type(c_ptr), intent(out) :: matrix
    end function

    integer(c_int) function sec_fast_matrix_create_tabulated(kernel, points, before, after, &
        flags, matrix) bind(c)
      import
      real(c_double), intent(in) :: kernel(*)
      integer(c_size_t), value :: points, before, after
      integer(c_int), value :: flags
      type(c_ptr), intent(out) :: matrix
    end function

    subroutine sec_fast_matrix_destroy(matrix) bind(c)
      import
      type(c_ptr), value :: matrix
    end subroutine

    integer(c_int) function sec_fast_matrix_shape(matrix, rows, columns) bind(c)
      import
      type(c_ptr), value :: matrix
      integer(c_size_t), intent(out) :: rows, columns
    end function

    integer(c_int) function sec_fast_matrix_apply(matrix, x, count, y) bind(c)
      import
      type(c_ptr), value :: matrix
      real(c_double), intent(in) :: x(*)
      integer(c_size_t), value :: count
      real(c_double), intent(out) :: y(*)
    end function

    integer(c_int) function sec_fast_matrix_apply_transposed(matrix, y, count, x) bind(c)
      import
      type(c_ptr), value :: matrix
      real(c_double), intent(in) :: y(*)
      integer(c_size_t), value :: count
      real(c_double), intent(out) :: x(*)
    end function

    integer(c_int) function sec_fast_calibrate(coefficients, n, low, high, start, step, points, &
        log_m) bind(c)
      import
      real(c_double), intent(in) :: coefficients(*)
      integer(c_size_t), value :: n, points
      real(c_double), value :: low, high, start, step
      real(c_double), intent(out) :: log_m(*)
    end function

    integer(c_int) function sec_fast_bin(molar_mass, amount, n, log_m, points, signal, outside) &
        bind(c)
      import
      real(c_double), intent(in) :: molar_mass(*), amount(*), log_m(*)
      integer(c_size_t), value :: n, points
      real(c_double), intent(out) :: signal(*), outside
    end function

    integer(c_int) function sec_fast_averages(signal, log_m, points, mn, mw, mz) bind(c)
      import
      real(c_double), intent(in) :: signal(*), log_m(*)
      integer(c_size_t), value :: points
      real(c_double), intent(out) :: mn, mw, mz
    end function

    integer(c_int) function sec_fast_smoother_create(matrix, weight, smoother) bind(c)
      import
      type(c_ptr), value :: matrix
      real(c_double), value :: weight
      type(c_ptr), intent(out) :: smoother
    end function

    subroutine sec_fast_smoother_destroy(smoother) bind(c)
      import
      type(c_ptr), value :: smoother
    end subroutine

    integer(c_int) function sec_fast_smoother_workspace(smoother, bytes) bind(c)
      import
      type(c_ptr), value :: smoother
      integer(c_size_t), intent(out) :: bytes
    end function

    integer(c_int) function sec_fast_smoother_apply(smoother, y, count, x, workspace, bytes) &
        bind(c)
      import
      type(c_ptr), value :: smoother
      real(c_double), intent(in) :: y(*)
      integer(c_size_t), value :: count, bytes
      real(c_double), intent(out) :: x(*)
      character(kind=c_char), intent(inout) :: workspace(*)
    end function

    integer(c_int) function sec_fast_objective_workspace(points, before, after, rank, bytes) &
        bind(c)
      import
      integer(c_size_t), value :: points, before, after, rank
      integer(c_size_t), intent(out) :: bytes
    end function

    integer(c_int) function sec_fast_objective(first, second, weight, points, step, before, &
        after, cutoff, rank, sigmas, n_sigmas, taus, n_taus, out, workspace, bytes) bind(c)
      import
      real(c_double), intent(in) :: first(*), second(*), weight(*), sigmas(*), taus(*)
      integer(c_size_t), value :: points, before, after, rank, n_sigmas, n_taus, bytes
      real(c_double), value :: step, cutoff
      real(c_double), intent(out) :: out(*)
      character(kind=c_char), intent(inout) :: workspace(*)
    end function

    integer(c_int) function sec_fast_objective_stack_workspace(pairs, points, before, after, &
        rank, bytes) bind(c)
      import
      integer(c_size_t), value :: pairs, points, before, after, rank
      integer(c_size_t), intent(out) :: bytes
    end function

    integer(c_int) function sec_fast_objective_stack(first, second, pairs, weight, points, step, &
        before, after, cutoff, rank, sigmas, n_sigmas, taus, n_taus, out, workspace, bytes) bind(c)
      import
      real(c_double), intent(in) :: first(*), second(*), weight(*), sigmas(*), taus(*)
      integer(c_size_t), value :: pairs, points, before, after, rank, n_sigmas, n_taus, bytes
      real(c_double), value :: step, cutoff
      real(c_double), intent(out) :: out(*)
      character(kind=c_char), intent(inout) :: workspace(*)
    end function
  end interface

contains

  function sec_fast_version() result(text)
    character(:), allocatable :: text
    interface
      type(c_ptr) function c_version() bind(c, name="sec_fast_version")
        import
      end function
    end interface
    text = fortran_string(c_version())
  end function

  function sec_fast_simd() result(text)
    character(:), allocatable :: text
    interface
      type(c_ptr) function c_simd() bind(c, name="sec_fast_simd")
        import
      end function
    end interface
    text = fortran_string(c_simd())
  end function

  function sec_fast_status_message(status) result(text)
    integer(c_int), intent(in) :: status
    character(:), allocatable :: text
    interface
      type(c_ptr) function c_status_message(status) bind(c, name="sec_fast_status_message")
        import
        integer(c_int), value :: status
      end function
    end interface
    text = fortran_string(c_status_message(status))
  end function

  function fortran_string(address) result(text)
    type(c_ptr), intent(in) :: address
    character(:), allocatable :: text
    character(kind=c_char), pointer :: letters(:)
    call c_f_pointer(address, letters, [huge(0)])
    text = ""
    do while (letters(len(text) + 1) /= c_null_char)
      text = text // letters(len(text) + 1)
    end do
  end function
end module
