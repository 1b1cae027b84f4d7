numerics_sources += files(
  'bw-elements.c',
  'bw-field-check.c',
  'bw-field-reach.c',
  'bw-field-roots.c',
  'bw-field.c',
  'bw-pattern-branch.c',
  'bw-pattern-error.c',
  'bw-pattern.c',
  'bw-patterns.c',
  'bw-spread.c',
  'bw-steady-field.c',
  'bw-steady-matrix.c',
)
