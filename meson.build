project(
  'sec_fast',
  'c',
  version: '0.2.0',
  license: 'BSD-3-Clause',
  meson_version: '>=1.3',
  default_options: ['c_std=c11', 'buildtype=release', 'default_library=both', 'warning_level=2'],
)

if meson.get_compiler('c').get_id() == 'msvc'
  error(
    'MSVC cannot build sec_fast, whose kernels use the vector types of GCC and Clang. '
    + 'Install a wheel, or build with MinGW-w64: see docs/install.md.',
  )
endif

if host_machine.system() == 'windows' and host_machine.cpu_family() == 'x86_64'
  # Before 3.12, Python's headers know of 64 bits only under MSVC.
  add_project_arguments('-DMS_WIN64=', language: 'c')
endif

subdir('csrc')
if get_option('python') and not meson.is_subproject()
  subdir('src/sec_fast')
else
  subdir('csrc/standalone')
  if not meson.is_subproject()
    subdir('csrc/tests')
  endif
endif
