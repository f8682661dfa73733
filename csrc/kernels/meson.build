kernel_sources += files(
  'bin.c',
  'cholesky.c',
  'emg.c',
  'moments.c',
  'normal.c',
  'products.c',
  'slope.c',
  'stack.c',
  'objective/cells.c',
)
