sources += files(
  'apex.c',
  'distribution.c',
  'evidence.c',
  'polynomial.c',
  'response.c',
)
kernel_sources += files('response_kernels.c')
