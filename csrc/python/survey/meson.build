sources += files(
  'baseline.c',
  'noise.c',
  'resample.c',
  'turning_points.c',
)
kernel_sources += files()
