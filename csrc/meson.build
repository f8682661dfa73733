include = include_directories('include')
private_include = include_directories('.', 'include')
libm = meson.get_compiler('c').find_library('m', required: false)

# Compiled once for each instruction set.
kernel_sources = files(
  'kernels/bin.c',
  'kernels/cholesky.c',
  'kernels/emg.c',
  'kernels/moments.c',
  'kernels/products.c',
  'kernels/slope.c',
  'kernels/stack.c',
)
api_sources = files(
  'derivative.c',
  'dispatch.c',
  'emg.c',
  'masses.c',
  'matrix.c',
  'nonnegative.c',
  'smoother.c',
  'status.c',
  'undersampled.c',
)
subdir('objective')
# For the Python package alone.
trace_sources = files(
  'traces/baseline.c',
  'traces/distribution.c',
  'traces/evidence.c',
  'traces/noise.c',
  'traces/peaks.c',
  'traces/polynomial.c',
  'traces/resample.c',
)

# Strict C11 would otherwise forbid fused multiply-adds.
core_args = ['-ffp-contract=fast', '-fno-math-errno']
core_args += '-DSEC_FAST_VERSION="@0@"'.format(meson.project_version())
variants = {'baseline': []}
if host_machine.cpu_family() == 'x86_64' and not get_option('portable')
  core_args += '-DSEC_FAST_X86'
  variants += {
    'avx2': ['-mavx2', '-mfma'],
    'avx512': ['-mavx512f', '-mavx512dq', '-mavx512vl', '-mfma'],
  }
endif

kernels = []
foreach variant, flags : variants
  kernels += static_library(
    'kernels_' + variant,
    kernel_sources,
    c_args: core_args + flags + ['-DVARIANT=' + variant],
    include_directories: private_include,
    gnu_symbol_visibility: 'hidden',
    override_options: ['optimization=3'],
    pic: true,
  )
endforeach
