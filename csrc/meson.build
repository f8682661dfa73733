include = include_directories('include')
private_include = include_directories('.', 'include')
libm = meson.get_compiler('c').find_library('m', required: false)

# Each folder adds to these lists. Kernels are compiled once for each instruction set.
sources = []
kernel_sources = []
subdir('platform')
subdir('kernels')
subdir('numerics')
subdir('api')
if get_option('python') and not meson.is_subproject()
  subdir('python')
endif

# Strict C11 would otherwise forbid fused multiply-adds.
core_args = ['-ffp-contract=fast', '-fno-math-errno']
core_args += '-DSEC_FAST_VERSION="@0@"'.format(meson.project_version())
variants = {'baseline': []}
if host_machine.cpu_family() == 'x86_64' and not get_option('portable')
  core_args += '-DSEC_FAST_X86'
  wide = ['-mfma']
  # There GCC spills wide vectors to a stack that is aligned to only 16 bytes.
  if host_machine.system() == 'windows' and meson.get_compiler('c').get_id() == 'gcc'
    wide += '-Wa,-muse-unaligned-vector-move'
  endif
  variants += {
    'avx2': ['-mavx2'] + wide,
    'avx512': ['-mavx512f', '-mavx512dq', '-mavx512vl'] + wide,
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
