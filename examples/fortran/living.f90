! The chromatogram of a living polymer, and its averages before and after correction.
!
!     gfortran sec_fast.f90 living.f90 $(pkg-config --libs sec_fast) -o living
program living
  use sec_fast
  implicit none
  integer, parameter :: dp = c_double
  integer(c_size_t), parameter :: points = 301, chains = 400, one = 1
  real(dp), parameter :: calibration(4) = [14.0_dp, -1.1_dp, 0.05_dp, -0.0012_dp]
  real(dp), parameter :: step = 0.02_dp, sigma(1) = 0.125_dp, tau(1) = 0.21_dp, lambda = 150
  real(dp) :: log_m(points), ideal(points), measured(points), corrected(points)
  real(dp) :: length(chains), molar_mass(chains), mass(chains), outside
  character(kind=c_char), allocatable :: workspace(:)
  integer(c_size_t) :: before, after, bytes, i
  type(c_ptr) :: column, smoother

  ! Once: the calibration along an axis from 14 to 20 mL, and the column's broadening.
  call check(sec_fast_calibrate(calibration, 4_c_size_t, -huge(step), huge(step), 14.0_dp, step, &
                                points, log_m))
  call check(sec_fast_matrix_band(sigma, tau, one, step, 1e-10_dp, 0, before, after))
  call check(sec_fast_matrix_create(sigma, tau, one, points, step, before, after, 0.0_dp, &
                                    SEC_FAST_SAME_AXIS, column))

  ! Each trial of a fit: chains in, chromatogram out. A refractometer responds to mass.
  length = [(real(i, dp), i = 1, chains)]
  molar_mass = 104.15_dp * length
  mass = molar_mass * exp((length - 1) * log(lambda) - lambda - log_gamma(length))
  call check(sec_fast_bin(molar_mass, mass, chains, log_m, points, ideal, outside))
  call check(sec_fast_matrix_apply(column, ideal, one, measured))
  call report("ideal    ", ideal)
  call report("measured ", measured)

  ! The way back.
  call check(sec_fast_smoother_create(column, 0.001_dp, smoother))
  call check(sec_fast_smoother_workspace(smoother, bytes))
  allocate(workspace(bytes))
  call check(sec_fast_smoother_apply(smoother, measured, one, corrected, workspace, bytes))
  call report("corrected", corrected)

  deallocate(workspace)
  call sec_fast_smoother_destroy(smoother)
  call sec_fast_matrix_destroy(column)

contains

  subroutine check(status)
    integer(c_int), intent(in) :: status
    if (status == SEC_FAST_OK) return
    print "(2a)", "sec_fast: ", sec_fast_status_message(status)
    error stop
  end subroutine

  subroutine report(name, signal)
    character(*), intent(in) :: name
    real(dp), intent(in) :: signal(points)
    real(dp) :: mn, mw, mz
    call check(sec_fast_averages(signal, log_m, points, mn, mw, mz))
    print "(a, 3(a, f0.4))", name, " Mn ", mn, " Mw ", mw, " Mz ", mz
  end subroutine
end program
