add_languages('cython', native: false)
py = import('python').find_installation(pure: false)
package = py.get_install_dir() / 'sec_fast'

core = static_library(
  'sec_fast_core',
  sources,
  c_args: core_args,
  include_directories: private_include,
  link_whole: kernels,
  dependencies: libm,
  gnu_symbol_visibility: 'hidden',
  pic: true,
)

# capi.pxd is the one declaration of the C API in Cython. The bindings take theirs from it.
foreach output, wanted : {'capi_functions.pxi': 'functions', 'sec_fast_h.pxd': 'all'}
  configure_file(
    input: 'capi.pxd',
    output: output,
    command: [py, files('../../csrc/tools/cython_externs.py'), '@INPUT@', wanted],
    capture: true,
  )
endforeach

bindings = {
  '_kernels': '_core',
  '_objective': '_core',
  '_points': '_core',
  '_solver': '_core',
  '_survey': '_core',
  '_text': '_core',
  'capi': '',
}
not_installed = ['meson.build', '_core/_kernels.pxd']
foreach part : ['banded_solvers', 'doubles', 'matrix', 'stacks']
  not_installed += '_core' / part + '.pxi'
endforeach
foreach name, folder : bindings
  not_installed += folder / name + '.pyx'
  py.extension_module(
    name,
    folder / name + '.pyx',
    include_directories: private_include,
    cython_args: ['-I', meson.current_build_dir()],
    link_with: core,
    dependencies: libm,
    override_options: ['warning_level=0'],
    subdir: 'sec_fast' / folder,
    install: true,
  )
endforeach

# Left by a run from the source tree.
caches = run_command(
  py,
  '-c',
  'import glob, sys; print(*glob.glob("**/__pycache__", root_dir=sys.argv[1], recursive=True))',
  meson.current_source_dir(),
  check: true,
).stdout().split()

install_subdir(
  '../sec_fast',
  install_dir: py.get_install_dir(),
  install_tag: 'python-runtime',
  exclude_files: not_installed,
  exclude_directories: caches,
)
py.install_sources('../../csrc/include/sec_fast.h', subdir: 'sec_fast/include')
