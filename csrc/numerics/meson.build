sources += files(
  'assembly.c',
  'band.c',
  'gradient.c',
  'matrix.c',
  'mode.c',
  'nonnegative.c',
  'normal.c',
  'objective_layout.c',
  'penalty.c',
  'products.c',
  'remainder.c',
  'undersampled.c',
)
