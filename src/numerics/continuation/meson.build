numerics_sources += files(
  'bw-continuation.c',
  'bw-corrector.c',
)
