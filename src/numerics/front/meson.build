numerics_sources += files(
  'bw-front-frame.c',
  'bw-front-sides.c',
  'bw-front.c',
)
