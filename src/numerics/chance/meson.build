numerics_sources += files(
  'bw-ensemble.c',
  'bw-noise-spectrum.c',
  'bw-noise-step.c',
  'bw-paths-flow.c',
  'bw-paths-lanes.c',
  'bw-paths.c',
)
