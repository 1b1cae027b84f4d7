numerics_sources += files(
  'bw-continuation.c',
  'bw-corrector.c',
  'bw-crossings.c',
  'bw-last-step.c',
  'bw-root-tracks.c',
  'bw-stability.c',
)
