numerics_sources += files(
  'bw-arnoldi.c',
  'bw-band.c',
  'bw-bracket.c',
  'bw-gmres.c',
  'bw-graded.c',
  'bw-matrix.c',
  'bw-octet.c',
  'bw-orthogonal.c',
  'bw-ring.c',
  'bw-sparse-lu.c',
  'bw-sparse.c',
  'bw-subspace.c',
)
