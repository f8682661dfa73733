# Uses an installed sec_fast, or else a copy of its source in subprojects/sec_fast.
project('living', 'c')

sec_fast = dependency('sec_fast', fallback: 'sec_fast')
libm = meson.get_compiler('c').find_library('m', required: false)
executable('living', 'living.c', dependencies: [sec_fast, libm])
