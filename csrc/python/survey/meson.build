sources += files(
  'excursions.c',
  'floor.c',
  'foot.c',
  'masses.c',
  'noise.c',
  'peak_noise.c',
  'resample.c',
)
