sources += files(
  'apex.c',
  'boxes.c',
  'distribution.c',
  'evidence.c',
  'gradients.c',
  'response.c',
)
kernel_sources += files('response_kernels.c')
