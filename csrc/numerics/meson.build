sources += files(
  'derivative.c',
  'matrix.c',
  'mode.c',
  'nonnegative.c',
  'normal.c',
  'objective_layout.c',
  'penalty.c',
  'products.c',
  'undersampled.c',
)
