numerics_sources += files(
  'bw-arnoldi.c',
  'bw-bracket.c',
  'bw-matrix.c',
  'bw-orthogonal.c',
  'bw-sparse-lu.c',
  'bw-sparse.c',
)
