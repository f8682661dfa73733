sources += files(
  'apex.c',
  'distribution.c',
  'evidence.c',
  'polynomial.c',
)
kernel_sources += files()
