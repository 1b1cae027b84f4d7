numerics_sources += files(
  'bw-attractors.c',
  'bw-exponents.c', 'bw-fftw.c', 'bw-flow-rate.c', 'bw-flow-step.c', 'bw-flow.c', 'bw-grid.c', 'bw-history.c',
  'bw-pulses.c', 'bw-run.c', 'bw-shifted.c',
  'bw-stepper-explicit.c', 'bw-stepper-exponential.c', 'bw-stepper-implicit.c', 'bw-tangents.c',
  'bw-period.c', 'bw-survey-map.c', 'bw-survey.c', 'bw-tail.c', 'bw-trajectory.c', 'bw-verdict.c',
)
