sources += files(
  'apex.c',
  'boxes.c',
  'distribution.c',
  'doubts.c',
  'evidence.c',
  'gradients.c',
  'peaks.c',
  'response.c',
)
kernel_sources += files('moments.c', 'response_kernels.c')
