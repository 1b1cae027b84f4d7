numerics_sources += files(
  'bw-elements.c',
  'bw-field-check.c',
  'bw-field.c',
  'bw-spread.c',
)
