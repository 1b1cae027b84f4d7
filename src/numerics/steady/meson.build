numerics_sources += files(
  'bw-bracket.c',
  'bw-continuation.c',
  'bw-corrector.c',
  'bw-equilibria.c',
  'bw-linear.c',
  'bw-matrix.c',
  'bw-newton.c',
  'bw-normal-form.c',
  'bw-roots.c',
  'bw-search.c',
  'bw-winding.c',
)
