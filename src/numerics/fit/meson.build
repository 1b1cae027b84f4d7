numerics_sources += files(
  'bw-descent.c',
  'bw-fit-errors.c',
  'bw-fit-problem.c',
  'bw-fit-search.c',
  'bw-fit.c',
  'bw-likelihood.c',
  'bw-profile.c',
)
