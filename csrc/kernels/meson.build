kernel_sources += files(
  'bin.c',
  'cholesky.c',
  'columns.c',
  'emg.c',
  'mode.c',
  'moments.c',
  'normal.c',
  'products.c',
  'recurrence.c',
  'slope.c',
  'stack.c',
  'objective/cells.c',
)
