sources += files(
  'excursions.c',
  'floor.c',
  'foot.c',
  'masses.c',
  'noise.c',
  'resample.c',
)
