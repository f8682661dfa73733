libsec_fast = library(
  'sec_fast',
  sources,
  c_args: core_args,
  c_shared_args: '-DSEC_FAST_EXPORT',
  include_directories: private_include,
  link_whole: kernels,
  dependencies: libm,
  gnu_symbol_visibility: 'hidden',
  # As a subproject it would otherwise take its parent's level, by default none.
  override_options: ['optimization=3'],
  version: meson.project_version(),
  install: true,
)
install_headers('../include/sec_fast.h')
import('pkgconfig').generate(libsec_fast, description: 'Band broadening in size-exclusion chromatography')

sec_fast_dep = declare_dependency(link_with: libsec_fast, include_directories: include, dependencies: libm)
meson.override_dependency('sec_fast', sec_fast_dep)
