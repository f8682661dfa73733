sources += files(
  'emg.c',
  'masses.c',
  'matrix.c',
  'objective.c',
  'smoother.c',
  'status.c',
)
