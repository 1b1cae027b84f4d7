numerics_sources += files(
  'bw-bracket.c',
  'bw-continuation.c',
  'bw-corrector.c',
  'bw-matrix.c',
)
