project(
  'sec_fast',
  'c',
  version: '0.1.0',
  license: 'BSD-3-Clause',
  meson_version: '>=1.2',
  default_options: ['c_std=c11', 'buildtype=release', 'default_library=both', 'warning_level=2'],
)

subdir('csrc')
if get_option('python') and not meson.is_subproject()
  subdir('src/sec_fast')
else
  subdir('csrc/standalone')
  if not meson.is_subproject()
    subdir('csrc/tests')
  endif
endif
